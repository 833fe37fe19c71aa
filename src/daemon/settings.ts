import type { Writable } from 'node:stream';

import type { NatsAccess } from './fleet/broker.js';
import type { Shard } from './fleet/subjects.js';
import type { Input } from './inputs/inlet.js';
import type { PathSettings } from './paths/watched-path.js';
import type { Access } from './web/guard.js';

/** Where the broker is, and which share of the paths is ours. */
export interface FleetSettings {
  url: string;
  access: NatsAccess;
  shard: Shard;
}

/** A path of the config file. */
export interface ConfiguredPath {
  name: string;
  settings: PathSettings;
  /** Absent if its probes are posted, or if another shard runs it. `key` differs if the input does. */
  input?: { key: string; run: Input };
}

/** All that a daemon is started with. */
export interface DaemonSettings {
  host: string;
  port: number;
  access: Access;
  /** Of a path that the config file does not name. */
  usualPath: PathSettings;
  paths: ConfiguredPath[];
  everySeconds: number;
  staleAfterSeconds: number;
  maxPaths: number;
  maxClients: number;
  threads: number;
  storage?: { directory: string; rotateBytes: number; keepSeconds?: number };
  fleet?: FleetSettings;
  /** Gets every estimate as a line of JSON. */
  lines?: Writable;
  onNotice: (message: string) => void;
}
