import type { SendTime } from '../socket/packet-socket.js';
import { MOST_SESSION_SECONDS, type Budget, type FrameSizes } from './budget.js';
import { EVENT, type EventKind, type Journal } from './journal.js';
import { COMPANIONS_PER_SECOND, MOST_TRAIN_PACKETS, type Step } from './steps.js';

/** A step as the sender needs it. */
export type Order = Required<Omit<Step, 'label'>>;

/** Where a pacer's packets go. */
export interface Outlet {
  nowSeconds(): number;
  /** Returns nothing if the system has no room. The packet is then offered again. */
  send(flow: 'load' | 'companion', seq: number): SendTime | undefined;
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
/** A packet that left this much later than its entry says gets a second entry. */
const CORRECTED_SECONDS = 40e-6;
/** Of the limit on the rate. */
const MOST_COMPANION_SHARE = 0.1;
/** A sender is behind once it has lost `seconds` beyond `share` of its time. One stall counts for `stallSeconds` at most. */
const LAG = { seconds: 0.025, share: 0.15, stallSeconds: 0.01 };

const clamp = (value: number, least: number, most: number): number =>
  value >= least ? Math.min(value, most) : least;

/** Sends one direction's load and companions, at either end. No order can take it past its budget. */
export class Pacer {
  /** Of both flows, in whole frames. */
  sentBytes = 0;
  private order = REST;
  private packetsLeft = 0;
  /** Each flow's next packet, and the time that the journal has for it, if it was offered before. */
  private readonly next: Record<'load' | 'companion', { seq: number; enteredSeconds: number | null }> = {
    load: { seq: 0, enteredSeconds: null },
    companion: { seq: 0, enteredSeconds: null },
  };
  private leftInTrain = 0;
  private trainDueSeconds = 0;
  private companionDueSeconds = 0;
  private tokenBytes: number;
  private turnedAtSeconds = 0;
  private lagSeconds = 0;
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
    const atSeconds = this.outlet.nowSeconds();
    const { maxRateBps } = this.budget;
    const affordablePerSecond = (MOST_COMPANION_SHARE * maxRateBps) / (8 * this.sizes.companionBytes);
    const { least, most } = COMPANIONS_PER_SECOND;
    this.order = {
      packets: order.rateBps > 0 ? clamp(order.packets, 0, Infinity) : 0,
      rateBps: clamp(order.rateBps, 0, maxRateBps),
      trainPackets: Math.floor(clamp(order.trainPackets, 1, MOST_TRAIN_PACKETS)),
      companionsPerSecond: clamp(Math.min(order.companionsPerSecond, affordablePerSecond), least, most),
    };
    this.packetsLeft = this.isSpent ? 0 : this.order.packets;
    this.leftInTrain = 0;
    this.trainDueSeconds = atSeconds;
    this.journal.add(EVENT.step, step, atSeconds);
    if (this.packetsLeft === 0) this.journal.add(EVENT.stepSent, step, atSeconds);
    else if (order.rateBps >= maxRateBps) this.journal.add(EVENT.rateLimit, 0, atSeconds);
  }

  /** Sends what is due, and returns when to call again. */
  turn(): number {
    const atSeconds = this.outlet.nowSeconds();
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
    const loadDueSeconds = this.leftInTrain > 0 ? atSeconds : this.trainDueSeconds;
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
    this.journal.add(EVENT.behind, 0, atSeconds);
  }

  private sendLoad(startSeconds: number): void {
    const { loadBytes } = this.sizes;
    let atSeconds = startSeconds;
    while (this.packetsLeft > 0 && this.tokenBytes >= loadBytes) {
      if (this.leftInTrain === 0) {
        if (this.trainDueSeconds > atSeconds || atSeconds - startSeconds > LONGEST_TURN_SECONDS) return;
        this.leftInTrain = this.order.trainPackets;
        this.trainDueSeconds += (8 * loadBytes * this.leftInTrain) / this.order.rateBps;
      }
      if (!this.affords(loadBytes, atSeconds) || !this.send('load')) return;
      this.leftInTrain--;
      atSeconds = this.outlet.nowSeconds();
      if (--this.packetsLeft <= 0) this.endStep(atSeconds);
    }
  }

  private sendCompanion(atSeconds: number): void {
    if (atSeconds < this.companionDueSeconds) return;
    const { companionBytes } = this.sizes;
    const perSecond = (this.affords(companionBytes, atSeconds) ? this.order : REST).companionsPerSecond;
    // Uneven, so as not to fall in step with the load; not exponential, since a long gap would pass for silence.
    this.companionDueSeconds = atSeconds + (0.5 + Math.random()) / perSecond;
    if (this.sentBytes + companionBytes <= this.budget.maxBytes) this.send('companion');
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

  /** The entry is written first, so that the packet can carry it. Returns whether the system took the packet. */
  private send(flow: 'load' | 'companion'): boolean {
    const next = this.next[flow];
    next.enteredSeconds ??= this.enter(EVENT[flow], next.seq, this.outlet.nowSeconds());
    const time = this.outlet.send(flow, next.seq);
    if (!time) return false;
    if (time.atSeconds - next.enteredSeconds > CORRECTED_SECONDS)
      this.enter(EVENT[flow], next.seq, time.atSeconds);
    if (time.isStalled) this.enter(EVENT[`${flow}Untimed`], next.seq, time.atSeconds);
    next.seq++;
    next.enteredSeconds = null;
    this.sentBytes += this.sizes[`${flow}Bytes`];
    this.tokenBytes -= this.sizes[`${flow}Bytes`];
    return true;
  }

  private enter(kind: EventKind, seq: number, atSeconds: number): number {
    this.journal.add(kind, seq, atSeconds);
    return atSeconds;
  }
}
