import { causeOf, InputError } from '../../common/errors.js';
import type { FleetSettings } from '../settings.js';
import { withoutSecrets } from './broker-url.js';
import { Broker, connectionOptions } from './broker.js';

export { ShardEngine } from './shard-engine.js';

const NANOSECONDS_PER_SECOND = 1e9;

/** Connects and makes the streams that are missing. Later outages are ridden out, but at the start one is an error. */
export async function connectToFleet(
  { url, access }: FleetSettings,
  windowSeconds: number,
  onNotice: (message: string) => void,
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
      notify(isConnected ? 'connected again' : 'connection lost; reconnecting'),
    );
    return broker;
  } catch (error) {
    await broker?.connection.close();
    throw new InputError(`${withoutSecrets(url)}: ${causeOf(error)}`);
  }
}
