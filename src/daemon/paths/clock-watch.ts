import type { ProbeBatch } from '../../probes/batch.js';
import { sentAt } from './probe-lookup.js';
import type { ProbeWindow } from './window.js';

const EVIDENCE_SECONDS = 10;

/**
 * Notices that a sender's clock is behind the window where the sequence numbers do not show it, as after a reboot.
 * Its probes are then new and yet old, as those of a backlog are, but they come at the pace of real time.
 */
export class ClockWatch {
  private since: { arrivedSeconds: number; sentSeconds: number } | undefined;

  wasSetBack(news: ProbeBatch, window: ProbeWindow, arrivedSeconds: number): boolean {
    if (news.length === 0) return false;
    const now = { arrivedSeconds, sentSeconds: sentAt(news, news.length - 1) };
    if (now.sentSeconds >= window.newestSeconds) {
      this.since = undefined;
      return false;
    }
    const since = (this.since ??= now);
    const waitedSeconds = now.arrivedSeconds - since.arrivedSeconds;
    if (waitedSeconds < EVIDENCE_SECONDS) return false;
    const pace = (now.sentSeconds - since.sentSeconds) / waitedSeconds;
    const isRealTime = pace > 0.5 && pace < 2;
    this.since = isRealTime ? undefined : now;
    return isRealTime;
  }
}
