import { isDeepStrictEqual } from 'node:util';
import type { AnalyzeOptions, Report } from '../../estimate/report.js';
import { sliceBatch, type ProbeBatch } from '../../probes/batch.js';
import { flowOf, PLAIN_TRAITS, type ProbeFlow } from '../../probes/flow.js';
import type { LastKnown, Outages, Totals } from '../feed/messages.js';
import { Turns } from '../turns.js';
import { CHECKPOINT_VERSION, type Checkpoint, type Journal, type Probes } from './checkpoint.js';
import { endSecondsOf } from './last-known.js';
import { Memory } from './memory.js';
import { OutageWatch } from './outage-watch.js';
import { firstSentFrom, SAME_INSTANT_SECONDS, sentAt } from './probe-lookup.js';
import { MAX_NEW_SHARE } from './refresh.js';
import { Timeline } from './timeline.js';

/** The estimator, wherever it runs. */
export type Analyze = (flow: ProbeFlow, options: AnalyzeOptions) => Promise<Report>;

/** What the user has chosen for a path. */
export interface PathSettings {
  windowSeconds: number;
  options: AnalyzeOptions;
}

interface PathSetUp extends PathSettings {
  analyze: Analyze;
  journal?: Journal;
  /** While analyses are scarce, the last one. A lap that ends soon after it learns from that, and needs none of its own. */
  spareReport?: () => Report | undefined;
  /** Told when the sender's clock misbehaves. */
  onNotice?: (message: string) => void;
  /** Gets the report at the end of each lap, with the time at which the lap's last post came. */
  onLap?: (report: Report, arrivedSeconds: number) => void;
}

/** What became of one post's probes. The `late` ones are among the `accepted`, and older than the window. */
export interface Receipt {
  accepted: number;
  duplicates: number;
  late: number;
}

/**
 * One path's window, and what it remembers beyond it.
 *
 * The sender's time is cut into laps, and what later windows are reminded of is learned at the end of each, not
 * from the estimates as they are published. So, unless the daemon is busy, it depends on the probes alone. The
 * first lap is a whole window, so a trace that fits gives exactly what `analyze` gives. Later laps are half a
 * window, so that each window overlaps the one that its base delay came from.
 */
export class WatchedPath {
  totals: Totals = { sent: 0, lost: 0, recovered: 0 };
  /** When a new probe last came, by our clock. */
  heardSeconds = 0;
  /** Changes whenever the estimate may have. */
  revision = 0;

  private timeline: Timeline;
  private traits = PLAIN_TRAITS;
  private lapEndSeconds: number | null = null;
  private lapsFrom: Checkpoint['lapsFrom'] = [0, 0, 0];
  private readonly memory: Memory;
  private readonly outageWatch: OutageWatch;
  private latest: { revision: number; report: Promise<Report> } | undefined;
  private savedRevision = 0;
  private readonly turns = new Turns();
  private readonly tell = (news: string): void => this.setUp.onNotice?.(`${this.name}: ${news}`);

  constructor(
    readonly name: string,
    private setUp: PathSetUp,
    checkpoint?: Checkpoint,
  ) {
    this.timeline = new Timeline(setUp.windowSeconds, this.tell, checkpoint?.runs);
    this.memory = new Memory(checkpoint);
    this.outageWatch = new OutageWatch(checkpoint?.outages);
    if (!checkpoint) return;
    this.totals = checkpoint.totals;
    this.heardSeconds = checkpoint.heardSeconds;
    this.traits = checkpoint.traits;
    this.lapEndSeconds = checkpoint.lapEndSeconds;
    this.lapsFrom = checkpoint.lapsFrom;
    // It has something to show even if its probes have been deleted.
    if (this.totals.sent > 0) this.revision++;
  }

  get lastKnown(): LastKnown {
    return this.memory.lastKnown;
  }

  get outages(): Outages {
    return this.outageWatch.outages;
  }

  /** The window as it stands. The batch is never changed afterwards. */
  probes(): ProbeBatch {
    return this.timeline.window.probes();
  }

  /** Tells whether anything has changed. The probes stay, and a window that has grown fills as more come. */
  configure(settings: PathSettings): boolean {
    const { windowSeconds, options } = this.setUp;
    if (isDeepStrictEqual({ windowSeconds, options }, settings)) return false;
    this.setUp = { ...this.setUp, ...settings };
    this.timeline.window.resize(settings.windowSeconds);
    if (this.lapEndSeconds !== null && !this.timeline.window.isEmpty)
      this.lapEndSeconds = Math.min(
        this.lapEndSeconds,
        this.timeline.window.newestSeconds + settings.windowSeconds,
      );
    if (this.revision > 0) this.revision++;
    return true;
  }

  /** For a sender that cannot tell which way its probes vanish, and so reports none of them. */
  noteOutage(startSeconds: number): void {
    if (this.revision > 0 && this.outageWatch.begin(startSeconds)) this.revision++;
  }

  /** Puts back probes that the checkpoint has already counted. */
  refill(probes: ProbeBatch): void {
    this.timeline.refill(probes, this.traits, this.lapEndSeconds ?? -Infinity);
    this.revision++;
  }

  /** Resolves once the probes are in the journal. Posts take turns, so each is checked against the last. */
  accept(probes: Probes, arrivedSeconds: number): Promise<Receipt> {
    return this.turns.run(this.name, () => this.take(probes, arrivedSeconds));
  }

