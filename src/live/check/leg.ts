import { monotonicSeconds, ORIGIN_SECONDS } from '../clock.js';
import type { SendTime } from '../socket/packet-socket.js';
import { mostEvents } from './budget.js';
import { Forecast } from './forecast.js';
import type { Terms } from './handshake.js';
import { Journal, JournalCopy } from './journal.js';
import { Ledger, type Hindrance } from './ledger.js';
import type { Incoming, Line } from './line.js';
import { LoadBatch } from './load-batch.js';
import { Pacer, REST, type Order } from './pacer.js';
import { Pump } from './pump.js';
import { Receiver } from './receiver.js';
import { COMPANIONS_PER_SECOND, MOST_TRAIN_PACKETS, type Feedback, type Plan, type Step } from './steps.js';
import { DIRECTIONS, type Direction } from './wire.js';

/** What a direction is doing, for a progress line. */
export interface Progress {
  direction: Direction;
  label: string;
  /** Of the load; 0 in a pause. */
  rateBps: number;
  sentBytes: number;
}

/** When a direction must end, on `monotonicSeconds`'s clock, and who watches it. */
export interface LegSettings {
  loadUntilSeconds: number;
  drainUntilSeconds: number;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

const PLAN_EVERY_SECONDS = 0.01;
/** Downstream. A lost poll is made good this much later. */
const POLL_EVERY_SECONDS = 0.025;
/** With no news for this long, the load stops. The first news may take a round trip more. */
const SILENCE_SECONDS = 0.9;
const PAUSE_SECONDS = 0.05;
/** A gap in the journal may be a piece that was overtaken, so it is asked for only once it has stood this long. */
const GAP_SECONDS = 0.03;
const MOST_WANTED_PAGES = 255;
const MOST_PACKETS = 2 ** 32 - 1;
/** A companion that follows the last load shows that it is over, so more of them end the wait sooner. */
const DRAIN: Step = { ...REST, label: 'waiting for the last packets', companionsPerSecond: 50 };

/** One direction of a check, at the client: asks the plan what to send, and has it sent from whichever end. */
export class Leg {
  readonly ledger: Ledger;
  private readonly originSeconds = Math.floor(monotonicSeconds());
  private readonly startSeconds = monotonicSeconds();
  private readonly near = new Journal(this.originSeconds);
  private readonly far: JournalCopy;
  private readonly pacer: Pacer | null;
  private readonly receiver: Receiver | null;
  private readonly forecast: Forecast | null;
  private step: Step = { ...REST, label: 'starting' };
  private stepNumber = 0;
  private polls = 0;
  private planDueSeconds = this.startSeconds;
  private pollDueSeconds = 0;
  private newsAtSeconds: number;
  private farEvents = 0;
  private askedAtSeconds = 0;

  constructor(
    private readonly direction: Direction,
    private readonly line: Line,
    private readonly terms: Terms,
    private readonly plan: Plan,
    private readonly settings: LegSettings,
  ) {
    const { budget, sizes, farOriginSeconds } = terms;
    const isUp = direction === 'up';
    const nearOriginSeconds = ORIGIN_SECONDS + this.originSeconds;
    const [from, to] = isUp ? [nearOriginSeconds, farOriginSeconds] : [farOriginSeconds, nearOriginSeconds];
    this.ledger = new Ledger(budget, sizes, { originSeconds: from, receiverOffsetSeconds: to - from });
    this.far = new JournalCopy(mostEvents(budget, sizes));
    this.pacer = isUp ? this.createPacer() : null;
    this.receiver = isUp ? null : new Receiver(this.near, line.ports.load, mostEvents(budget, sizes));
    this.forecast = isUp ? null : new Forecast(sizes.loadBytes, budget.maxRateBps);
    this.newsAtSeconds = this.startSeconds + terms.roundTripSeconds;
  }

  /** Of both flows, in whole frames. It includes load that the reflector had no time left to tell of. */
  get sentBytes(): number {
    const untold = this.feedback(monotonicSeconds()).sentPackets - this.ledger.feedback(0).sentPackets;
    return this.ledger.sentBytes + untold * this.terms.sizes.loadBytes;
  }

  /** Resolves with the seconds taken, when the plan is done or something stops it. `ledger` then has the result. */
  run(): Promise<number> {
    this.line.onMessage = (incoming) => this.read(incoming);
    const isListening = (): boolean => !this.pacer && !this.line.ports.load.hasKernelTimes;
    return new Promise((resolve, reject) => {
      const pump = new Pump(() => {
        try {
          const atSeconds = monotonicSeconds();
          if (atSeconds < this.planDueSeconds || this.review(atSeconds)) return this.send(atSeconds);
          resolve(atSeconds - this.startSeconds);
        } catch (error) {
          reject(error instanceof Error ? error : new Error(String(error)));
        }
        this.line.onMessage = () => {};
        pump.stop();
        return Infinity;
      }, isListening);
      pump.wake();
    });
  }

