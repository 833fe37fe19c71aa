import { causeOf } from '../../common/errors.js';
import type { Report } from '../../estimate/report.js';
import { wallClockSeconds } from '../clock.js';
import { TooManyPathsError } from '../errors.js';
import { FEED_VERSION, type EstimateMessage } from '../feed/messages.js';
import type { AnalysisBudget } from './analysis-budget.js';
import type { Checkpoint, Journal } from './checkpoint.js';
import { refreshed } from './refresh.js';
import { WatchedPath, type Analyze, type PathSettings } from './watched-path.js';

/** Paths are spread over so many moments of the interval, so that their estimates do not all queue at once. */
const SLOTS = 100;
/** Shares no factor with SLOTS, and puts paths that appear one after the other far apart. */
const SLOT_STRIDE = 37;
const SILENCE_BEFORE_EVICTION_SECONDS = 86_400;
/** One tick with no news may only be a post that came a moment late. */
const QUIET_TICKS = 2;
/** A path that was heard within so many ticks is expected to ask for analyses. */
const ACTIVE_TICKS = 10;

/** What a watcher works with. */
export interface WatcherSetUp {
  everySeconds: number;
  maxPaths: number;
  settingsOf: (path: string) => PathSettings;
  analyze: Analyze;
  /** Without one, every tick is a full analysis. */
  budget?: Pick<AnalysisBudget, 'strideFor' | 'isBacklogged'>;
  /** If this fails, the estimate is published again at the path's next tick. */
  publish: (estimate: EstimateMessage) => void | Promise<void>;
  /** A path of the config file never gives way to another. */
  isConfigured?: (path: string) => boolean;
  onEvicted: (path: string) => void;
  /** See `WatchedPath`. */
  onLap?: (path: string, report: Report, arrivedSeconds: number) => void;
  /** Told why a path's estimate failed. */
  onFailure?: (path: string, cause: string) => void;
  onNotice: (message: string) => void;
}

interface Entry {
  path: WatchedPath;
  slot: Set<Entry>;
  /** Spreads the paths' full analyses over the rounds. */
  ordinal: number;
  /** The last full analysis that was published, and whether a refresh of it has been since. */
  analysis?: { report: Report; tickSeconds: number };
  wasRefreshed?: boolean;
  isDue?: boolean;
  publishedRevision: number;
  isBusy: boolean;
}

