import type { Argv } from 'yargs';
import { UsageError } from '../../common/errors.js';
import type { Shard } from '../../daemon/fleet/subjects.js';
import { estimatorOptions, numberOption, sizeOption, textOption, timeOption } from '../shared/options.js';
import { accessOptions, type AccessFlags } from '../shared/sink-options.js';
import { flowOption, readerOptions, type TraceFlags } from '../shared/trace-options.js';

/** The flags of `serve`. Times are in seconds, sizes in bytes and rates in bit/s. */
export interface ServeFlags extends AccessFlags, Omit<TraceFlags, 'trace' | 'receiver'> {
  input?: string;
  demo?: boolean;
  config?: string;
  replay?: string;
  speed?: number;
  path?: string;
  capacity?: number;
  packetSize?: number;
  baseDelay?: number;
  window: number;
  every: number;
  staleAfter: number;
  threads?: number;
  json?: boolean;
  host: string;
  port: number;
  allowHost?: string[];
  allowOrigin?: string[];
  maxPaths: number;
  maxClients: number;
  stateDir?: string;
  rotate?: number;
  keep?: number;
  nats?: string;
  shard?: Shard;
}

function parseShard(text: string): Shard {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (!(index < count))
    throw new UsageError(`--shard: "${text}" is not I/N with I from 0 to N − 1, such as 0/2`);
  return { index, count };
}

const speed = numberOption('speed', 'How many times faster than real time to replay, or "max"');

const inputOptions = {
  demo: { type: 'boolean', describe: 'Watch simulated paths' },
  config: textOption(
    'JSON file of paths: their capacities and base delays, targets to probe, files to follow. SIGHUP reads it again',
  ),
  replay: textOption('Play this trace as if it were live'),
  speed: {
    ...speed,
    coerce: (text: string) => (text === 'max' ? Infinity : speed.coerce(text)),
    implies: 'replay',
    defaultDescription: '1',
  },
  path: {
    ...textOption('The name of the path that is read or replayed'),
    defaultDescription: "the file's, or stdin",
  },
  flow: {
    ...flowOption,
    describe: 'The id of the one flow to take',
    defaultDescription: 'every flow of a pipe or file; the most probe-like of a replay',
  },
  ...readerOptions,
} as const;

const estimateOptions = {
  ...estimatorOptions,
  window: { ...timeOption('window', 'Estimate from the probes of this long'), default: '60s' },
  every: { ...timeOption('every', 'Estimate this often'), default: '1s' },
  'stale-after': { ...timeOption('stale-after', 'A path this long silent is stale'), default: '10s' },
  threads: {
    ...numberOption('threads', 'Threads that estimate', 'count'),
    defaultDescription: 'cores, up to 4',
  },
  json: { type: 'boolean', describe: 'After the URL, print each estimate as a line of JSON' },
} as const;

const listenOptions = {
  host: { ...textOption('Address to listen on; any but loopback needs a token'), default: '127.0.0.1' },
  port: { ...numberOption('port', 'Port to listen on; 0 picks one', 'whole'), default: 8621 },
  'allow-host': { ...textOption('A name that the daemon is reached by; may be repeated'), array: true },
  'allow-origin': { ...textOption('A site whose pages may use the daemon; may be repeated'), array: true },
  'max-paths': { ...numberOption('max-paths', 'The most paths', 'count'), default: 1000 },
  'max-clients': { ...numberOption('max-clients', 'The most feed clients', 'count'), default: 1000 },
} as const;

const storageOptions = {
  'state-dir': textOption(
    'Store the probes and the history here, and carry on from them; in a fleet, the history',
  ),
  rotate: {
    ...sizeOption('rotate', 'Start a new table at this size'),
    implies: 'state-dir',
    conflicts: 'nats',
    defaultDescription: '32M',
  },
  keep: {
    ...timeOption('keep', 'Delete tables older than this, such as 7d'),
    implies: 'state-dir',
    conflicts: 'nats',
    defaultDescription: 'for ever',
  },
  nats: textOption("Join the fleet at this broker's URL"),
  shard: {
    ...textOption("This daemon's share of the fleet, I/N with I from 0"),
    coerce: parseShard,
    implies: 'nats',
    defaultDescription: '0/1',
  },
} as const;

/** Adds the arguments of `serve` to its parser. */
export function withServeArguments(parser: Argv): Argv<ServeFlags> {
  const { 'token-file': tokenFile, ...natsOptions } = accessOptions;
  const groups = {
    'Inputs, besides posts:': inputOptions,
    'Estimates:': estimateOptions,
    'Listening:': { ...listenOptions, 'token-file': tokenFile },
    'Storage and fleets:': { ...storageOptions, ...natsOptions },
  };
  parser
    .positional('input', { type: 'string', describe: 'A trace that keeps growing; - is standard input' })
    .nargs('input', 1);
  for (const [title, options] of Object.entries(groups))
    parser.options(options).group(Object.keys(options), title);
  return parser as Argv<ServeFlags>;
}
