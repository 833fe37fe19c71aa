import type { Report } from '../estimate/report.js';
import { wallClockSeconds } from './clock.js';
import type { Faults } from './faults.js';
import { Board } from './feed/board.js';
import { rowOf, stepPointOf } from './history/columns.js';
import { HistoryStore } from './history/history-store.js';
import type { HistoryRange, PathHistory } from './history/range.js';
import { Recorder } from './history/recorder.js';
import type { PathSettings } from './paths/watched-path.js';
import { Watcher, type WatcherSetUp } from './paths/watcher.js';
import type { ConfiguredPath, DaemonSettings } from './settings.js';

const STALE_CHECK_EVERY_MS = 500;

/** What an engine decides about the paths that it owns. */
export interface Ownership {
  owns: (path: string) => boolean;
  /** Takes each new estimate, and sees to it that it reaches the board. By default it is posted there at once. */
  publish?: WatcherSetUp['publish'];
  /** Where the history is kept; in memory if left out. */
  historyFile?: string;
}

/** The paths that this process estimates: their windows, their place on the board and their history. */
export class OwnPaths {
  readonly board: Board;
  readonly watcher: Watcher;
  /** Awaited before a path is forgotten, so that nothing feeds it any more. */
  stopInput: (path: string) => Promise<void> = () => Promise.resolve();
  readonly store: HistoryStore;
  private readonly staleCheck: NodeJS.Timeout;
  private configured: Map<string, PathSettings>;

  constructor(
    private readonly settings: DaemonSettings,
    private readonly ownership: Ownership,
    estimator: Pick<WatcherSetUp, 'analyze' | 'budget'>,
    readonly faults: Faults,
  ) {
    // The board hears of a probe only with the next estimate.
    const board = (this.board = new Board(settings.staleAfterSeconds + settings.everySeconds));
    this.store = new HistoryStore(ownership.historyFile, faults);
    const recorder = new Recorder(this.store);
    board.on('change', (path, change) => {
      if (change === 'removed') recorder.forget(path);
      if (change === 'estimate') board.noteTrouble(path, 'estimate', null);
      if (change === 'summary' && ownership.owns(path)) recorder.note(board.summary(path)!);
    });
    this.configured = new Map(settings.paths.map((path) => [path.name, path.settings]));
    this.watcher = new Watcher({
      ...settings,
      ...estimator,
      settingsOf: (path) => this.settingsOf(path),
      isConfigured: (path) => this.configured.has(path),
      publish: ownership.publish ?? ((estimate) => board.post(estimate)),
      onEvicted: (path) => board.remove(path),
      onLap: (path, report, arrivedSeconds) => recorder.noteLap(path, report, arrivedSeconds),
      onFailure: (path, cause) => {
        board.expect(path);
        board.noteTrouble(path, 'estimate', `the estimate failed: ${cause}`);
      },
    });
    this.staleCheck = setInterval(() => board.markStalePaths(), STALE_CHECK_EVERY_MS);
  }

  /** Lists the config file's paths, and gives every path its settings. One that left the file keeps what it has. */
  configure(paths: ConfiguredPath[]): void {
    const before = this.configured;
    this.configured = new Map(paths.map((path) => [path.name, path.settings]));
    for (const name of before.keys()) {
      if (!this.configured.has(name) && !this.watcher.get(name)?.revision && this.ownership.owns(name))
        this.board.remove(name);
    }
    for (const { name } of paths) if (this.ownership.owns(name)) this.board.expect(name);
    this.watcher.configure();
  }

  /** What the path's input knows to be wrong, or null. `isOutage`: it sends, and nothing comes back. */
  noteInputTrouble(path: string, reason: string | null, isOutage = false): void {
    if (reason !== null && this.ownership.owns(path)) this.board.expect(path);
    this.board.noteTrouble(path, 'input', reason);
    const watched = this.watcher.get(path);
    if (!isOutage || !watched) return;
    // After a restart, the last probe says nothing of when the outage began.
    watched.noteOutage(Math.max(watched.heardSeconds, wallClockSeconds() - this.settings.staleAfterSeconds));
  }

  /** It does not wait for the tick, so a reader sees what it has just posted. */
  async report(path: string): Promise<Report | undefined> {
    return (await this.watcher.currentReport(path)) ?? this.board.latest(path)?.report;
  }

  /** Where no history is kept, the board's recent estimates stand in for it. */
  async history(path: string, range: HistoryRange): Promise<PathHistory | undefined> {
    const stored = await this.store.range(path, range);
    if (stored || !(this.board.summary(path) ?? this.watcher.get(path))) return stored;
    const points = this.board
      .recentPoints(path)
      .filter(({ tickSeconds }) => tickSeconds >= range.fromSeconds && tickSeconds <= range.toSeconds)
      .slice(-range.points)
      .map((point) => stepPointOf(rowOf(point)));
    return { stepSeconds: this.settings.everySeconds, points, outages: [] };
  }

  /** Drops the path's window, listing and history, and tells whether it had any. Call `stopInput` first. */
  async forget(path: string): Promise<boolean> {
    const wasKnown = Boolean(this.board.summary(path) ?? this.watcher.get(path));
    this.watcher.remove(path);
    this.board.remove(path);
    return (await this.store.remove(path)) || wasKnown;
  }

  /** After the engine has published its last. */
  async close(): Promise<void> {
    clearInterval(this.staleCheck);
    await this.store.close();
  }

  private settingsOf(path: string): PathSettings {
    return this.configured.get(path) ?? this.settings.usualPath;
  }
}
