import { setMaxListeners } from 'node:events';
import { availableParallelism } from 'node:os';
import { causeOf, UsageError } from '../common/errors.js';
import { readConfig, type PathConfig } from '../daemon/config.js';
import { startDaemon } from '../daemon/daemon.js';
import { PARTITIONS, WHOLE_FLEET } from '../daemon/fleet/subjects.js';
import { Inlet } from '../daemon/inputs/inlet.js';
import type { DaemonSettings } from '../daemon/settings.js';
import { analyzeOptionsOf } from './options.js';
import { print, tell } from './output.js';
import { openInputs } from './serve-inputs.js';
import type { ServeFlags } from './serve-options.js';
import { natsAccessOf, tokenOf } from './sink-options.js';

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

function daemonSettingsOf(flags: ServeFlags, paths: PathConfig[]): DaemonSettings {
  const { stateDir, rotate = DEFAULT_ROTATE_BYTES, nats, shard = WHOLE_FLEET } = flags;
  if (flags.port > HIGHEST_PORT) throw new UsageError(`--port: must be at most ${HIGHEST_PORT}`);
  if (shard.count > PARTITIONS) throw new UsageError(`--shard: a fleet has at most ${PARTITIONS} shards`);
  if (rotate > MAX_ROTATE_BYTES) throw new UsageError('--rotate: must be at most 1G');
  const configured = new Map(paths.map((path) => [path.name, path]));
  return {
    host: flags.host,
    port: flags.port,
    access: {
      token: tokenOf(flags),
      allowedHosts: (flags.allowHost ?? []).map((name) => name.toLowerCase()),
      allowedOrigins: (flags.allowOrigin ?? []).map(originOf),
    },
    windowSeconds: flags.window,
    everySeconds: flags.every,
    staleAfterSeconds: flags.staleAfter,
    settingsOf(name) {
      const own = { ...flags, ...configured.get(name) };
      return { windowSeconds: own.window, options: analyzeOptionsOf(own) };
    },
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

/** Runs until SIGTERM or SIGINT. A second one ends the process at once, which loses nothing acknowledged. */
export async function serve(flags: ServeFlags): Promise<void> {
  const paths = flags.config === undefined ? [] : await readConfig(flags.config);
  const settings = daemonSettingsOf(flags, paths);
  const inputs = await openInputs(flags, paths);
  const daemon = await startDaemon(settings);

  // A log that cannot be written must not end the measurements.
  process.stderr.on('error', () => undefined);
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const stopRequested = new Promise<void>((resolve) => {
    const onSignal = (): void => {
      process.off('SIGTERM', onSignal).off('SIGINT', onSignal);
      resolve();
    };
    process.on('SIGTERM', onSignal).on('SIGINT', onSignal);
  });
  await print(`${daemon.url}\n`);

  // An input that fails is told of, and the other paths carry on.
  const inlet = new Inlet(daemon.engine, stopping.signal, tell);
  const running = inputs.map((input) =>
    input(inlet).catch((error: unknown) => stopping.signal.aborted || tell(causeOf(error))),
  );
  await stopRequested;
  stopping.abort();
  await Promise.all(running);
  await daemon.stop();
  // A reader of standard output that has stalled would keep the process alive.
  setTimeout(() => process.exit(), LAST_LINES_MS).unref();
}
