import { causeOf, InputError } from '../../common/errors.js';
import type { OwnPathsFactory, StartedEngine } from '../daemon.js';
import type { Faults } from '../faults.js';
import type { DaemonSettings, FleetSettings } from '../settings.js';
import { withoutSecrets } from './broker-url.js';
import { Broker, connectionOptions } from './broker.js';
import { ShardEngine } from './shard-engine.js';
import { owns } from './subjects.js';

const NANOSECONDS_PER_SECOND = 1e9;

/** Connects and makes the streams that are missing. Later outages are ridden out, but at the start one is an error. */
async function connectToFleet(
  { url, access }: FleetSettings,
  windowSeconds: number,
  onNotice: (message: string) => void,
  faults: Faults,
): Promise<Broker> {
  const options = connectionOptions(url, access);
  const notify = (message: string): void => onNotice(`${withoutSecrets(url)}: ${message}`);
  let broker: Broker | undefined;
  try {
    broker = await Broker.connect(options);
    const { config } = await broker.ensureStream('probes');
    await broker.ensureStream('estimates');
    await broker.ensureStream('checkpoints');
    const keptSeconds = config.max_age / NANOSECONDS_PER_SECOND || Infinity;
    if (keptSeconds < windowSeconds)
      notify(`${config.name} keeps ${keptSeconds} s, too little to rebuild a window`);
    void broker.watch((isConnected) =>
      isConnected
        ? faults.clear('fleet', `${withoutSecrets(url)}: connected again`)
        : faults.raise('fleet', `${withoutSecrets(url)}: connection lost; reconnecting`),
    );
    return broker;
  } catch (error) {
    await broker?.connection.close();
    throw new InputError(`${withoutSecrets(url)}: ${causeOf(error)}`);
  }
}

/** Starts the engine of one shard. */
export async function joinFleet(
  settings: DaemonSettings,
  makeOwnPaths: OwnPathsFactory,
  faults: Faults,
): Promise<StartedEngine> {
  const { usualPath, onNotice } = settings;
  const fleet = settings.fleet!;
  const broker = await connectToFleet(fleet, usualPath.windowSeconds, onNotice, faults);
  const own = makeOwnPaths({
    owns: (path) => owns(fleet.shard, path),
    publish: (estimate) => broker.publish('estimates', estimate.path, JSON.stringify(estimate)),
  });
  const engine = new ShardEngine(broker, fleet.shard, own, onNotice);
  await engine.start();
  return { engine, own };
}
