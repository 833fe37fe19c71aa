import type { SendTime } from '../socket/packet-socket.js';
import { MOST_SESSION_SECONDS, type Budget, type FrameSizes } from './budget.js';
import { EVENT, type Journal } from './journal.js';
import { MOST_BATCH_PACKETS } from './load-batch.js';
import { COMPANIONS_PER_SECOND, MOST_TRAIN_PACKETS, type Step } from './steps.js';

/** A step as the sender needs it. */
export type Order = Required<Omit<Step, 'label'>>;

/** Where a pacer's packets go. */
export interface Outlet {
  monotonicSeconds(): number;
  /** Returns a time for each packet that the system took. The others are offered again. */
  send(flow: 'load' | 'companion', firstSeq: number, count: number): SendTime[];
}

/** No load, and the fewest companions. */
export const REST: Order = {
  packets: 0,
  rateBps: 0,
  trainPackets: 1,
  companionsPerSecond: COMPANIONS_PER_SECOND.least,
};

/** A sender that was held up makes up for this much at most, or its burst would fill the queue by itself. */
const CATCH_UP_SECONDS = 0.004;
/** How long one turn may keep the thread from its sockets. */
const LONGEST_TURN_SECONDS = 0.001;
/** At a low limit on the rate, a burst is this much of it at most. */
const LONGEST_BURST_SECONDS = 0.1;
/** As many as a companion can tell of, with room to spare. */
const FEW_PACKETS = 4;
/** Of the limit on the rate. */
const MOST_COMPANION_SHARE = 0.1;
/** A sender is behind once it has lost `seconds` beyond `share` of its time. One stall counts for `stallSeconds` at most. */
const LAG = { seconds: 0.025, share: 0.15, stallSeconds: 0.01 };
/** Catching up after a stall takes fewer turns than this. */
const FLAT_OUT_TURNS = 8;

const clamp = (value: number, least: number, most: number): number =>
  value >= least ? Math.min(value, most) : least;

/** Sends one direction's load and companions, at either end. No order can take it past its budget. */
export class Pacer {
  /** Of both flows, in whole frames. */
  sentBytes = 0;
  private order = REST;
  private packetsLeft = 0;
  private readonly sent = { load: 0, companion: 0 };
  /** Load packets whose time has come, and that have yet to leave. */
  private released = 0;
  private trainDueSeconds = 0;
  private companionDueSeconds = 0;
  private tokenBytes: number;
  private turnedAtSeconds = 0;
  private lagSeconds = 0;
  /** How many turns in a row have left packets unsent that were due. */
  private busyTurns = 0;
  private isSpent = false;
  private readonly bucketBytes: number;
  /** Kept back, so that the fewest companions can go on to the end. */
  private readonly reserveBytes: number;

  constructor(
    private readonly budget: Budget,
    private readonly sizes: FrameSizes,
    private readonly journal: Journal,
    private readonly outlet: Outlet,
  ) {
    const bytesPerSecond = budget.maxRateBps / 8;
    const trainBytes = Math.min(MOST_TRAIN_PACKETS * sizes.loadBytes, LONGEST_BURST_SECONDS * bytesPerSecond);
    this.bucketBytes = Math.max(2 * sizes.loadBytes, trainBytes, CATCH_UP_SECONDS * bytesPerSecond);
    this.tokenBytes = this.bucketBytes;
    this.reserveBytes = COMPANIONS_PER_SECOND.least * (MOST_SESSION_SECONDS + 1) * sizes.companionBytes;
  }

  /** Starts on step number `step`. The order may come from a peer, so any number may be anything. */
  follow(step: number, order: Order): void {
    const atSeconds = this.outlet.monotonicSeconds();
    const { maxRateBps } = this.budget;
    const affordablePerSecond = (MOST_COMPANION_SHARE * maxRateBps) / (8 * this.sizes.companionBytes);
    const { least, most } = COMPANIONS_PER_SECOND;
    this.order = {
      packets: order.rateBps > 0 ? Math.floor(clamp(order.packets, 0, Infinity)) : 0,
      rateBps: clamp(order.rateBps, 0, maxRateBps),
      trainPackets: Math.floor(clamp(order.trainPackets, 1, MOST_TRAIN_PACKETS)),
      companionsPerSecond: clamp(Math.min(order.companionsPerSecond, affordablePerSecond), least, most),
    };
    this.packetsLeft = this.isSpent ? 0 : this.order.packets;
    this.released = 0;
    this.trainDueSeconds = atSeconds;
    this.journal.add(EVENT.step, step, atSeconds);
    if (this.packetsLeft === 0) this.journal.add(EVENT.stepSent, step, atSeconds);
    else if (order.rateBps >= maxRateBps) this.journal.add(EVENT.rateLimit, 0, atSeconds);
  }

