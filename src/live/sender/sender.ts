import { randomInt } from 'node:crypto';
import { setImmediate as turnEventLoop, setTimeout as pause } from 'node:timers/promises';
import { frameBytes } from '../../common/frame-bytes.js';
import type { Warning } from '../../common/warning.js';
import { Random } from '../../numerics/random.js';
import { isLost } from '../../probes/batch.js';
import { ProbeBuilder } from '../../probes/builder.js';
import { flowOf, type ProbeFlow } from '../../probes/flow.js';
import { monotonicSeconds, ORIGIN_SECONDS } from '../clock.js';
import type { Channel } from './channel.js';
import { Contact, FIRST_REPLY_SECONDS } from './contact.js';
import type { Ledger, Sink } from './ledger.js';
import { PacingErrors } from './pacing-errors.js';
import { PairSchedule, Schedule } from './schedule.js';
import { PAIR_PAYLOAD_BYTES, type Settings } from './settings.js';
import { Sleeper } from './sleeper.js';
import { statisticsOf, traitsOf, type ProbingStatistics, type Tally } from './statistics.js';

/** A sender's line to the thread that started it. */
export interface SenderLink {
  isStopped(): boolean;
  report(flow: ProbeFlow, statistics: ProbingStatistics): void;
  notify(notice: Warning): void;
}

const REPORT_EVERY_SECONDS = 0.25;
const LONGEST_SLEEP_SECONDS = 0.1;
const ABSENT_GAP_SECONDS = 1;
const MOST_KIND_QUERIES = 8;
// One turn of the event loop reads at most 32 packets, which must leave room for duplicates.
const READING = { everySeconds: 0.04, gapSeconds: 0.002, mostProbes: 15 };
const CLOSING = { pollMs: 10, queryEverySeconds: 0.2, reorderingMs: 100, afterStopSeconds: 1 };

/** One run of probes. It blocks its thread between probes, so it needs a thread of its own. */
export class Sender {
  private readonly sleeper = new Sleeper();
  private readonly tally: Tally = { sent: 0, pairs: 0, durationSeconds: 0, pacingErrors: new PacingErrors() };
  private readonly schedule: Schedule;
  private readonly pairSchedule: PairSchedule;
  private readonly contact: Contact;
  private readonly ledger: Ledger;
  private readonly startSeconds = monotonicSeconds();
  private reportAtSeconds = this.startSeconds + REPORT_EVERY_SECONDS;
  private readAtSeconds = this.startSeconds;
  private sentWhenRead = 0;
  private kindQueries = 0;
  private reportedDuplicates = 0;

  constructor(
    private readonly settings: Settings,
    private readonly channel: Channel,
    private readonly link: SenderLink,
  ) {
    const random = new Random(randomInt(2 ** 47));
    this.schedule = new Schedule(settings, random, this.startSeconds);
    this.pairSchedule = new PairSchedule(settings, random, this.startSeconds);
    this.contact = new Contact(settings, channel, (notice) => link.notify(notice));
    this.ledger = channel.ledger;
  }

  async run(): Promise<void> {
    while (this.step()) {
      if (this.isTimeToRead()) await this.readReplies();
    }
    await this.awaitLastReplies();
    if (this.channel.heardAtSeconds === null && !this.settings.waitForReflector) {
      throw this.contact.noReplyError();
    }
    this.report(true);
  }

  private get dueSeconds(): number {
    return Math.min(this.schedule.dueSeconds, this.pairSchedule.dueSeconds);
  }

  /** Sends the next probe or pair, or sleeps part of the way to it. False once there is none to send. */
  private step(): boolean {
    const { count, durationSeconds } = this.settings;
    const { dueSeconds } = this;
    if (this.tally.sent >= count || dueSeconds - this.startSeconds >= durationSeconds) return false;
    if (this.link.isStopped()) return false;

    const atSeconds = monotonicSeconds();
    if (dueSeconds - atSeconds > LONGEST_SLEEP_SECONDS) {
      this.sleeper.sleepUntil(atSeconds + LONGEST_SLEEP_SECONDS / 2);
    } else {
      this.sleeper.sleepUntil(dueSeconds);
      if (dueSeconds === this.schedule.dueSeconds) this.sendProbe(dueSeconds);
      else this.sendPair();
    }
    return true;
  }

  /** When a reply is read does not matter, so they are read several at a time, in a gap between probes. */
  private isTimeToRead(): boolean {
    const atSeconds = monotonicSeconds();
    if (this.tally.sent - this.sentWhenRead >= READING.mostProbes) return true;
    const hasGap = this.dueSeconds - atSeconds > READING.gapSeconds;
    return hasGap && atSeconds - this.readAtSeconds > READING.everySeconds;
  }

