import { randomInt } from 'node:crypto';
import {
  frameSizes,
  MOST_SESSION_SECONDS,
  mostEvents,
  type Budget,
  type FrameSizes,
} from '../check/budget.js';
import { eventsFitting, Journal, PAGE_EVENTS, reportBytes } from '../check/journal.js';
import { LoadBatch } from '../check/load-batch.js';
import { Pacer } from '../check/pacer.js';
import type { Arrival } from '../check/port.js';
import { Receiver } from '../check/receiver.js';
import { DIRECTIONS, encode, SMALL_PAYLOAD_BYTES, type Message } from '../check/wire.js';
import type { Endpoint } from '../endpoint.js';
import type { PacketSocket, SendTime } from '../socket/packet-socket.js';

/** What a session is opened with. */
export interface SessionSetup {
  socket: Pick<PacketSocket, 'send' | 'sendTimed' | 'dropped' | 'hasKernelTimes'>;
  key: Uint8Array | undefined;
  /** The load's port at the client, which has proved that it receives. */
  client: Endpoint;
  budget: Budget;
  payloadBytes: number;
  monotonicSeconds: () => number;
}

/** Nothing is sent once the client has been silent for this long. */
const MUTE_SECONDS = 0.75;
/** After this long, the next check may start. */
const ABANDONED_SECONDS = 3;
const REPORT_EVERY_SECONDS = 0.01;
/** Pages sent again: at most so many in a turn, and in all so many times the journal. */
const RESENDS = { perTurn: 4, timesJournal: 4 };
const UP = DIRECTIONS.indexOf('up');
const DOWN = DIRECTIONS.indexOf('down');

/** The reflector's side of one check. It has no timer: whoever owns it calls `turn`. */
export class CheckSession {
  readonly id = randomInt(2 ** 48 - 1);
  /** The whole second on our clock from which the journals count. */
  readonly originSeconds: number;
  readonly endsAtSeconds: number;
  /** The companion's port at the client, once that too has proved that it receives. */
  companion: Endpoint | null = null;
  /** In whole frames. */
  receivedBytes = 0;
  private readonly sizes: FrameSizes;
  private leg = UP;
  private journal: Journal;
  private readonly receiver: Receiver;
  private pacer: Pacer | null = null;
  private heardAtSeconds: number;
  private lastPoll = -1;
  private step = 0;
  private reported = 0;
  private wanted = { page: 0, pages: 0 };
  private resentPages = 0;
  private reportDueSeconds = 0;

  constructor(readonly setup: SessionSetup) {
    this.heardAtSeconds = setup.monotonicSeconds();
    this.originSeconds = Math.floor(this.heardAtSeconds);
    this.endsAtSeconds = this.heardAtSeconds + MOST_SESSION_SECONDS;
    this.sizes = frameSizes(setup.payloadBytes, setup.client.host);
    this.journal = new Journal(this.originSeconds);
    this.receiver = new Receiver(this.journal, setup.socket, mostEvents(setup.budget, this.sizes));
  }

  /** Of load and companions, in whole frames. */
  get sentBytes(): number {
    return this.pacer?.sentBytes ?? 0;
  }

  get isListening(): boolean {
    return !this.pacer && !this.setup.socket.hasKernelTimes;
  }

  /** Whether the time is up, the client has gone, or it has sent more than was agreed. */
  isOver(atSeconds: number): boolean {
    const isAbandoned = atSeconds - this.heardAtSeconds > ABANDONED_SECONDS;
    // A path may duplicate packets, so the client is given the benefit of some doubt.
    return (
      atSeconds > this.endsAtSeconds || isAbandoned || this.receivedBytes > 2 * this.setup.budget.maxBytes
    );
  }

  noteLoad({ leg, seq }: Message<'load'>, arrival: Arrival): void {
    if (leg !== UP || this.leg !== UP) return;
    this.heardAtSeconds = arrival.atSeconds;
    this.receivedBytes += this.sizes.loadBytes;
    this.receiver.note('load', seq, arrival);
  }