  /** Sends what is due, and returns when to call again. */
  turn(): number {
    const atSeconds = this.outlet.monotonicSeconds();
    const elapsedSeconds = atSeconds - this.turnedAtSeconds;
    this.turnedAtSeconds = atSeconds;
    const earnedBytes = (elapsedSeconds * this.budget.maxRateBps) / 8;
    this.tokenBytes = Math.min(this.tokenBytes + earnedBytes, this.bucketBytes);
    this.forgiveLag(atSeconds, elapsedSeconds);

    // The companion takes a random place among the load of a turn. Always first, it would meet a shorter queue.
    const isCompanionFirst = Math.random() < 0.5;
    if (isCompanionFirst) this.sendCompanion(atSeconds);
    this.sendLoad(atSeconds);
    if (!isCompanionFirst) this.sendCompanion(atSeconds);

    if (this.packetsLeft === 0) return this.companionDueSeconds;
    const affordableSeconds =
      atSeconds + (8 * (this.sizes.loadBytes - this.tokenBytes)) / this.budget.maxRateBps;
    const loadDueSeconds = this.released > 0 ? atSeconds : this.trainDueSeconds;
    this.busyTurns = loadDueSeconds <= atSeconds ? this.busyTurns + 1 : 0;
    return Math.min(this.companionDueSeconds, Math.max(loadDueSeconds, affordableSeconds));
  }

  private forgiveLag(atSeconds: number, elapsedSeconds: number): void {
    const lostSeconds = this.packetsLeft > 0 ? atSeconds - CATCH_UP_SECONDS - this.trainDueSeconds : 0;
    this.lagSeconds = Math.max(this.lagSeconds - LAG.share * Math.min(elapsedSeconds, LAG.stallSeconds), 0);
    if (lostSeconds <= 0) return;
    this.trainDueSeconds += lostSeconds;
    // Waiting for the budget is no fault of the host's.
    if (this.tokenBytes >= this.bucketBytes / 2) this.lagSeconds += Math.min(lostSeconds, LAG.stallSeconds);
    if (this.lagSeconds < LAG.seconds) return;
    this.lagSeconds = 0;
    this.journal.add(EVENT.behind, this.busyTurns >= FLAT_OUT_TURNS ? 1 : 0, atSeconds);
  }

  private sendLoad(startSeconds: number): void {
    const { loadBytes } = this.sizes;
    let atSeconds = startSeconds;
    while (this.packetsLeft > 0 && atSeconds - startSeconds < LONGEST_TURN_SECONDS) {
      const count = this.nextBatch(atSeconds);
      if (count === 0 || !this.affords(loadBytes, atSeconds)) return;
      const taken = this.send('load', count);
      this.released -= taken;
      this.packetsLeft -= taken;
      atSeconds = this.outlet.monotonicSeconds();
      if (this.packetsLeft === 0) this.endStep(atSeconds);
      if (taken < count) return;
    }
  }

  /** How many load packets to hand to the system at once. */
  private nextBatch(atSeconds: number): number {
    const { loadBytes } = this.sizes;
    const { trainPackets, rateBps } = this.order;
    while (this.released < MOST_BATCH_PACKETS && this.trainDueSeconds <= atSeconds) {
      this.released += trainPackets;
      this.trainDueSeconds += (8 * loadBytes * trainPackets) / rateBps;
    }
    const unspentPackets = (this.budget.maxBytes - this.reserveBytes - this.sentBytes) / loadBytes;
    const due = Math.min(this.released, this.packetsLeft, Math.max(unspentPackets, 1));
    const count = Math.floor(Math.max(Math.min(due, MOST_BATCH_PACKETS, this.tokenBytes / loadBytes), 0));
    // Downstream, a packet tells of those before it. So the last before a pause goes alone, and little stays untold.
    const endsBurst = count === this.packetsLeft || (trainPackets > 1 && count === this.released);
    return endsBurst && count > FEW_PACKETS ? count - 1 : count;
  }

  private sendCompanion(atSeconds: number): void {
    if (atSeconds < this.companionDueSeconds) return;
    const { companionBytes } = this.sizes;
    const perSecond = (this.affords(companionBytes, atSeconds) ? this.order : REST).companionsPerSecond;
    // Uneven, so as not to fall in step with the load; not exponential, since a long gap would pass for silence.
    this.companionDueSeconds = atSeconds + (0.5 + Math.random()) / perSecond;
    if (this.sentBytes + companionBytes <= this.budget.maxBytes) this.send('companion', 1);
  }

  /** The first packet that would eat into the reserve ends the load for good. */
  private affords(bytes: number, atSeconds: number): boolean {
    if (!this.isSpent && this.sentBytes + bytes + this.reserveBytes > this.budget.maxBytes) {
      this.isSpent = true;
      this.journal.add(EVENT.byteLimit, 0, atSeconds);
      this.endStep(atSeconds);
    }
    return !this.isSpent;
  }

  private endStep(atSeconds: number): void {
    this.packetsLeft = 0;
    this.journal.add(EVENT.stepSent, 0, atSeconds);
  }

  /** Returns how many packets the system took. */
  private send(flow: 'load' | 'companion', count: number): number {
    const times = this.outlet.send(flow, this.sent[flow], count);
    const [kind, untimed, bytes] =
      flow === 'load'
        ? [EVENT.load, EVENT.loadUntimed, this.sizes.loadBytes]
        : [EVENT.companion, EVENT.companionUntimed, this.sizes.companionBytes];
    for (const { atSeconds, isStalled } of times) {
      const seq = this.sent[flow]++;
      this.journal.add(kind, seq, atSeconds);
      if (isStalled) this.journal.add(untimed, seq, atSeconds);
    }
    this.sentBytes += times.length * bytes;
    this.tokenBytes -= times.length * bytes;
    return times.length;
  }
}
