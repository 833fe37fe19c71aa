import { causeOf } from '../../common/errors.js';
import type { Report } from '../../estimate/report.js';
import { wallClockSeconds } from '../clock.js';
import { TooManyPathsError } from '../errors.js';
import { FEED_VERSION, type EstimateMessage } from '../feed/messages.js';
import type { Checkpoint, Journal } from './checkpoint.js';
import { WatchedPath, type Analyze, type PathSettings } from './watched-path.js';

/** Paths are spread over so many moments of the interval, so that their estimates do not all queue at once. */
const SLOTS = 100;
/** Shares no factor with SLOTS, and puts paths that appear one after the other far apart. */
const SLOT_STRIDE = 37;
const SILENCE_BEFORE_EVICTION_SECONDS = 86_400;

/** What a watcher works with. */
export interface WatcherSetUp {
  everySeconds: number;
  maxPaths: number;
  settingsOf: (path: string) => PathSettings;
  analyze: Analyze;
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
  publishedRevision: number;
  isBusy: boolean;
}

/** The paths that this process estimates, and the clock that publishes each one's estimate. */
export class Watcher {
  private readonly entries = new Map<string, Entry>();
  private readonly slots = Array.from({ length: SLOTS }, () => new Set<Entry>());
  private pathsAdded = 0;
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
    const path = new WatchedPath(
      name,
      { ...settingsOf(name), analyze, journal, onNotice, onLap },
      checkpoint,
    );
    const slot = this.slots[(this.pathsAdded++ * SLOT_STRIDE) % SLOTS];
    const entry = { path, slot, publishedRevision: 0, isBusy: false };
    this.entries.set(name, entry);
    slot.add(entry);
    return path;
  }

  remove(name: string): void {
    const entry = this.entries.get(name);
    entry?.slot.delete(entry);
    this.entries.delete(name);
  }

  startTicking(): void {
    const slotMs = (1000 * this.setUp.everySeconds) / SLOTS;
    const slotNow = (): number => Math.floor(performance.now() / slotMs);
    let done = slotNow();
    this.timer = setInterval(() => {
      const due = slotNow();
      for (let slot = Math.max(done, due - SLOTS) + 1; slot <= due; slot++) {
        const tickSeconds = wallClockSeconds() - (performance.now() - slot * slotMs) / 1000;
        for (const entry of this.slots[slot % SLOTS]) void this.tick(entry, tickSeconds);
      }
      done = due;
    }, slotMs);
  }

  /** Publishes what is new without waiting for its tick. */
  async publishAll(): Promise<void> {
    await Promise.all([...this.entries.values()].map((entry) => this.tick(entry, wallClockSeconds())));
  }

  stopTicking(): void {
    clearInterval(this.timer);
  }

  /** A path whose last estimate is still being worked out skips the tick, so overload builds no backlog. */
  private async tick(entry: Entry, tickSeconds: number): Promise<void> {
    const { name: path, revision, totals, heardSeconds, outages } = entry.path;
    if (entry.isBusy || revision === entry.publishedRevision) return;
    entry.isBusy = true;
    try {
      const report = await entry.path.report().catch((error: unknown) => {
        this.setUp.onNotice(`${path}: the estimate failed: ${causeOf(error)}`);
        this.setUp.onFailure?.(path, causeOf(error));
      });
      const head = { version: FEED_VERSION, type: 'estimate', path, tickSeconds, heardSeconds } as const;
      const { lastKnown } = entry.path;
      // The path may have been removed meanwhile.
      if (report && this.entries.get(path) === entry)
        await this.setUp.publish({ ...head, stale: false, totals, outages, lastKnown, report });
      entry.publishedRevision = revision;
    } catch {
      // The broker is away, which its connection tells of.
    } finally {
      entry.isBusy = false;
    }
  }
}