  /** Returns whether the poll began a step, which makes a turn due at once. */
  notePoll(poll: Message<'poll'>, arrival: Arrival): boolean {
    // Never back, so that each direction has one budget.
    if (poll.leg === DOWN && this.leg === UP) this.turnDownstream();
    if (poll.leg !== this.leg) return false;
    if (this.leg === UP) {
      this.receivedBytes += this.sizes.companionBytes;
      this.receiver.note('companion', poll.seq, arrival);
    }
    // A copy of an old poll is no sign of life.
    if (poll.seq <= this.lastPoll) return false;
    this.lastPoll = poll.seq;
    this.heardAtSeconds = arrival.atSeconds;
    if (poll.wantedPages > 0) this.wanted = { page: poll.wantedPage, pages: poll.wantedPages };
    if (!this.pacer || poll.step <= this.step) return false;
    this.step = poll.step;
    this.pacer.follow(poll.step, poll);
    return true;
  }

  /** Sends what is due, and returns when to call again. */
  turn(): number {
    const atSeconds = this.setup.monotonicSeconds();
    const isMute = atSeconds - this.heardAtSeconds > MUTE_SECONDS || this.isOver(atSeconds);
    if (isMute || !this.companion) return atSeconds + REPORT_EVERY_SECONDS;
    if (atSeconds >= this.reportDueSeconds) {
      this.reportDueSeconds = atSeconds + REPORT_EVERY_SECONDS;
      if (!this.pacer) this.reportNews();
      this.resend();
    }
    return Math.min(this.pacer?.turn() ?? this.receiver.readAgainSeconds(atSeconds), this.reportDueSeconds);
  }

  /** Downstream, the journal rides in the load and the companions, so that nothing else disturbs the queue. */
  private turnDownstream(): void {
    const { budget, socket, client, payloadBytes, monotonicSeconds } = this.setup;
    this.leg = DOWN;
    this.lastPoll = -1;
    this.wanted = { page: 0, pages: 0 };
    this.resentPages = 0;
    this.journal = new Journal(this.originSeconds);
    const batch = new LoadBatch(payloadBytes, this.id, DOWN);
    this.pacer = new Pacer(budget, this.sizes, this.journal, {
      monotonicSeconds,
      send: (flow, seq, count) =>
        flow === 'load'
          ? socket.sendTimed(batch.fill(seq, count, this.journal), client.host, client.port)
          : this.sendCompanion(seq),
    });
  }

  /** Each report repeats what the one or two before it said, so that a loss seldom leaves a gap. */
  private reportNews(): void {
    const fitting = eventsFitting(this.setup.payloadBytes);
    while (this.reported < this.journal.length) {
      const news = Math.min(this.journal.length - this.reported, Math.floor(fitting / 2));
      this.reported += news;
      const events = Math.min(3 * news + eventsFitting(SMALL_PAYLOAD_BYTES), fitting, this.reported);
      this.sendReport(this.reported - events, events);
    }
  }

  private resend(): void {
    const mostPages = RESENDS.timesJournal * Math.ceil(this.journal.length / PAGE_EVENTS);
    for (let i = 0; i < RESENDS.perTurn && this.wanted.pages > 0 && this.resentPages < mostPages; i++) {
      const firstEvent = PAGE_EVENTS * this.wanted.page++;
      this.wanted.pages--;
      if (firstEvent >= this.journal.length) continue;
      this.resentPages++;
      this.sendReport(firstEvent, Math.min(PAGE_EVENTS, this.journal.length - firstEvent));
    }
  }

  private sendCompanion(seq: number): SendTime[] {
    const events = Math.min(eventsFitting(SMALL_PAYLOAD_BYTES), this.journal.length);
    return this.sendReport(this.journal.length - events, events, seq + 1, SMALL_PAYLOAD_BYTES);
  }

  private sendReport(
    firstEvent: number,
    events: number,
    seq = 0,
    payloadBytes = reportBytes(events),
  ): SendTime[] {
    if (!this.companion) return [];
    const bytes = Buffer.alloc(payloadBytes);
    this.journal.copyTo(bytes, firstEvent, events);
    encode(
      { type: 'report', session: this.id, leg: this.leg, seq, firstEvent, events },
      this.setup.key,
      bytes,
    );
    return this.setup.socket.sendTimed([bytes], this.companion.host, this.companion.port);
  }
}
