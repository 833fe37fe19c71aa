import { access, constants, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { causeOf, InputError, UsageError } from '../common/errors.js';
import type { PathConfig } from '../daemon/config.js';
import { owns, WHOLE_FLEET } from '../daemon/fleet/subjects.js';
import { demoInputs } from '../daemon/inputs/demo.js';
import type { Input } from '../daemon/inputs/inlet.js';
import { openInput } from '../daemon/inputs/open-input.js';
import { openProbeTarget } from '../daemon/inputs/probe-target.js';
import { openReplay } from '../daemon/inputs/replay.js';
import { faultOfPathName } from '../daemon/path-name.js';

import type { ServeFlags } from './serve-options.js';

async function configuredInputs({ name, follow, flow, probe }: PathConfig): Promise<Input[]> {
  if (follow) return [openInput({ file: follow, path: name, reading: { flowId: flow } })];
  if (!probe) return [];
  const { rate, size, periodic, ...rest } = probe;
  const spacing = periodic ? 'periodic' : 'poisson';
  return [await openProbeTarget(name, { ...rest, probesPerSecond: rate, payloadBytes: size, spacing })];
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

/** Checks all that can be checked before the daemon listens. Shards share a config file, and each runs its own paths. */
export async function openInputs(flags: ServeFlags, paths: PathConfig[]): Promise<Input[]> {
  const inputs = [...(await traceInputs(flags)), ...(flags.demo ? demoInputs() : [])];
  for (const path of paths.filter(({ name }) => owns(flags.shard ?? WHOLE_FLEET, name))) {
    try {
      inputs.push(...(await configuredInputs(path)));
    } catch (error) {
      const cause = causeOf(error).replace('--high-load', '"highLoad": true');
      throw new InputError(`${flags.config}: path ${JSON.stringify(path.name)}: ${cause}`);
    }
  }
  return inputs;
}
