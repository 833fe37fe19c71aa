import type { OwnPaths } from '../own-paths.js';
import type { Broker } from './broker.js';
import type { LatestWriter } from './latest-writer.js';
import type { Shard } from './subjects.js';

/** What the parts of one shard share. */
export interface Member {
  shard: Shard;
  broker: Broker;
  writer: LatestWriter;
  own: OwnPaths;
  /** Logs what may happen many times a second, but not that often. */
  complain: (message: string) => void;
}
