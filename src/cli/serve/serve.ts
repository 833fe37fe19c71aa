import { availableParallelism } from 'node:os';
import { causeOf, UsageError } from '../../common/errors.js';
import { startDaemon, type Daemon } from '../../daemon/daemon.js';
import { PARTITIONS, WHOLE_FLEET } from '../../daemon/fleet/subjects.js';
import type { ConfiguredPath, DaemonSettings } from '../../daemon/settings.js';
import { print, tell } from '../shared/output.js';
import { configuredPaths, flagInputs, pathSettingsOf } from './serve-inputs.js';
import type { ServeFlags } from './serve-options.js';
import { natsAccessOf, tokenOf } from '../shared/sink-options.js';

const HIGHEST_PORT = 65_535;
const DEFAULT_ROTATE_BYTES = 32 * 2 ** 20;
/** A table is read whole when a path is restored. */
const MAX_ROTATE_BYTES = 2 ** 30;
const DEFAULT_MAX_THREADS = 4;
const LAST_LINES_MS = 1000;

function originOf(text: string): string {
  if (/^https?:\/\//.test(text) && URL.canParse(text)) return new URL(text).origin;
  throw new UsageError(`--allow-origin: "${text}" is not a site, such as https://grafana.example`);
}

function daemonSettingsOf(flags: ServeFlags, paths: ConfiguredPath[]): DaemonSettings {
  const { stateDir, rotate = DEFAULT_ROTATE_BYTES, nats, shard = WHOLE_FLEET } = flags;
  if (flags.port > HIGHEST_PORT) throw new UsageError(`--port: must be at most ${HIGHEST_PORT}`);
  if (shard.count > PARTITIONS) throw new UsageError(`--shard: a fleet has at most ${PARTITIONS} shards`);
  if (rotate > MAX_ROTATE_BYTES) throw new UsageError('--rotate: must be at most 1G');
  return {
    host: flags.host,
    port: flags.port,
    access: {
      token: tokenOf(flags),
      allowedHosts: (flags.allowHost ?? []).map((name) => name.toLowerCase()),
      allowedOrigins: (flags.allowOrigin ?? []).map(originOf),
    },
    usualPath: pathSettingsOf(flags),
    paths,
    everySeconds: flags.every,
    staleAfterSeconds: flags.staleAfter,
    maxPaths: flags.maxPaths,
    maxClients: flags.maxClients,
    threads: flags.threads ?? Math.min(availableParallelism(), DEFAULT_MAX_THREADS),
    storage:
      stateDir === undefined
        ? undefined
        : { directory: stateDir, rotateBytes: rotate, keepSeconds: flags.keep },
    fleet: nats === undefined ? undefined : { url: nats, access: natsAccessOf(flags), shard },
    lines: flags.json ? process.stdout : undefined,
    onNotice: tell,
  };
}

/** A config file with any fault changes nothing. */
async function reload(daemon: Daemon, flags: ServeFlags): Promise<void> {
  if (flags.config === undefined) return tell('SIGHUP: there is no --config file to read again');
  try {
    const paths = await configuredPaths(flags);
    await daemon.configure(paths);
    daemon.faults.clear('config', `${flags.config}: it can be used again`);
    tell(`${flags.config}: reloaded, with ${paths.length} ${paths.length === 1 ? 'path' : 'paths'}`);
  } catch (error) {
    daemon.faults.raise('config', `${causeOf(error)}; the config from before still holds`);
  }
}

/** Runs until SIGTERM or SIGINT. A second one ends the process at once, which loses nothing acknowledged. */
export async function serve(flags: ServeFlags): Promise<void> {
  // Reloads take turns, and one that is asked for during a long start waits for its end.
  let onStarted: (daemon: Daemon) => void = () => undefined;
  let reloads = new Promise<Daemon>((resolve) => (onStarted = resolve));
  let isStopping = false;
  process.on('SIGHUP', () => {
    if (!isStopping) reloads = reloads.then((daemon) => reload(daemon, flags).then(() => daemon));
  });
  const settings = daemonSettingsOf(flags, await configuredPaths(flags));
  const inputs = await flagInputs(flags);
  const daemon = await startDaemon(settings);

  // A log that cannot be written must not end the measurements.
  process.stderr.on('error', () => undefined);
  const stopRequested = new Promise<void>((resolve) => {
    const onSignal = (): void => {
      process.off('SIGTERM', onSignal).off('SIGINT', onSignal);
      resolve();
    };
    process.on('SIGTERM', onSignal).on('SIGINT', onSignal);
  });
  await print(`${daemon.url}\n`);
  daemon.startInputs(inputs);
  onStarted(daemon);
  await stopRequested;
  isStopping = true;
  await reloads;
  await daemon.stop();
  // A reader of standard output that has stalled would keep the process alive.
  setTimeout(() => process.exit(), LAST_LINES_MS).unref();
}
