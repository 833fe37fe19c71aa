import type { Report } from '../estimate/report.js';
import type { HistoryPoint } from './feed/messages.js';
import type { HistoryRange, PathHistory } from './history/range.js';
import type { OwnPaths, Ownership } from './own-paths.js';
import type { Probes } from './paths/checkpoint.js';
import type { Receipt } from './paths/watched-path.js';

/**
 * Takes probes in and has them estimated: alone, or as one shard of a fleet. It answers for any path, and leaves
 * those that it owns to `OwnPaths`. It tells of its health through `Faults`. Each promise rejects with
 * `UnavailableError` while a disk, the broker or the path's shard is away.
 */
export interface Engine {
  /** Resolves once the probes are stored. In a fleet another shard may sift them, so only `accepted` is known. */
  accept(path: string, probes: Probes): Promise<Pick<Receipt, 'accepted'> & Partial<Receipt>>;
  /** Whether this process estimates the path. */
  owns(path: string): boolean;
  /** Where the path's tables are, if on our own disk. */
  folderOf(path: string): string | undefined;
  /** Undefined for a path with no probes. */
  report(path: string): Promise<Report | undefined>;
  /** Undefined for an unknown path. */
  history(path: string, range: HistoryRange): Promise<PathHistory | undefined>;
  /** The path's last estimates, for the feed's `history` message. */
  recentPoints(path: string): Promise<HistoryPoint[]>;
  /** Deletes all that is kept of the path, and tells whether there was anything. */
  remove(path: string): Promise<boolean>;
  /**
   * Told which paths' estimates the feed's clients want, whenever that may have changed; null for all.
   * An engine that does not put every estimate on the board must put these there, starting with the latest.
   */
  supply?(paths: ReadonlySet<string> | null): void;
  close(): Promise<void>;
}

/** Makes the paths that an engine owns. */
export type OwnPathsFactory = (ownership: Ownership) => OwnPaths;

/** An engine that has restored what was stored. */
export interface StartedEngine {
  engine: Engine;
  own: OwnPaths;
}
