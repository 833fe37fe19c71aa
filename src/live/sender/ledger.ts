import { isTimed, LOST, UNTIMED } from '../../probes/batch.js';
import { isRestartBetween, ReplyCounter, type ReflectorKind } from './reply-counter.js';

/** A packet that we sent. */
interface Departure {
  seq: number;
  /** No other packet has it, and a reply must quote it. */
  tag: number;
  payloadBytes: number;
  sentSeconds: number;
  /** We stalled while sending it, so `sentSeconds` may be early. */
  isStalled: boolean;
  /** Not a probe: it repeats an answered number, only to make the reflector show its count. */
  isQuery: boolean;
}

/** A packet that came back. */
export interface Reply {
  senderSeq: number;
  tag: number;
  counter: number;
  /** On the reflector's clock, or `UNTIMED`. */
  receivedSeconds: number;
  /** The reflector stalled, so `receivedSeconds` may be late. */
  isStalled: boolean;
  /** The reflector is ours, and so known to be stateful. */
  isOwn: boolean;
  readAtSeconds: number;
}

/** What became of the probes so far. */
export interface Fates {
  /** Answered, with both timestamps sound. */
  timed: number;
  /** Answered, but a stall at one end spoiled a timestamp, or the reflector gave none. */
  spoiled: number;
  /** Never reached the reflector; with a stateless one, lost in either direction. */
  lost: number;
  /** Reached the reflector, and the reply was lost. */
  repliesLost: number;
  /** Sent while the path was down, or the reflector absent or restarting. They are not passed on. */
  leftOut: number;
  /** Of `lost`, those among lost replies, so that which probes they were is a guess. */
  lostAmongLostReplies: number;
  duplicates: number;
  /** Reached the reflector before a probe that was sent earlier. */
  reordered: number;
}

/** Takes a settled probe. Its receive time may be `LOST` or `UNTIMED`. */
export type Sink = (seq: number, sentSeconds: number, receivedSeconds: number, payloadBytes: number) => void;

interface Entry {
  departure: Departure;
  reply: Reply | null;
  /** Where the reply, and its copies if any, stand in the reflector's count. */
  positions: number[];
}

const REORDERING_GRACE_SECONDS = 0.5;
const GIVE_UP_SECONDS = 30;
const MOST_COPIES = 4;
const FARTHEST_OVERTAKING_PROBES = 200;
// A full queue lets a packet in each time one leaves, so it does not drop so many in a row for so long.
// A limit on ICMP replies does, for a second or so, and those losses must stay for it to be recognised.
const LONG_OUTAGE = { probes: 5, seconds: 5 };
const OUTAGES = { stamp: [{ probes: 20, seconds: 0.5 }, LONG_OUTAGE], icmp: [LONG_OUTAGE] };
// More losses than this before the first reply mean that the reflector was not up yet.
const MOST_LEADING_LOSSES = 3;
// After this many late replies in a row, a loss is likely the reflector's own socket overflowing.
const LONG_STALL_REPLIES = 32;

/**
 * Decides each probe's fate. A probe is missing only once a later one has been answered, so no queue is too
 * deep, and the reflector's count across the gap tells how many of the missing reached it.
 */
export class Ledger {
  readonly fates: Fates = {
    timed: 0,
    spoiled: 0,
    lost: 0,
    repliesLost: 0,
    leftOut: 0,
    lostAmongLostReplies: 0,
    duplicates: 0,
    reordered: 0,
  };
  /** A number that a query can repeat. Never 0, at which some reflectors start a new count. */
  answeredSeq: number | null = null;
  isOwnReflector = false;
  /** Settled probes from this number on came after the latest restart. */
  lastRestartSeq: number | null = null;
  private readonly counter = new ReplyCounter();
  private readonly entries: Entry[] = [];
  private readonly byTag = new Map<number, Entry>();
  private settledPosition = -1;
  private latestReceivedSeconds = -Infinity;
  private nextSeq = 0;
  private stalledInARow = 0;
  private gaveUpOnGap = false;

  constructor(private readonly protocol: keyof typeof OUTAGES = 'stamp') {
    if (protocol === 'icmp') this.counter.kind = 'stateless';
  }

  get reflectorKind(): ReflectorKind {
    return this.counter.kind;
  }

  get restarts(): number {
    return this.counter.restarts;
  }

  /** Whether the last probe, or a query after it, has been answered. */
  get isAnsweredToTheEnd(): boolean {
    const last = this.entries.findLast(({ departure, reply }) => reply !== null || !departure.isQuery);
    return last?.reply !== null;
  }

  get hasUnanswered(): boolean {
    return this.entries.some(({ departure, reply }) => !reply && !departure.isQuery);
  }

  noteDeparture(departure: Departure): void {
    const entry = { departure, reply: null, positions: [] };
    this.entries.push(entry);
    this.byTag.set(departure.tag, entry);
  }

