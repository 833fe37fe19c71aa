import { causeOf, InputError } from '../../common/errors.js';
import type { OwnPathsFactory, StartedEngine } from '../engine.js';
import type { Faults } from '../faults.js';
import type { DaemonSettings, FleetSettings } from '../settings.js';
import { StateDirectory } from '../store/state-directory.js';
import { withoutSecrets } from './broker-url.js';
import { Broker } from './broker.js';
import { Dialer } from './dialer.js';
import { LatestWriter } from './latest-writer.js';
import { ShardEngine } from './shard-engine.js';
import { shortcomingOf } from './streams.js';
import { owns, streamOf } from './subjects.js';

const COMPLAIN_EVERY_MS = 10_000;
/** A shard mostly listens, so only its pings show that a server hangs. */
const PING_EVERY_MS = 3000;

/** Connects and makes the streams that are missing. Later outages are ridden out, but at the start one is an error. */
async function connectToFleet({ url, access }: FleetSettings, faults: Faults): Promise<Broker> {
  const dialer = new Dialer(url, access, PING_EVERY_MS);
  let broker: Broker | undefined;
  try {
    broker = new Broker(dialer, await dialer.dial(), url, faults);
    await broker.start();
    return broker;
  } catch (error) {
    await broker?.close();
    throw new InputError(`${withoutSecrets(url)}: ${causeOf(error)}`);
  }
}

function sparingly(onNotice: (message: string) => void): (message: string) => void {
  let noticedAtMs = -Infinity;
  return (message) => {
    if (performance.now() - noticedAtMs < COMPLAIN_EVERY_MS) return;
    noticedAtMs = performance.now();
    onNotice(message);
  };
}

/** Starts the engine of one shard. Its state directory holds the history alone; the broker has the rest. */
export async function joinFleet(
  settings: DaemonSettings,
  makeOwnPaths: OwnPathsFactory,
  faults: Faults,
): Promise<StartedEngine> {
  const { usualPath, storage, onNotice } = settings;
  const fleet = settings.fleet!;
  const onDamage = faults.noteDamage.bind(faults);
  const state = storage && (await StateDirectory.open(storage.directory, { ...storage, onDamage }));
  const broker = await connectToFleet(fleet, faults);

  const notify = (message: string): void => onNotice(`${withoutSecrets(fleet.url)}: ${message}`);
  function checkLimits(): void {
    const shortcoming = shortcomingOf(broker.streams.usable('probes')!.config, usualPath.windowSeconds);
    if (shortcoming) notify(shortcoming);
  }
  checkLimits();
  broker.streams.on('replaced', (kind) => {
    notify(`${streamOf(kind)} was deleted and made anew`);
    if (kind === 'probes') checkLimits();
  });

  const { shard } = fleet;
  const own = makeOwnPaths({
    owns: (path) => owns(shard, path),
    publish: (estimate) => engine.announcer.publish(estimate),
    historyFile: state?.historyFile,
  });
  const writer = new LatestWriter(broker);
  const engine = new ShardEngine({ shard, broker, writer, own, complain: sparingly(onNotice) });
  await engine.start(settings.maxPaths);
  return { engine, own };
}