  /** The estimate of the window as it stands. */
  report(): Promise<Report> {
    if (this.latest?.revision !== this.revision) {
      const { options, analyze } = this.setUp;
      const flow = flowOf(this.timeline.window.probes(), { id: this.name, traits: this.traits });
      const report = this.memory.estimate(
        (reminders) => analyze(flow, { ...options, ...reminders }),
        this.heardSeconds,
      );
      this.latest = { revision: this.revision, report };
    }
    return this.latest.report;
  }

  /** Stores what the path remembers. Unless `isForced`, it does so only if that has changed. */
  saveCheckpoint(isForced = false): Promise<void> {
    return this.turns.run(this.name, async () => {
      if (isForced || this.savedRevision !== this.revision) await this.save();
    });
  }

  private async take({ probes, traits }: Probes, arrivedSeconds: number): Promise<Receipt> {
    const isSameKind = traits.delay === this.traits.delay && traits.load === this.traits.load;
    const sifted = isSameKind || probes.length === 0 ? this.timeline.sift(probes, arrivedSeconds) : undefined;
    if (!sifted) {
      [this.traits, this.heardSeconds] = [traits, arrivedSeconds];
      await this.startAfresh();
      return this.take({ probes, traits }, arrivedSeconds);
    }
    const { news, gain } = sifted;
    const receipt = { accepted: news.length, duplicates: probes.length - news.length, late: 0 };
    if (news.length === 0) return receipt;

    const postFrom = this.setUp.journal?.position ?? 0;
    await this.setUp.journal?.append({ probes: news, traits });
    const { sent, lost, recovered } = this.totals;
    this.totals = { sent: sent + gain.sent, lost: lost + gain.lost, recovered: recovered + gain.recovered };
    this.traits = traits;
    const lapsBefore = this.lapsFrom;
    for (const stretch of this.timeline.stretchesOf(news, traits, arrivedSeconds - this.heardSeconds)) {
      if (stretch.setBackSeconds > 0) this.memory.forgetClock();
      if (this.lapEndSeconds !== null) this.lapEndSeconds -= stretch.setBackSeconds;
      receipt.late += await this.advance(stretch.probes, arrivedSeconds, postFrom);
    }
    if (this.lapsFrom !== lapsBefore) await this.save();
    return receipt;
  }

  /** Adds the probes a lap at a time, and returns how many of them are older than the window. */
  private async advance(probes: ProbeBatch, arrivedSeconds: number, postFrom: number): Promise<number> {
    if (probes.length === 0) return 0;
    const late = firstSentFrom(probes, this.timeline.window.startSeconds);
    if (late < probes.length) this.heardSeconds = arrivedSeconds;
    this.outageWatch.observe(probes, this.timeline.window.newestSeconds, arrivedSeconds);
    this.lapEndSeconds ??= sentAt(probes, 0) + this.setUp.windowSeconds;
    for (let rest = probes; ;) {
      const inLap = firstSentFrom(rest, this.lapEndSeconds + SAME_INSTANT_SECONDS);
      if (inLap > 0) this.addToWindow(sliceBatch(rest, 0, inLap));
      if (inLap === rest.length) return late;
      // An estimate that fails is told of when it is published, and must not keep probes out.
      const report = this.standInForLap() ?? (await this.report().catch(() => undefined));
      if (report) this.memory.endLap(report, arrivedSeconds);
      if (report) this.setUp.onLap?.(report, arrivedSeconds);
      this.lapsFrom = [this.lapsFrom[1], this.lapsFrom[2], postFrom];
      this.lapEndSeconds = sentAt(rest, inLap) + this.setUp.windowSeconds / 2;
      this.addToWindow(sliceBatch(rest, inLap, inLap + 1));
      rest = sliceBatch(rest, inLap + 1);
    }
  }

  private standInForLap(): Report | undefined {
    const report = this.setUp.spareReport?.();
    if (!report) return undefined;
    const ageSeconds = this.timeline.window.newestSeconds - endSecondsOf(report);
    return ageSeconds > -SAME_INSTANT_SECONDS && ageSeconds < MAX_NEW_SHARE * this.setUp.windowSeconds
      ? report
      : undefined;
  }

  private addToWindow(probes: ProbeBatch): void {
    this.timeline.window.add(probes);
    this.revision++;
  }

  /** For probes that cannot be compared with those before them. The totals and the last known figures carry on. */
  private async startAfresh(): Promise<void> {
    this.timeline = new Timeline(this.setUp.windowSeconds, this.tell);
    this.memory.forgetClock();
    this.lapEndSeconds = null;
    const position = this.setUp.journal?.position ?? 0;
    this.lapsFrom = [position, position, position];
    await this.save();
  }

  private async save(): Promise<void> {
    const { name: path, traits, totals, heardSeconds, outages, lapEndSeconds, lapsFrom, revision } = this;
    const { journal } = this.setUp;
    const state = {
      traits,
      totals,
      heardSeconds,
      outages,
      lapEndSeconds,
      lapsFrom,
      runs: this.timeline.seen.runs,
    };
    await journal?.save({
      version: CHECKPOINT_VERSION,
      path,
      ...state,
      ...this.memory.stored,
      upTo: journal.position,
    });
    this.savedRevision = revision;
  }
}
