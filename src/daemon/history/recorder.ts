import type { Report } from '../../estimate/report.js';
import { wallClockSeconds } from '../clock.js';
import { pointOf, type Outages, type PathSummary } from '../feed/messages.js';
import { endSecondsOf } from '../paths/last-known.js';
import type { HistoryStore } from './history-store.js';
import { TIERS, type Spell } from './range.js';

/** A window that ended this long ago was not published in its time. */
const PAST_SECONDS = 10;
/** Probes that come this many times faster than they were sent are a backlog. */
const BACKLOG_PACE = 4;

interface Noted {
  heardSeconds?: number;
  outage?: Outages['latest'];
  outageReason?: string | null;
  /** While the path is stale or has never answered. */
  silence?: Spell;
  lap?: { endSeconds: number; arrivedSeconds: number };
}

/** Decides what of the paths' news goes into their history. */
export class Recorder {
  private readonly paths = new Map<string, Noted>();

  constructor(private readonly store: Pick<HistoryStore, 'addPoint' | 'addSpell'>) {}

  /** Takes a path's summary whenever it may have changed. */
  note(summary: PathSummary): void {
    const { name, heardSeconds, stale, latest } = summary;
    const noted = this.notedOf(name);
    // A window that is published again, as after a restart, says nothing of the present.
    if (heardSeconds !== noted.heardSeconds && !stale) this.store.addPoint(name, latest);
    noted.heardSeconds = heardSeconds;
    this.noteOutage(noted, summary);
    this.noteSilence(noted, summary);
  }

  /**
   * Fills the gap that a backlog covers. Its windows pass too fast to be published, so each lap's report is
   * entered at the time when its probes were sent, if the sender's clock tells the date.
   */
  noteLap(path: string, report: Report, arrivedSeconds: number): void {
    const noted = this.notedOf(path);
    const endSeconds = endSecondsOf(report);
    const before = noted.lap;
    noted.lap = { endSeconds, arrivedSeconds };
    const isFast =
      before && BACKLOG_PACE * (arrivedSeconds - before.arrivedSeconds) < endSeconds - before.endSeconds;
    const isDated =
      endSeconds < arrivedSeconds && endSeconds > arrivedSeconds - TIERS[TIERS.length - 1].keptSeconds;
    const tickSeconds = isFast && isDated ? endSeconds : arrivedSeconds;
    if (tickSeconds < wallClockSeconds() - PAST_SECONDS)
      this.store.addPoint(path, pointOf({ tickSeconds, report }));
  }

  /** Ends the path's open spell, as nobody watches it any more. */
  forget(path: string): void {
    const silence = this.paths.get(path)?.silence;
    if (silence) this.store.addSpell(path, { ...silence, endSeconds: wallClockSeconds() });
    this.paths.delete(path);
  }

  private notedOf(path: string): Noted {
    const noted = this.paths.get(path) ?? {};
    this.paths.set(path, noted);
    return noted;
  }

  private noteOutage(noted: Noted, { name, state, reason, outages: { latest } }: PathSummary): void {
    const { outage } = noted;
    const isSame = latest?.startSeconds === outage?.startSeconds;
    if (!latest || (isSame && latest.endSeconds === outage?.endSeconds)) return;
    const ended = { state: 'outage', reason: noted.outageReason ?? null } as const;
    // One post can end an outage and start the next.
    if (!isSame && outage?.endSeconds === null)
      this.store.addSpell(name, { ...ended, ...outage, endSeconds: latest.startSeconds });
    if (!isSame) noted.outageReason = state === 'outage' ? reason : 'probes were sent, and none arrived';
    noted.outage = latest;
    this.store.addSpell(name, { state: 'outage', reason: noted.outageReason ?? null, ...latest });
  }

  private noteSilence(noted: Noted, { name, state, reason, sinceSeconds }: PathSummary): void {
    const { silence } = noted;
    if (silence?.state === state && silence.reason === reason) return;
    if (silence && silence.state !== state) {
      const endSeconds = wallClockSeconds();
      // Every configured path starts with no answer. Such a spell is entered with no length, and not shown.
      const isStart = silence.state === 'never-answered' && endSeconds - silence.startSeconds < PAST_SECONDS;
      this.store.addSpell(name, { ...silence, endSeconds: isStart ? silence.startSeconds : endSeconds });
    }
    const isSilent = state === 'stale' || state === 'never-answered';
    noted.silence = isSilent ? { state, reason, startSeconds: sinceSeconds, endSeconds: null } : undefined;
    if (noted.silence) this.store.addSpell(name, noted.silence);
  }
}
