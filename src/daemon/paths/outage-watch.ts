import { isLost, type ProbeBatch } from '../../probes/batch.js';
import type { Outages } from '../feed/messages.js';
import { firstSentFrom, sentAt } from './probe-lookup.js';

/** A full queue still lets some probes through within this time. */
const MIN_OUTAGE_SECONDS = 1;
/** Fewer sparse probes are lost in a row by chance: five, at a loss rate of 10 %, once in 100,000. */
const MIN_LOST_PROBES = 5;

/** Counts the times when nothing got through. Its times are the daemon's, in seconds since 1970. */
export class OutageWatch {
  /** The losses since the last arrival. */
  private run: { firstSentSeconds: number; probes: number } | undefined;

  constructor(public outages: Outages = { count: 0, latest: null }) {}

  /** Looks at the probes sent from `fromSeconds` on. The last of them was sent just before `arrivedSeconds`. */
  observe(probes: ProbeBatch, fromSeconds: number, arrivedSeconds: number): void {
    const leadSeconds = arrivedSeconds - sentAt(probes, probes.length - 1);
    for (let i = firstSentFrom(probes, fromSeconds); i < probes.length; i++) {
      const sentSeconds = sentAt(probes, i);
      if (isLost(probes.receivedSeconds[i])) {
        const run = (this.run ??= { firstSentSeconds: sentSeconds, probes: 0 });
        const isLong = sentSeconds - run.firstSentSeconds >= MIN_OUTAGE_SECONDS;
        if (++run.probes >= MIN_LOST_PROBES && isLong) this.begin(run.firstSentSeconds + leadSeconds);
      } else {
        this.run = undefined;
        this.end(sentSeconds + leadSeconds);
      }
    }
  }

  /** Tells whether the outage is a new one. The next probe that arrives ends it. */
  begin(startSeconds: number): boolean {
    if (this.outages.latest?.endSeconds === null) return false;
    this.outages = { count: this.outages.count + 1, latest: { startSeconds, endSeconds: null } };
    return true;
  }

  private end(endSeconds: number): void {
    const { count, latest } = this.outages;
    if (latest?.endSeconds !== null) return;
    this.outages = { count, latest: { ...latest, endSeconds: Math.max(endSeconds, latest.startSeconds) } };
  }
}
