import { monotonicSeconds } from '../clock.js';
import { openPinger } from '../echo/open-pinger.js';
import { SMALLEST_ECHO_BYTES, type Pinger } from '../echo/pinger.js';
import { placeOfQueue, type HopDelays, type QueuePlace, type Sample } from './queue-place.js';
import { awaitAnswers, routeTo } from './route.js';

/**
 * A router answers echoes addressed to it freely, but reports only about one expired TTL a second. So a hop is
 * pinged directly if it lets us, and otherwise by echoes to the far end that expire there.
 */
interface Hop {
  address: string | null;
  way: 'direct' | 'expiry' | 'none';
  idle: Sample[];
}

const IDLE_SAMPLES = 5;
/** A round of echoes takes at least the first, and each echo in it the second; `ping` is a process each time. */
const PACE_MS = { socket: { round: 40, echo: 10 }, program: { round: 100, echo: 30 } };
const EXPIRY_GAP_SECONDS = 0.5;

/** Times the hops on the way to one address, idle and then under load. */
export class HopWatch {
  private readonly hops: Hop[];
  private readonly expiryDueSeconds: number[] = [];
  private timer: NodeJS.Timeout | undefined;

  /** Finds the hops and times them, which takes 0.3 s if all answer and about 2 s if not. The path should be idle meanwhile. */
  static async open(address: string, pinger: Pinger = openPinger(address)): Promise<HopWatch> {
    const watch = new HopWatch(address, pinger, await routeTo(address, pinger));
    await watch.timeIdle();
    return watch;
  }

  private constructor(
    private readonly address: string,
    private readonly pinger: Pinger,
    route: (string | null)[],
  ) {
    this.hops = route.map((hop) => ({ address: hop, way: hop === null ? 'none' : 'direct', idle: [] }));
  }

  /**
   * Starts timing the hops, each at most once in `roundMs`. Call what it returns when the load is over, to stop and to
   * learn where the queue was.
   */
  time(roundMs = 0): () => QueuePlace {
    const loaded = this.hops.map((): Sample[] => []);
    this.start(loaded, roundMs);
    return () => {
      clearInterval(this.timer);
      const delays = this.hops.map(({ address, idle }, i): HopDelays => ({
        address,
        idle,
        loaded: loaded[i],
      }));
      return placeOfQueue(delays);
    };
  }

  close(): void {
    clearInterval(this.timer);
    this.pinger.close();
  }

  /** Sends to each hop in turn until stopped, evenly spaced, since of a burst only the first would find room in a full queue. */
  private start(samples: Sample[][], roundMs = 0): void {
    clearInterval(this.timer);
    const turns = [...this.hops.keys()].filter((index) => this.hops[index].way !== 'none');
    if (turns.length === 0) return;
    const pace = PACE_MS[this.pinger.hasKernelTimes ? 'socket' : 'program'];
    let turn = 0;
    this.timer = setInterval(
      () => {
        const index = turns[turn++ % turns.length];
        this.sendEcho(index, samples[index]);
      },
      Math.max(Math.max(pace.round, roundMs) / turns.length, pace.echo),
    );
  }

  private async timeIdle(): Promise<void> {
    const { hops, pinger } = this;
    const haveAnswered = (times: number): boolean =>
      hops.every(({ way, idle }) => way === 'none' || idle.length >= times);
    this.start(hops.map(({ idle }) => idle));
    await awaitAnswers(pinger, () => haveAnswered(IDLE_SAMPLES));
    if (!haveAnswered(1)) await awaitAnswers(pinger, () => haveAnswered(1));
    for (const hop of hops.filter(({ way, idle }) => way === 'direct' && idle.length === 0)) {
      hop.way = pinger.hasKernelTimes && hop !== hops.at(-1) ? 'expiry' : 'none';
    }
    await awaitAnswers(pinger, () => haveAnswered(1));
    clearInterval(this.timer);
  }

  private sendEcho(index: number, samples: Sample[]): void {
    const { address, way } = this.hops[index];
    const atSeconds = monotonicSeconds();
    if (way === 'none' || address === null || atSeconds < (this.expiryDueSeconds[index] ?? 0)) return;
    if (way === 'expiry') this.expiryDueSeconds[index] = atSeconds + EXPIRY_GAP_SECONDS;
    const aim = way === 'direct' ? { address } : { address: this.address, ttl: index + 1 };
    this.pinger.send({ ...aim, payloadBytes: SMALLEST_ECHO_BYTES }, ({ kind, roundTripSeconds }) => {
      const isWanted = kind === (way === 'direct' ? 'reply' : 'expired');
      if (isWanted && roundTripSeconds !== null) samples.push({ atSeconds, roundTripSeconds });
    });
  }
}