  private async readReplies(): Promise<void> {
    const atSeconds = monotonicSeconds();
    await turnEventLoop();
    this.sentWhenRead = this.tally.sent;
    this.readAtSeconds = atSeconds;
    if (atSeconds >= this.reportAtSeconds) this.review(atSeconds);
  }

  private sendProbe(dueSeconds: number): void {
    const sentSeconds = this.channel.send(this.tally.sent++, [this.settings.payloadBytes], false);
    this.tally.durationSeconds = sentSeconds - this.startSeconds;
    this.tally.pacingErrors.add(sentSeconds - dueSeconds);
    this.contact.noteProbe(sentSeconds);
    this.schedule.advance(sentSeconds);
    if (!this.contact.isAbsent) return;
    this.channel.resolveAgain();
    // A run of so many probes keeps its rate, or it would not end when expected.
    if (this.settings.count === Infinity) this.schedule.dueSeconds += ABSENT_GAP_SECONDS;
  }

  private sendPair(): void {
    this.pairSchedule.advance(monotonicSeconds());
    const isAnswering = this.channel.heardAtSeconds !== null && !this.contact.isAbsent;
    // A run ends on a small probe, since a path that drops large packets would leave its end unanswered.
    if (!isAnswering || this.tally.sent + 2 >= this.settings.count) return;
    this.channel.send(this.tally.sent, [PAIR_PAYLOAD_BYTES, PAIR_PAYLOAD_BYTES], false);
    this.tally.sent += 2;
    this.tally.pairs++;
  }

  private review(atSeconds: number): void {
    this.reportAtSeconds = atSeconds + REPORT_EVERY_SECONDS;
    this.contact.review(atSeconds, this.ledger.restarts);
    // Probes are held back until their traits are known.
    if (this.mustAskKind()) this.query();
    else this.report(false);
  }

  /** Until a probe is lost on the way out, only a repeated number tells the two kinds of reflector apart. */
  private mustAskKind(): boolean {
    const { reflectorKind, answeredSeq } = this.ledger;
    return reflectorKind === 'unknown' && answeredSeq !== null && this.kindQueries < MOST_KIND_QUERIES;
  }

  private query(): void {
    if (this.ledger.answeredSeq === null) return;
    this.kindQueries++;
    this.channel.send(this.ledger.answeredSeq, [this.settings.payloadBytes], true);
  }

  /** If the last probes stay unanswered, a query finds out whether they arrived. */
  private async awaitLastReplies(): Promise<void> {
    const { ledger, channel } = this;
    const endSeconds = monotonicSeconds();
    let queriedAtSeconds = endSeconds;
    while (!ledger.isAnsweredToTheEnd || this.mustAskKind()) {
      await pause(CLOSING.pollMs);
      const atSeconds = monotonicSeconds();
      const quietSinceSeconds = Math.max(endSeconds, channel.heardAtSeconds ?? 0);
      if (atSeconds - quietSinceSeconds > FIRST_REPLY_SECONDS) break;
      if (this.link.isStopped() && atSeconds - endSeconds > CLOSING.afterStopSeconds) break;
      if (atSeconds - Math.max(quietSinceSeconds, queriedAtSeconds) > CLOSING.queryEverySeconds) {
        queriedAtSeconds = atSeconds;
        this.query();
      }
    }
    if (ledger.hasUnanswered) await pause(CLOSING.reorderingMs);
  }

  private report(isLast: boolean): void {
    const probes = new ProbeBuilder({ originSeconds: ORIGIN_SECONDS, receiverOffsetSeconds: 0 });
    const add: Sink = (seq, sentSeconds, receivedSeconds, payloadBytes) => {
      probes.add(seq, sentSeconds, receivedSeconds, frameBytes(payloadBytes, this.channel.address));
      if (payloadBytes !== this.settings.payloadBytes)
        this.pairSchedule.noteFate(isLost(receivedSeconds), monotonicSeconds());
    };
    let inFlight = 0;
    if (isLast) inFlight = this.ledger.close(monotonicSeconds(), add);
    else this.ledger.settle(monotonicSeconds(), add);

    const statistics = statisticsOf(this.settings, this.channel, this.tally);
    const duplicates = statistics.duplicates - this.reportedDuplicates;
    this.reportedDuplicates = statistics.duplicates;
    const details = {
      id: statistics.target,
      kind: statistics.protocol,
      duplicates,
      inFlight,
      traits: traitsOf(statistics),
    };
    this.link.report(flowOf(probes.view(), details), statistics);
  }
}
