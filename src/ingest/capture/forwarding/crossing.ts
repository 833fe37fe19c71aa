import { quantileSorted } from 'simple-statistics';
import { isLost, isTimed, LOST, sliceBatch, type ProbeBatch } from '../../../probes/batch.js';
import { stepsBetween } from '../counters.js';
import type { Allowance } from '../limits.js';
import type { Packet } from '../packet/packet.js';
import { RouteKind } from '../protocols/route-kind.js';
import { isPossibleGap, type Sighting } from '../protocols/sighting.js';
import { FateColumn, UNREPORTED, withoutUnreported } from '../single/fate-column.js';
import { ProbeWindow } from '../single/probe-window.js';
import { ReplyTimer, type Moment } from '../single/stream.js';

const FEWEST_FORWARDED = 20;
/** Forwarding itself takes well under this, and loses next to nothing. */
const LEAST_QUEUE_SECONDS = 1e-3;
const LEAST_LOSS = { packets: 3, share: 0.005 };
/** A packet has left the host if it passed as many interfaces as at least this share of the others did. */
const LEAST_FULL_SHARE = 0.1;
const MOST_DOUBTFUL_SHARE = 0.05;
/** Two packets' keys are the same by chance now and then. */
const FEW_MERGED = 2;
const MOST_MERGED_SHARE = 0.001;

/** The packets of one route that entered the capturing host at one interface, and when each left it. */
export class Crossing {
  readonly kind: RouteKind;
  readonly window: ProbeWindow;
  /** How many packets were seen again at least once, twice, and so on. */
  readonly seenAgain: number[] = [];
  /** Packets that could be mistaken for one another, and packets that offload merged on one side. */
  alike = 0;
  merged = 0;
  private readonly sightings: FateColumn;
  private readonly timer = new ReplyTimer();
  private lostEarlier = 0;
  private highestSeq: number | undefined;

  constructor(
    first: Packet,
    private readonly allowance: Allowance,
  ) {
    this.kind = new RouteKind(first, (sighting) => this.noteNumber(sighting));
    this.window = new ProbeWindow(0, { originSeconds: first.originSeconds, receiverOffsetSeconds: 0 });
    this.sightings = new FateColumn(this.window);
  }

  get forwarded(): number {
    return this.seenAgain.at(0) ?? 0;
  }

  /** Whether enough packets were followed through the host, and surely enough. */
  get isFollowed(): boolean {
    const { forwarded } = this;
    return forwarded >= FEWEST_FORWARDED && this.alike <= MOST_DOUBTFUL_SHARE * forwarded;
  }

  get isMerged(): boolean {
    return this.merged > Math.max(FEW_MERGED, MOST_MERGED_SHARE * this.forwarded);
  }

  /** Returns the packet's number. */
  enter(packet: Packet): number {
    this.kind.add(packet);
    this.allowance.addProbe();
    this.window.append(packet.seconds, LOST, packet.wireBytes);
    return this.window.lastSeq;
  }

  /** The packet passed one more interface. The last one's time is that of its departure. */
  pass(seq: number, seconds: number): void {
    const { window, sightings, seenAgain } = this;
    const earlier = Math.max(0, sightings.get(seq));
    sightings.set(seq, earlier + 1);
    seenAgain[earlier] = (seenAgain.at(earlier) ?? 0) + 1;
    if (!(window.receivedOf(seq) > seconds)) window.setReceived(seq, seconds);
    this.timer.note(seconds - window.sentOf(seq));
  }

  /** The packet turned out to have entered elsewhere. */
  withdraw(seq: number): void {
    this.window.setReceived(seq, UNREPORTED);
  }

  forget(): void {
    this.allowance.release(this.window.take(this.window.length).length);
  }

  /** Hands over, and forgets, the packets that have had time to leave. */
  take({ seconds, isFinal }: Moment): { probes: ProbeBatch; inFlight: number } {
    const { window, timer } = this;
    let count = isFinal ? window.length : 0;
    while (
      count < window.length &&
      Math.abs(seconds - window.sentOf(window.firstSeq + count)) >= timer.waitSeconds
    )
      count++;
    const taken = window.take(count);
    this.allowance.release(count);
    const needed = this.seenAgain.filter((packets) => packets >= LEAST_FULL_SHARE * this.forwarded).length;
    taken.seq.forEach((seq, i) => {
      if (this.sightings.get(seq) < needed && isTimed(taken.receivedSeconds[i]))
        taken.receivedSeconds[i] = LOST;
    });
    const probes = withoutUnreported(taken);
    const inFlight = isFinal ? timer.countInFlight(probes, seconds) : 0;
    return { probes: sliceBatch(probes, 0, probes.length - inFlight), inFlight };
  }

  /** Whether the host held or dropped these packets, and dropped no fewer than the path before it. */
  showsQueue({ length, sentSeconds, receivedSeconds }: ProbeBatch): boolean {
    const lost = receivedSeconds.filter(isLost).length;
    if (lost === length || this.lostEarlier > Math.max(lost, LEAST_LOSS.packets)) return false;
    if (lost >= Math.max(LEAST_LOSS.packets, LEAST_LOSS.share * length)) return true;
    const delays = Array.from(
      receivedSeconds
        .map((left, i) => left - sentSeconds[i])
        .filter(isTimed)
        .sort(),
    );
    return length >= FEWEST_FORWARDED && quantileSorted(delays, 0.95) - delays[0] > LEAST_QUEUE_SECONDS;
  }

  private noteNumber({ seq, seqBits }: Sighting): void {
    const step = stepsBetween(this.highestSeq ?? seq - 1, seq, seqBits);
    const isNear = isPossibleGap(Math.abs(step), 0, 0);
    if (isNear && step !== 0) this.lostEarlier += step > 0 ? step - 1 : -1;
    if (step > 0 || !isNear) this.highestSeq = seq;
  }
}