  /** Takes in the news, and decides what to send. Returns whether the direction goes on. */
  private review(atSeconds: number): boolean {
    const { ledger, settings, direction } = this;
    // While we were paused ourselves, the news may have lain unread.
    this.newsAtSeconds += Math.max(atSeconds - this.planDueSeconds - PAUSE_SECONDS, 0);
    this.planDueSeconds = atSeconds + PLAN_EVERY_SECONDS;
    const [sender, receiver] = this.pacer ? [this.near, this.far.journal] : [this.far.journal, this.near];
    sender.replay(ledger.noteDeparture);
    receiver.replay(ledger.noteArrival);
    if (this.far.journal.length > this.farEvents) this.newsAtSeconds = atSeconds;
    this.farEvents = this.far.journal.length;

    const breach = this.breach(atSeconds);
    if (breach) ledger.hindrances.add(breach);
    if (breach === 'silence' || breach === 'interrupt') return false;
    if (this.step === DRAIN) return !ledger.isDrained() && atSeconds < settings.drainUntilSeconds;

    const isOver = breach === 'time' || ledger.hindrances.has('bytes');
    const next = isOver ? 'done' : this.plan.next(this.feedback(atSeconds));
    if (next !== 'continue') this.begin(next === 'done' ? DRAIN : next);
    const { label, packets, rateBps } = this.step;
    const pacedBps = packets > 0 ? Math.min(rateBps, this.terms.budget.maxRateBps) : 0;
    settings.onProgress?.({ direction, label, rateBps: pacedBps, sentBytes: ledger.sentBytes });
    return true;
  }

  private feedback(atSeconds: number): Feedback {
    const known = this.ledger.feedback(atSeconds - this.startSeconds);
    const forecast = known.isStepSent ? 0 : (this.forecast?.sentPackets(known.stepStarts, atSeconds) ?? 0);
    return { ...known, sentPackets: Math.max(known.sentPackets, forecast) };
  }

  private breach(atSeconds: number): Hindrance | null {
    if (this.settings.signal?.aborted) return 'interrupt';
    if (atSeconds - this.newsAtSeconds > SILENCE_SECONDS) return 'silence';
    return this.step !== DRAIN && atSeconds > this.settings.loadUntilSeconds ? 'time' : null;
  }

  private begin(step: Step): void {
    this.step = step;
    this.stepNumber = this.ledger.openStep();
    this.pacer?.follow(this.stepNumber, this.order());
    this.forecast?.noteStep(this.order(), monotonicSeconds());
    this.pollDueSeconds = 0;
  }

  /** The step in force, in numbers that fit the wire. */
  private order(): Order {
    const { packets, rateBps, trainPackets = 1, companionsPerSecond } = this.step;
    const whole = (value: number, most: number): number => Math.min(Math.max(Math.ceil(value) || 0, 0), most);
    return {
      packets: whole(packets, MOST_PACKETS),
      rateBps,
      trainPackets: whole(trainPackets, MOST_TRAIN_PACKETS) || 1,
      companionsPerSecond: whole(companionsPerSecond, COMPANIONS_PER_SECOND.most),
    };
  }

  /** Returns when there is next something to do. */
  private send(atSeconds: number): number {
    if (this.pacer) return Math.min(this.pacer.turn(), this.planDueSeconds);
    if (atSeconds >= this.pollDueSeconds) {
      this.poll(this.polls++);
      this.pollDueSeconds = atSeconds + POLL_EVERY_SECONDS;
    }
    return Math.min(this.planDueSeconds, this.receiver?.readAgainSeconds(atSeconds) ?? Infinity);
  }

  /** Upstream, the polls are the companion flow. */
  private poll(seq: number): SendTime[] {
    const { session, cookie, roundTripSeconds } = this.terms;
    const atSeconds = monotonicSeconds();
    const dueSeconds = Math.max(this.newsAtSeconds, this.askedAtSeconds + roundTripSeconds) + GAP_SECONDS;
    const gap = atSeconds > dueSeconds ? this.far.gap() : null;
    if (gap) this.askedAtSeconds = atSeconds;
    return this.line.send('companion', {
      type: 'poll',
      session,
      leg: DIRECTIONS.indexOf(this.direction),
      seq,
      cookie,
      step: this.stepNumber,
      ...this.order(),
      wantedPage: gap?.page ?? 0,
      wantedPages: Math.min(gap?.pages ?? 0, MOST_WANTED_PAGES),
    });
  }

  private createPacer(): Pacer {
    const { session, budget, sizes, payloadBytes } = this.terms;
    const batch = new LoadBatch(payloadBytes, session, DIRECTIONS.indexOf('up'));
    return new Pacer(budget, sizes, this.near, {
      monotonicSeconds,
      send: (flow, seq, count) =>
        flow === 'load' ? this.line.sendPackets(flow, batch.fill(seq, count)) : this.poll(seq),
    });
  }

  private read({ message, bytes, arrival }: Incoming): void {
    if (message.type !== 'load' && message.type !== 'report') return;
    if (message.session !== this.terms.session || DIRECTIONS[message.leg] !== this.direction) return;
    this.far.add(bytes, message.firstEvent, message.events);
    if (message.type === 'load') this.receiver?.note('load', message.seq, arrival);
    else if (message.seq > 0) this.receiver?.note('companion', message.seq - 1, arrival);
  }
}