/** The paths that this process estimates, and the clock that publishes each one's estimate. */
export class Watcher {
  private readonly entries = new Map<string, Entry>();
  private readonly slots = Array.from({ length: SLOTS }, () => new Set<Entry>());
  private pathsAdded = 0;
  /** In a round each path has one tick. Its turn for a full analysis comes once in `stride` rounds. */
  private round = 0;
  private stride = 1;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly setUp: WatcherSetUp) {}

  get(name: string): WatchedPath | undefined {
    return this.entries.get(name)?.path;
  }

  paths(): WatchedPath[] {
    return [...this.entries.values()].map(({ path }) => path);
  }

  /** Undefined for a path that has no probes here, and while the windows are being rebuilt. */
  currentReport(name: string): Promise<Report> | undefined {
    const path = this.get(name);
    return this.timer && path?.revision ? path.report() : undefined;
  }

  /** Throws unless there is room for one more path. One that has long been silent gives way. */
  private makeRoom(): void {
    if (this.entries.size < this.setUp.maxPaths) return;
    const silentSince = wallClockSeconds() - SILENCE_BEFORE_EVICTION_SECONDS;
    for (const [name, entry] of this.entries) {
      if (entry.path.heardSeconds === 0 || entry.path.heardSeconds > silentSince) continue;
      if (this.setUp.isConfigured?.(name)) continue;
      this.remove(name);
      return this.setUp.onEvicted(name);
    }
    throw new TooManyPathsError(`the daemon already watches ${this.setUp.maxPaths} paths (--max-paths)`);
  }

  add(name: string, journal?: Journal, checkpoint?: Checkpoint): WatchedPath {
    this.makeRoom();
    const { analyze, settingsOf, onNotice } = this.setUp;
    const onLap = this.setUp.onLap?.bind(undefined, name);
    // Paths that started together end their laps together, which a busy daemon could not keep up with.
    const spareReport = (): Report | undefined =>
      this.stride > 1 || this.setUp.budget?.isBacklogged
        ? this.entries.get(name)?.analysis?.report
        : undefined;
    const path = new WatchedPath(
      name,
      { ...settingsOf(name), analyze, journal, onNotice, onLap, spareReport },
      checkpoint,
    );
    const ordinal = this.pathsAdded++;
    const slot = this.slots[(ordinal * SLOT_STRIDE) % SLOTS];
    const entry = { path, slot, ordinal, publishedRevision: 0, isBusy: false };
    this.entries.set(name, entry);
    slot.add(entry);
    return path;
  }

  remove(name: string): void {
    const entry = this.entries.get(name);
    entry?.slot.delete(entry);
    this.entries.delete(name);
  }

  /** Gives every path its settings anew. */
  configure(): void {
    for (const entry of this.entries.values()) {
      if (entry.path.configure(this.setUp.settingsOf(entry.path.name))) entry.analysis = undefined;
    }
  }

  startTicking(): void {
    const slotMs = (1000 * this.setUp.everySeconds) / SLOTS;
    const slotNow = (): number => Math.floor(performance.now() / slotMs);
    let done = slotNow();
    this.timer = setInterval(() => {
      const due = slotNow();
      for (let slot = Math.max(done, due - SLOTS) + 1; slot <= due; slot++) {
        if (slot % SLOTS === 0) this.startRound();
        const tickSeconds = wallClockSeconds() - (performance.now() - slot * slotMs) / 1000;
        for (const entry of this.slots[slot % SLOTS])
          void this.tick(entry, tickSeconds, this.isTurnOf(entry));
      }
      done = due;
    }, slotMs);
  }

  /** Publishes what is new, analyzed in full, without waiting for its tick. */
  async publishAll(): Promise<void> {
    await Promise.all([...this.entries.values()].map((entry) => this.tick(entry, wallClockSeconds(), true)));
  }

  stopTicking(): void {
    clearInterval(this.timer);
  }

  private startRound(): void {
    this.round++;
    const sinceSeconds = wallClockSeconds() - ACTIVE_TICKS * this.setUp.everySeconds;
    const activePaths = this.paths().filter(({ heardSeconds }) => heardSeconds >= sinceSeconds).length;
    this.stride = this.setUp.budget?.strideFor(activePaths) ?? 1;
  }

  /** A path that has gone quiet is due too, so that the last word on it is that of `analyze`. A backlog defers turns. */
  private isTurnOf(entry: Entry): boolean {
    const { path, ordinal, publishedRevision } = entry;
    const silentSeconds = wallClockSeconds() - path.heardSeconds;
    const isQuiet =
      path.revision === publishedRevision && silentSeconds > QUIET_TICKS * this.setUp.everySeconds;
    entry.isDue ||= isQuiet || (this.round + ordinal) % this.stride === 0;
    return entry.isDue && !this.setUp.budget?.isBacklogged;
  }

  /** A path whose last estimate is still being worked out skips the tick, so overload builds no backlog. */
  private async tick(entry: Entry, tickSeconds: number, isTurn: boolean): Promise<void> {
    const { name: path, revision, totals, heardSeconds, outages } = entry.path;
    const isOwed = revision !== entry.publishedRevision || (isTurn && entry.wasRefreshed);
    if (entry.isBusy || !isOwed) return;
    entry.isBusy = true;
    try {
      const refresh = !isTurn && entry.analysis && refreshed(entry.analysis.report, entry.path.probes());
      const report = refresh || (await this.analyze(entry, tickSeconds));
      const head = { version: FEED_VERSION, type: 'estimate', path, tickSeconds, heardSeconds } as const;
      const known = {
        analyzedSeconds: entry.analysis?.tickSeconds,
        outages,
        lastKnown: entry.path.lastKnown,
      };
      // The path may have been removed meanwhile.
      if (report && this.entries.get(path) === entry)
        await this.setUp.publish({ ...head, stale: false, totals, ...known, report });
      entry.publishedRevision = revision;
      entry.wasRefreshed = Boolean(refresh);
    } catch {
      // The broker is away, which its connection tells of.
    } finally {
      entry.isBusy = false;
    }
  }

  private async analyze(entry: Entry, tickSeconds: number): Promise<Report | undefined> {
    try {
      entry.analysis = { report: await entry.path.report(), tickSeconds };
      entry.isDue = false;
    } catch (error) {
      entry.analysis = undefined;
      this.setUp.onNotice(`${entry.path.name}: the estimate failed: ${causeOf(error)}`);
      this.setUp.onFailure?.(entry.path.name, causeOf(error));
    }
    return entry.analysis?.report;
  }
}
