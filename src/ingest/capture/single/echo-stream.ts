import type { Warning } from '../../../common/warning.js';
import { isLost, LOST, sliceBatch, UNTIMED } from '../../../probes/batch.js';
import { PLAIN_TRAITS, type ProbeTraits } from '../../../probes/flow.js';
import type { Allowance } from '../limits.js';
import { isUnrouted, type Packet } from '../packet/packet.js';
import { EchoGaps } from '../protocols/echo-gaps.js';
import { ProbeWindow } from './probe-window.js';
import { ReplyTimer, type FlowPart, type Moment, type ProbeStream } from './stream.js';

const TRAITS: ProbeTraits = {
  ...PLAIN_TRAITS,
  delay: 'round-trip',
  lossDirection: 'mixed',
  clocks: 'shared',
};
/** Well short of where the 16-bit sequence number wraps. */
const REQUESTS_PER_GENERATION = 16_384;
const MOST_IDENTIFIERS = 16;
const MOST_COPY_SECONDS = 0.5;

/** In place of an IP identification. */
const UNSEEN = -1;

interface Request {
  seq: number;
  ipId: number;
  isTimed: boolean;
}

/** The echo requests from one host to another, whatever their identifiers, with their replies. */
export class EchoStream implements ProbeStream {
  private readonly window: ProbeWindow;
  private readonly timer = new ReplyTimer();
  /** By identifier and sequence number. Two generations, so that old ones are forgotten at no cost. */
  private requests = new Map<number, Request>();
  private olderRequests = new Map<number, Request>();
  private readonly gaps = new Map<number, EchoGaps>();
  /** Requests that the capture never saw, and that got no reply. */
  private lostEarlier = 0;
  private duplicates = 0;
  /** Replies to requests that the capture missed. */
  private readonly strayReplies = new Set<number>();
  private lastRequestSeconds = 0;
  private holesBefore = 0;
  private requestHopLimit = 0;
  private replyHopLimit: number | undefined;

  constructor(
    originSeconds: number,
    private readonly allowance: Allowance,
  ) {
    this.window = new ProbeWindow(0, { originSeconds, receiverOffsetSeconds: 0 });
  }

  addRequest(packet: Packet): void {
    const { window } = this;
    const same = this.requestOf(packet);
    // One that was overtaken ahead of the capture.
    if (same?.ipId === UNSEEN) return;
    if (same?.ipId === packet.ipId && Math.abs(packet.seconds - window.sentOf(same.seq)) < MOST_COPY_SECONDS)
      return;
    if (this.requests.size >= REQUESTS_PER_GENERATION) {
      this.olderRequests = this.requests;
      this.requests = new Map();
    }
    if (!same) this.addMissing(packet);
    this.allowance.addProbe();
    window.append(packet.seconds, LOST, packet.wireBytes);
    this.requests.set(packet.int32(0), { seq: window.lastSeq, ipId: packet.ipId, isTimed: packet.isTimed });
    this.requestHopLimit = packet.hopLimit;
    this.lastRequestSeconds = packet.seconds;
  }

  addReply(packet: Packet): void {
    const { window } = this;
    const request = this.requestOf(packet);
    if (this.strayReplies.size >= REQUESTS_PER_GENERATION) this.strayReplies.clear();
    if (!request) return void this.strayReplies.add(packet.int32(0));
    if (!isLost(window.receivedOf(request.seq))) return void this.duplicates++;
    if (request.ipId === UNSEEN) this.lostEarlier--;
    window.setReceived(request.seq, request.isTimed && packet.isTimed ? packet.seconds : UNTIMED);
    this.timer.note(packet.seconds - window.sentOf(request.seq));
    this.replyHopLimit = packet.hopLimit;
  }

  take({ seconds, isFinal }: Moment): FlowPart {
    const { window, duplicates } = this;
    const isSettled = (index: number): boolean =>
      Math.abs(seconds - window.sentOf(window.firstSeq + index)) >= this.timer.waitSeconds;
    let count = isFinal ? window.length : 0;
    while (count < window.length && isSettled(count)) count++;
    const taken = window.take(count);
    this.allowance.release(count);
    this.duplicates = 0;
    const inFlight = isFinal ? this.timer.countInFlight(taken, seconds) : 0;
    const probes = sliceBatch(taken, 0, count - inFlight);
    return {
      probes,
      duplicates,
      inFlight,
      traits: TRAITS,
      warnings: [...this.placeWarnings(), ...this.gapWarnings()],
    };
  }

  /** The requests that a gap before this one stands for. A reply shows that only the capture missed one. */
  private addMissing(packet: Packet): void {
    const { window, gaps } = this;
    const [id, seq] = [packet.uint16(0), packet.uint16(2)];
    if (!gaps.has(id) && gaps.size === MOST_IDENTIFIERS) gaps.clear();
    const counter = gaps.get(id) ?? new EchoGaps();
    gaps.set(id, counter);
    const gap = counter.before(seq, packet.seconds);
    const followsHole = packet.holesBefore !== this.holesBefore;
    this.holesBefore = packet.holesBefore;
    if (gap === 0 || followsHole || !this.allowance.addGap(gap)) return;
    const stepSeconds = (packet.seconds - this.lastRequestSeconds) / (gap + 1);
    for (let back = gap; back > 0; back--) {
      const key = (id << 16) | ((seq - back) & 0xffff);
      if (this.strayReplies.delete(key)) continue;
      window.append(packet.seconds - back * stepSeconds, LOST, packet.wireBytes);
      this.requests.set(key, { seq: window.lastSeq, ipId: UNSEEN, isTimed: false });
      this.lostEarlier++;
    }
  }

  private requestOf(packet: Packet): Request | undefined {
    const request = this.requests.get(packet.int32(0)) ?? this.olderRequests.get(packet.int32(0));
    return request && this.window.has(request.seq) ? request : undefined;
  }

  private gapWarnings(): Warning[] {
    const message = `Gaps in the sequence numbers show ${this.lostEarlier} losses ahead of the capture, which are counted. The round trips leave out any wait there; ping's own output has it.`;
    return this.lostEarlier > 0 ? [{ code: 'lost-before-capture', message }] : [];
  }

  private placeWarnings(): Warning[] {
    if (this.replyHopLimit === undefined) {
      const message =
        'The capture holds no reply to these pings: the host is silent, or a filter left them out.';
      return [{ code: 'no-replies', message }];
    }
    if (isUnrouted(this.requestHopLimit) || !isUnrouted(this.replyHopLimit)) return [];
    const message =
      'These pings seem to have been captured at or beside the host that answers them, so their round trips show nothing of the path.';
    return [{ code: 'captured-at-target', message }];
  }
}
