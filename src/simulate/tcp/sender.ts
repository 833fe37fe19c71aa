import type { EventQueue } from '../engine/event-queue.js';
import { RetransmissionTimer } from './retransmission-timer.js';

const DUPLICATES_FOR_RETRANSMIT = 3;
const NONE = -1;

/** The sending end of a connection. It counts in whole segments. */
export interface Sender {
  /** Queues more segments, or `Infinity` of them. */
  send(packets: number): void;
  /** Forgets the segments that were never sent. Those under way are still delivered. */
  stopSending(): void;
  /** An acknowledgement arrives now. */
  receiveAck(ack: number): void;
}

/** What an operating system would set for a connection. */
export interface TcpSettings {
  /** The receiver's window. It is also the first slow-start threshold. */
  maxWindowPackets: number;
  initialWindowPackets: number;
  minTimeoutSeconds: number;
}

/** A first window as in RFC 2581, and Linux's shortest timeout. */
export const DEFAULT_TCP_SETTINGS: TcpSettings = {
  maxWindowPackets: 1000,
  initialWindowPackets: 2,
  minTimeoutSeconds: 0.2,
};

/**
 * A NewReno sender that counts in whole segments, from 0: slow start and congestion avoidance (RFC 5681),
 * limited transmit (RFC 3042), fast recovery (RFC 6582) and timeouts. There is no handshake.
 * It knows no network: `transmit` takes its segments, and their acknowledgements come to `receiveAck` later.
 */
export class TcpSender implements Sender {
  timeouts = 0;
  fastRetransmits = 0;
  /** The congestion window, without what fast recovery adds to it. */
  windowPackets: number;
  firstUnacked = 0;
  private thresholdPackets: number;
  /** Goes back to `firstUnacked` at a timeout. */
  private nextSeq = 0;
  private firstUnsent = 0;
  private endSeq = 0;
  private duplicateAcks = 0;
  /** Room beyond the window, for the segments that duplicate acknowledgements show to have left the network. */
  private extraPackets = 0;
  private recovery: 'none' | 'begun' | 'partly-acked' = 'none';
  /** `firstUnsent` at the last loss. Further losses below it belong to the same congestion. */
  private recoverSeq = NONE;
  private timedOutSeq = NONE;
  private timedSeq = NONE;
  private timedAtSeconds = NaN;
  private lastSentSeconds = -Infinity;
  private readonly timer: RetransmissionTimer;

  constructor(
    private readonly events: EventQueue,
    private readonly settings: TcpSettings,
    private readonly transmit: (seq: number) => void,
    private readonly onAllAcked?: () => void,
  ) {
    this.windowPackets = settings.initialWindowPackets;
    this.thresholdPackets = settings.maxWindowPackets;
    this.timer = new RetransmissionTimer(events, settings.minTimeoutSeconds, () => this.onTimeout());
  }

  /** Queues more segments, or `Infinity` of them. After an idle time of a timeout or more, it starts slowly again. */
  send(packets: number): void {
    if (this.events.nowSeconds - this.lastSentSeconds > this.timer.timeoutSeconds)
      this.windowPackets = Math.min(this.windowPackets, this.settings.initialWindowPackets);
    this.endSeq += packets;
    this.fillWindow();
  }

  stopSending(): void {
    this.endSeq = this.firstUnsent;
  }

  /** `nextExpected` is what `TcpReceiver.receive` returned. */
  receiveAck(nextExpected: number): void {
    const isNew = nextExpected > this.firstUnacked;
    if (isNew) this.onNewAck(nextExpected);
    else if (nextExpected === this.firstUnacked && nextExpected < this.firstUnsent) this.onDuplicateAck();
    this.fillWindow();
    if (isNew && nextExpected === this.endSeq) this.onAllAcked?.();
  }

  private onNewAck(nextExpected: number): void {
    const ackedPackets = nextExpected - this.firstUnacked;
    this.firstUnacked = nextExpected;
    this.nextSeq = Math.max(this.nextSeq, nextExpected);
    if (this.timedSeq !== NONE && nextExpected > this.timedSeq) {
      this.timer.addRoundTrip(this.events.nowSeconds - this.timedAtSeconds);
      this.timedSeq = NONE;
    }
    if (this.recovery !== 'none' && nextExpected < this.recoverSeq) return this.onPartialAck(ackedPackets);

    if (this.recovery === 'none') this.growWindow();
    this.leaveRecovery();
    if (nextExpected === this.firstUnsent) this.timer.stop();
    else this.timer.restart();
  }

  private onPartialAck(ackedPackets: number): void {
    this.extraPackets = Math.max(this.extraPackets - ackedPackets, 0) + 1;
    // Only the first restarts the timer: with many segments lost, a timeout repairs them sooner.
    if (this.recovery === 'begun') this.timer.restart();
    this.recovery = 'partly-acked';
    this.sendSegment(this.firstUnacked);
  }

  private onDuplicateAck(): void {
    this.duplicateAcks++;
    if (this.recovery !== 'none' || this.duplicateAcks < DUPLICATES_FOR_RETRANSMIT) {
      this.extraPackets++;
    } else if (this.duplicateAcks === DUPLICATES_FOR_RETRANSMIT && this.firstUnacked > this.recoverSeq) {
      this.fastRetransmits++;
      this.halveThreshold();
      this.windowPackets = this.thresholdPackets;
      this.extraPackets = DUPLICATES_FOR_RETRANSMIT;
      this.recovery = 'begun';
      this.recoverSeq = this.firstUnsent;
      this.timer.restart();
      this.sendSegment(this.firstUnacked);
    }
  }

  private onTimeout(): void {
    this.timeouts++;
    if (this.timedOutSeq !== this.firstUnacked) this.halveThreshold();
    this.timedOutSeq = this.nextSeq = this.firstUnacked;
    this.recoverSeq = this.firstUnsent;
    this.windowPackets = 1;
    this.leaveRecovery();
    this.fillWindow();
  }

  private growWindow(): void {
    const growth = this.windowPackets < this.thresholdPackets ? 1 : 1 / this.windowPackets;
    this.windowPackets = Math.min(this.windowPackets + growth, this.settings.maxWindowPackets);
  }

  private halveThreshold(): void {
    this.thresholdPackets = Math.max(Math.floor(this.windowPackets / 2), 2);
  }

  private leaveRecovery(): void {
    this.recovery = 'none';
    this.duplicateAcks = this.extraPackets = 0;
  }

  private fillWindow(): void {
    const allowed = Math.min(
      Math.floor(this.windowPackets) + this.extraPackets,
      this.settings.maxWindowPackets,
    );
    while (this.nextSeq < this.firstUnacked + allowed && this.nextSeq < this.endSeq)
      this.sendSegment(this.nextSeq++);
  }

  private sendSegment(seq: number): void {
    this.lastSentSeconds = this.events.nowSeconds;
    if (seq < this.firstUnsent) {
      // Karn's rule: after a retransmission, nobody knows which copy an acknowledgement answers.
      this.timedSeq = NONE;
    } else {
      this.firstUnsent = seq + 1;
      if (this.timedSeq === NONE) {
        this.timedSeq = seq;
        this.timedAtSeconds = this.events.nowSeconds;
      }
    }
    if (!this.timer.isRunning) this.timer.restart();
    this.transmit(seq);
  }
}
