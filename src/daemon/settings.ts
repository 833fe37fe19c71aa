import type { Writable } from 'node:stream';

import type { NatsAccess } from './fleet/broker.js';
import type { Shard } from './fleet/subjects.js';
import type { PathSettings } from './paths/watched-path.js';
import type { Access } from './web/guard.js';

export interface FleetSettings {
  url: string;
  access: NatsAccess;
  shard: Shard;
}

export interface DaemonSettings {
  host: string;
  port: number;
  access: Access;
  /** Of a path that has no window of its own. */
  windowSeconds: number;
  everySeconds: number;
  staleAfterSeconds: number;
  settingsOf: (path: string) => PathSettings;
  maxPaths: number;
  maxClients: number;
  threads: number;
  storage?: { directory: string; rotateBytes: number; keepSeconds?: number };
  fleet?: FleetSettings;
  /** Gets every estimate as a line of JSON. */
  lines?: Writable;
  onNotice: (message: string) => void;
}
