import { stepsBetween } from '../counters.js';
import type { Packet } from '../packet/packet.js';

/** The protocols whose packets carry a number and a clock. */
export type SequencedKind = 'rtp' | 'stamp' | 'iperf3' | 'iperf2' | 'mgen' | 'ns3';

/** One element of an RTP header extension. */
export interface Extension {
  id: number;
  value: number;
}

/** A packet read as one protocol's probe. Other traffic can look like one; only a run of them is proof. */
export class Sighting {
  readonly seconds: number;
  readonly isTimed: boolean;
  readonly wireBytes: number;
  readonly payloadBytes: number;
  readonly hopLimit: number;
  /** RTP only. */
  ssrc = 0;
  payloadType = 0;
  /** RTP's header extensions of 16 bits, and of 24. */
  counters: Extension[] | undefined = undefined;
  clocks: Extension[] | undefined = undefined;
  /** The packets since the stream's last went where the capture could not see them, so they are not lost. */
  followsAbsence = false;

  constructor(
    readonly kind: SequencedKind,
    packet: Pick<Packet, 'seconds' | 'isTimed' | 'wireBytes' | 'payloadBytes' | 'hopLimit'>,
    readonly seq: number,
    /** The sender's clock: whole seconds, or RTP ticks. */
    readonly senderWhole: number,
    readonly senderFraction: number,
  ) {
    this.seconds = packet.seconds;
    this.isTimed = packet.isTimed;
    this.wireBytes = packet.wireBytes;
    this.payloadBytes = packet.payloadBytes;
    this.hopLimit = packet.hopLimit;
  }

  get seqBits(): number {
    return this.kind === 'rtp' ? 16 : 32;
  }

  isOfStream(other: { kind: string; ssrc: number }): boolean {
    return this.ssrc === other.ssrc && this.kind === other.kind;
  }
}

const RUN_LENGTH = 3;
/** Leaves room for copies, and for other payload types, between the packets of a run. */
const MOST_TRIED = 12;
const MOST_SEQ_STEP = 100;
/** No sender is this quick; a counter that sits where a clock's fraction would is. */
const LEAST_SEND_GAP_SECONDS = 1e-7;
const MOST_DELAY_STEP_SECONDS = 0.5;
/** Where times say less: a media clock, or a capture without timestamps. */
const MOST_UNEXPLAINED_SECONDS = 5;
const FASTEST_MEDIA_CLOCK_HZ = 200_000;

function follows(earlier: Sighting, later: Sighting): boolean {
  const seqStep = stepsBetween(earlier.seq, later.seq, later.seqBits);
  if (seqStep < 1 || seqStep > MOST_SEQ_STEP) return false;
  const elapsedSeconds = Math.abs(later.seconds - earlier.seconds);
  if (later.kind === 'rtp') {
    const ticks = Math.abs(stepsBetween(earlier.senderWhole, later.senderWhole, 32));
    const mostTicks = (elapsedSeconds + MOST_UNEXPLAINED_SECONDS) * FASTEST_MEDIA_CLOCK_HZ;
    return later.payloadType === earlier.payloadType && ticks <= mostTicks;
  }
  const senderSeconds =
    later.senderWhole - earlier.senderWhole + later.senderFraction - earlier.senderFraction;
  const mostSeconds = later.isTimed ? MOST_DELAY_STEP_SECONDS : MOST_UNEXPLAINED_SECONDS;
  return senderSeconds > LEAST_SEND_GAP_SECONDS && Math.abs(senderSeconds - elapsedSeconds) < mostSeconds;
}

/** Whether `latest` ends a run of packets whose sequence numbers and clocks advance together. */
function endsRun(earlier: readonly Sighting[], latest: Sighting): boolean {
  let length = 1;
  let first = latest;
  for (let i = earlier.length - 1, tried = 0; i >= 0 && length < RUN_LENGTH && tried < MOST_TRIED; i--) {
    if (!latest.isOfStream(earlier[i])) continue;
    tried++;
    if (!follows(earlier[i], first)) continue;
    first = earlier[i];
    length++;
  }
  return length === RUN_LENGTH;
}

/** A protocol must fit this share of the packets that its best rival fits. */
const LEAST_RIVAL_SHARE = 0.75;

/**
 * Of the ways to read a route's latest packet, the first that ends a run, and that fits about as many of the
 * route's packets as any other. A layout that fits one packet in ten by chance makes runs too.
 */
export function provenOf(earlier: readonly Sighting[], ways: readonly Sighting[]): Sighting | undefined {
  const countOf = (way: Sighting): number => earlier.filter(({ kind }) => kind === way.kind).length + 1;
  return ways.find(
    (way) =>
      endsRun(earlier, way) && ways.every((rival) => countOf(way) >= LEAST_RIVAL_SHARE * countOf(rival)),
  );
}

/** Whether a sender of this rate had the time to send so many. A small gap needs no evidence, as in RFC 3550. */
export const isPossibleGap = (gap: number, packetsPerSecond: number, elapsedSeconds: number): boolean =>
  gap <= MOST_SEQ_STEP + 2 * packetsPerSecond * (elapsedSeconds + 1);
