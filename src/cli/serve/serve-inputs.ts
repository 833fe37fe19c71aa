import { access, constants, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { causeOf, InputError, UsageError } from '../../common/errors.js';
import { readConfig, type PathConfig } from '../../daemon/config.js';
import { owns, WHOLE_FLEET } from '../../daemon/fleet/subjects.js';
import { demoInputs } from '../../daemon/inputs/demo.js';
import type { Input } from '../../daemon/inputs/inlet.js';
import { openInput } from '../../daemon/inputs/open-input.js';
import { openProbeTarget } from '../../daemon/inputs/probe-target.js';
import { openReplay } from '../../daemon/inputs/replay.js';
import { faultOfPathName } from '../../daemon/path-name.js';
import type { PathSettings } from '../../daemon/paths/watched-path.js';
import type { ConfiguredPath } from '../../daemon/settings.js';
import { analyzeOptionsOf } from '../shared/options.js';
import type { ServeFlags } from './serve-options.js';

async function configuredInput({ name, follow, flow, probe }: PathConfig): Promise<Input | undefined> {
  if (follow) return openInput({ file: follow, path: name, reading: { flowId: flow } });
  if (!probe) return undefined;
  const { rate, size, periodic, ...rest } = probe;
  const spacing = periodic ? 'periodic' : 'poisson';
  return openProbeTarget(name, { ...rest, probesPerSecond: rate, payloadBytes: size, spacing });
}

/** Differs if the input must be started anew, as it must for a new key in the same file. */
async function keyOf({ follow, flow, probe }: PathConfig): Promise<string> {
  return JSON.stringify([follow, flow, probe, probe?.keyFile && (await stat(probe.keyFile)).mtimeMs]);
}

async function checkReadable(file: string): Promise<void> {
  try {
    await access(file, constants.R_OK);
    if ((await stat(file)).isDirectory()) throw new Error('it is a folder, not a file');
  } catch (error) {
    throw new InputError(`${file}: cannot be read: ${causeOf(error)}`);
  }
}

async function traceInputs(flags: ServeFlags): Promise<Input[]> {
  const file = flags.replay ?? flags.input;
  if (flags.replay !== undefined && flags.input !== undefined) {
    throw new UsageError('give a trace to follow or one to --replay, not both');
  }
  if (file === undefined) {
    if ((flags.path ?? flags.flow) === undefined) return [];
    throw new UsageError('--path and --flow need a trace to follow or to --replay');
  }
  const path = flags.path ?? (file === '-' ? 'stdin' : basename(file));
  const fault = faultOfPathName(path);
  if (fault) throw new UsageError(`--path: ${fault}`);
  const reading = { flowId: flags.flow, rtpClockRateHz: flags.clockRate, intervalSeconds: flags.interval };
  if (flags.replay !== undefined) return [await openReplay({ file, path, reading, speed: flags.speed ?? 1 })];
  // A config file's paths wait for their files, but here a missing one is most likely a typing error.
  if (file !== '-') await checkReadable(file);
  return [openInput({ file, path, reading })];
}

/** The inputs that the flags ask for. Checks all that can be checked before the daemon listens. */
export async function flagInputs(flags: ServeFlags): Promise<Input[]> {
  return [...(await traceInputs(flags)), ...(flags.demo ? demoInputs() : [])];
}

/** A path's own settings, and the flags' where it has none. */
export function pathSettingsOf(flags: ServeFlags, path?: PathConfig): PathSettings {
  const own = { ...flags, ...path };
  return { windowSeconds: own.window, options: analyzeOptionsOf(own) };
}

/** Reads and checks the config file, and starts nothing. Shards share the file, and each runs its own paths. */
export async function configuredPaths(flags: ServeFlags): Promise<ConfiguredPath[]> {
  const paths = [];
  for (const path of flags.config === undefined ? [] : await readConfig(flags.config)) {
    try {
      const run = owns(flags.shard ?? WHOLE_FLEET, path.name) ? await configuredInput(path) : undefined;
      const input = run && { run, key: await keyOf(path) };
      paths.push({ name: path.name, settings: pathSettingsOf(flags, path), input });
    } catch (error) {
      const cause = causeOf(error).replace('--high-load', '"highLoad": true');
      throw new InputError(`${flags.config}: path ${JSON.stringify(path.name)}: ${cause}`);
    }
  }
  return paths;
}
