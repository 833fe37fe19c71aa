import type { Probes } from './paths/checkpoint.js';
import type { Receipt } from './paths/watched-path.js';

/** Takes probes in and has them estimated: alone, or as one shard of a fleet. */
export interface Engine {
  /** Resolves once the probes are stored. In a fleet another shard may sift them, so only `accepted` is known. */
  accept(path: string, probes: Probes): Promise<Pick<Receipt, 'accepted'> & Partial<Receipt>>;
  /** Whether this process estimates the path. */
  owns(path: string): boolean;
  /** Where the path's tables are, if on our own disk. */
  folderOf(path: string): string | undefined;
  /** Whether probes can be stored just now. */
  isHealthy(): boolean;
  close(): Promise<void>;
}