  /** False if it answers nothing that we are waiting for. */
  noteReply(reply: Reply): boolean {
    const entry = this.byTag.get(reply.tag);
    if (!entry || entry.departure.seq >>> 0 !== reply.senderSeq) return false;
    const { counter } = this;
    const position = counter.positionOf(reply.counter, reply.senderSeq, reply.receivedSeconds);
    if (entry.positions.length < MOST_COPIES) entry.positions.push(position);
    this.isOwnReflector = reply.isOwn;
    if (reply.isOwn) counter.kind = 'stateful';
    else if (entry.departure.isQuery && counter.kind === 'unknown') counter.kind = 'stateless';
    if (entry.reply && !entry.departure.isQuery) this.fates.duplicates++;
    entry.reply ??= reply;
    if (reply.senderSeq > 0) this.answeredSeq = entry.departure.seq;
    return true;
  }

  /** Hands over, in sending order, the probes whose fate is known by now, and forgets them. */
  settle(monotonicSeconds: number, sink: Sink, graceSeconds = REORDERING_GRACE_SECONDS): void {
    const { entries } = this;
    let start = 0;
    for (let i = 0; i < entries.length; i++) {
      const { departure, reply, positions } = entries[i];
      if (!reply) continue;
      if (monotonicSeconds - reply.readAtSeconds < graceSeconds) break;
      if (i > start) this.settleGap(start, i, sink);
      this.settleAnswered(departure, reply, positions, sink);
      start = i + 1;
    }
    for (; entries[start]?.reply === null; start++) {
      if (monotonicSeconds - entries[start].departure.sentSeconds < GIVE_UP_SECONDS) break;
      if (!entries[start].departure.isQuery) this.fates.leftOut++;
      this.gaveUpOnGap = true;
    }
    for (const { departure } of entries.splice(0, start)) this.byTag.delete(departure.tag);
  }

  /** Settles all that can be, and returns how many probes may still be on their way. */
  close(monotonicSeconds: number, sink: Sink): number {
    this.settle(monotonicSeconds, sink, 0);
    const rest = probesOf(this.entries);
    if (!this.isOutage(rest)) return rest.length;
    this.fates.leftOut += rest.length;
    return 0;
  }

  private settleAnswered(departure: Departure, reply: Reply, positions: number[], sink: Sink): void {
    if (isRestartBetween(this.settledPosition, positions[0])) {
      this.latestReceivedSeconds = -Infinity;
      this.lastRestartSeq = this.nextSeq;
    }
    this.settledPosition = Math.max(this.settledPosition, ...positions);
    this.stalledInARow = reply.isStalled ? this.stalledInARow + 1 : 0;
    this.gaveUpOnGap = false;
    if (departure.isQuery) return;

    this.nextSeq = departure.seq + 1;
    const hasTime = isTimed(reply.receivedSeconds);
    if (reply.receivedSeconds < this.latestReceivedSeconds) this.fates.reordered++;
    if (hasTime) this.latestReceivedSeconds = reply.receivedSeconds;
    const isSound = hasTime && !departure.isStalled && !reply.isStalled;
    this.fates[isSound ? 'timed' : 'spoiled']++;
    sink(
      departure.seq,
      departure.sentSeconds,
      isSound ? reply.receivedSeconds : UNTIMED,
      departure.payloadBytes,
    );
  }

  /** The entries from `start` up to `end` went unanswered, and the one at `end` did not. */
  private settleGap(start: number, end: number, sink: Sink): void {
    const missing = probesOf(this.entries.slice(start, end));
    const position = this.entries[end].positions[0];
    if (this.isBreak(missing, position)) {
      this.fates.leftOut += missing.length;
      return;
    }
    const reached = this.counter.kind === 'stateful' ? this.unseenBefore(position, end) : 0;
    const lost = Math.max(missing.length - reached, 0);
    this.fates.lost += lost;
    this.fates.repliesLost += missing.length - lost;
    if (lost < missing.length) this.fates.lostAmongLostReplies += lost;
    missing.forEach(({ seq, sentSeconds, payloadBytes }, i) =>
      sink(seq, sentSeconds, i < lost ? LOST : UNTIMED, payloadBytes),
    );
  }

  /** Whether something other than a queue explains the gap. */
  private isBreak(missing: Departure[], position: number): boolean {
    return (
      this.gaveUpOnGap ||
      this.isOutage(missing) ||
      isRestartBetween(this.settledPosition, position) ||
      this.stalledInARow >= LONG_STALL_REPLIES ||
      (this.settledPosition < 0 && missing.length > MOST_LEADING_LOSSES)
    );
  }

  private isOutage(missing: Departure[]): boolean {
    if (missing.length === 0) return false;
    const spanSeconds = missing[missing.length - 1].sentSeconds - missing[0].sentSeconds;
    return OUTAGES[this.protocol].some(
      ({ probes, seconds }) => missing.length >= probes && spanSeconds >= seconds,
    );
  }

  /** How many of the reflector's numbers before `position` never came back. */
  private unseenBefore(position: number, end: number): number {
    const skipped = position - this.settledPosition - 1;
    if (skipped <= 0) return 0;
    // Later probes that overtook may have taken some of them.
    const seen = new Set<number>();
    for (const { positions } of this.entries.slice(end, end + FARTHEST_OVERTAKING_PROBES)) {
      for (const other of positions) if (other > this.settledPosition && other < position) seen.add(other);
    }
    return skipped - seen.size;
  }
}

function probesOf(entries: Entry[]): Departure[] {
  return entries.map(({ departure }) => departure).filter(({ isQuery }) => !isQuery);
}
