import type { AnalyzeOptions, BaseDelay, Report } from '../../estimate/report.js';
import { sliceBatch, type ProbeBatch } from '../../probes/batch.js';
import { flowOf, PLAIN_TRAITS, type ProbeFlow, type ProbeTraits } from '../../probes/flow.js';
import type { Totals } from '../feed/messages.js';
import { CHECKPOINT_VERSION, type Checkpoint, type Journal, type Probes } from './checkpoint.js';
import { ClockWatch } from './clock-watch.js';
import { firstSentFrom, SAME_INSTANT_SECONDS, sentAt } from './probe-lookup.js';
import { SeenRuns } from './seen-runs.js';
import { sift } from './sift.js';
import { ProbeWindow } from './window.js';

export type Analyze = (flow: ProbeFlow, options: AnalyzeOptions) => Promise<Report>;

export interface PathSettings {
  windowSeconds: number;
  options: AnalyzeOptions;
}

interface PathSetUp extends PathSettings {
  analyze: Analyze;
  journal?: Journal;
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
 * The sender's time is cut into laps, and the base delay to remember is learned at the end of each, not from
 * the estimates as they are published. So it depends on the probes alone, however fast they came. The first
 * lap is a whole window, so a trace that fits gives exactly what `analyze` gives. Later laps are half a
 * window, so that each window overlaps the one that its base delay came from.
 */
export class WatchedPath {
  totals: Totals = { sent: 0, lost: 0, recovered: 0 };
  /** When a new probe last came, by our clock. */
  heardSeconds = 0;
  /** Changes whenever the estimate may have. */
  revision = 0;

  private window: ProbeWindow;
  private seen = new SeenRuns();
  private traits = PLAIN_TRAITS;
  private base: BaseDelay | null = null;
  private lapEndSeconds: number | null = null;
  private lapsFrom: Checkpoint['lapsFrom'] = [0, 0, 0];
  private readonly clockWatch = new ClockWatch();
  private latest: { revision: number; report: Promise<Report> } | undefined;
  private lastPost: Promise<unknown> = Promise.resolve();

  constructor(
    readonly name: string,
    private readonly setUp: PathSetUp,
    checkpoint?: Checkpoint,
  ) {
    this.window = new ProbeWindow(setUp.windowSeconds);
    if (!checkpoint) return;
    this.totals = checkpoint.totals;
    this.heardSeconds = checkpoint.heardSeconds;
    this.seen = new SeenRuns(checkpoint.runs);
    this.traits = checkpoint.traits;
    this.base = checkpoint.base;
    this.lapEndSeconds = checkpoint.lapEndSeconds;
    this.lapsFrom = checkpoint.lapsFrom;
  }

  /** Puts back probes that the checkpoint has already counted. */
  refill(probes: ProbeBatch): void {
    this.window.add(probes);
    this.revision++;
  }

  /** Resolves once the probes are in the journal. Posts take turns, so each is checked against the last. */
  accept(probes: Probes, arrivedSeconds: number): Promise<Receipt> {
    const receipt = this.lastPost.then(() => this.take(probes, arrivedSeconds));
    this.lastPost = receipt.catch(() => undefined);
    return receipt;
  }

  /** The estimate of the window as it stands. */
  report(): Promise<Report> {
    if (this.latest?.revision !== this.revision) {
      const { options, analyze } = this.setUp;
      const flow = flowOf(this.window.probes(), { id: this.name, traits: this.traits });
      const report = analyze(flow, { ...options, rememberedBase: this.base });
      this.latest = { revision: this.revision, report };
    }
    return this.latest.report;
  }

  private async take({ probes, traits }: Probes, arrivedSeconds: number): Promise<Receipt> {
    let sifted = sift(probes, this.window, this.seen);
    const isAnotherKind = probes.length > 0 && traits.delay !== this.traits.delay;
    if (isAnotherKind || this.clockWatch.wasSetBack(sifted, arrivedSeconds)) {
      this.heardSeconds = arrivedSeconds;
      await this.startAfresh(traits);
      sifted = sift(probes, this.window, this.seen);
    }
    const { news, gain, late } = sifted;
    if (news.length > 0) {
      const postFrom = this.setUp.journal?.position ?? 0;
      await this.setUp.journal?.append({ probes: news, traits });
      const { sent, lost, recovered } = this.totals;
      this.totals = { sent: sent + gain.sent, lost: lost + gain.lost, recovered: recovered + gain.recovered };
      this.traits = traits;
      this.seen.add(news);
      if (late < news.length) this.heardSeconds = arrivedSeconds;
      if (await this.advance(news, postFrom)) await this.saveCheckpoint();
    }
    return { accepted: news.length, duplicates: probes.length - news.length, late };
  }

  /** Adds the probes a lap at a time, and tells whether a lap ended. */
  private async advance(probes: ProbeBatch, postFrom: number): Promise<boolean> {
    const { windowSeconds } = this.setUp;
    const firstLapEnd = (this.lapEndSeconds ??= sentAt(probes, 0) + windowSeconds);
    for (let rest = probes; ;) {
      const inLap = firstSentFrom(rest, this.lapEndSeconds + SAME_INSTANT_SECONDS);
      if (inLap > 0) this.refill(sliceBatch(rest, 0, inLap));
      if (inLap === rest.length) return this.lapEndSeconds !== firstLapEnd;
      // An estimate that fails is told of when it is published, and must not keep probes out.
      this.base = (await this.report().catch(() => undefined))?.baseDelay ?? this.base;
      this.lapsFrom = [this.lapsFrom[1], this.lapsFrom[2], postFrom];
      this.lapEndSeconds = sentAt(rest, inLap) + windowSeconds / 2;
      this.refill(sliceBatch(rest, inLap, inLap + 1));
      rest = sliceBatch(rest, inLap + 1);
    }
  }

  /** For probes that cannot be compared with those before them. Only the totals carry on. */
  private async startAfresh(traits: ProbeTraits): Promise<void> {
    this.window = new ProbeWindow(this.setUp.windowSeconds);
    this.seen = new SeenRuns();
    this.traits = traits;
    this.base = this.lapEndSeconds = null;
    const position = this.setUp.journal?.position ?? 0;
    this.lapsFrom = [position, position, position];
    await this.saveCheckpoint();
  }

  /** Not while a post is being taken. */
  async saveCheckpoint(): Promise<void> {
    const { name: path, traits, totals, heardSeconds, base, lapEndSeconds, lapsFrom } = this;
    const { journal } = this.setUp;
    const memory = { traits, totals, heardSeconds, base, lapEndSeconds, lapsFrom, runs: this.seen.runs };
    await journal?.save({ version: CHECKPOINT_VERSION, path, ...memory, upTo: journal.position });
  }
}
