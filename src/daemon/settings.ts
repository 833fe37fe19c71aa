import type { Writable } from 'node:stream';
import type { AnalyzeOptions } from '../estimate/report.js';
import type { NatsAccess } from './fleet/broker.js';
import type { Shard } from './fleet/subjects.js';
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
  windowSeconds: number;
  everySeconds: number;
  staleAfterSeconds: number;
  optionsOf: (path: string) => AnalyzeOptions;
  maxPaths: number;
  maxClients: number;
  threads: number;
  storage?: { directory: string; rotateBytes: number; keepSeconds?: number };
  fleet?: FleetSettings;
  /** Gets every estimate as a line of JSON. */
  lines?: Writable;
  onNotice: (message: string) => void;
}
