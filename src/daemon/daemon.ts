import { UsageError } from '../common/errors.js';
import type { Engine } from './engine.js';
import { Board } from './feed/board.js';
import { Feed } from './feed/feed.js';
import { LoneEngine } from './lone-engine.js';
import { EstimatorPool } from './paths/estimator-pool.js';
import { Watcher, type WatcherSetUp } from './paths/watcher.js';
import type { DaemonSettings } from './settings.js';
import { StateDirectory } from './store/state-directory.js';
import { isLoopback } from './web/guard.js';
import { WebServer } from './web/web-server.js';

const STALE_CHECK_EVERY_MS = 500;

interface Daemon {
  url: string;
  engine: Engine;
  /** Finishes the posts that are under way, publishes the last estimates and says goodbye to the clients. */
  stop(): Promise<void>;
}

type WatcherFactory = (publish: WatcherSetUp['publish']) => Watcher;

async function startEngine(
  settings: DaemonSettings,
  board: Board,
  makeWatcher: WatcherFactory,
): Promise<{ engine: Engine; watcher: Watcher }> {
  const { fleet, storage, onNotice } = settings;
  if (fleet) {
    const { connectToFleet, ShardEngine } = await import('./fleet/join-fleet.js');
    const broker = await connectToFleet(fleet, settings.windowSeconds, onNotice);
    const watcher = makeWatcher((estimate) =>
      broker.publish('estimates', estimate.path, JSON.stringify(estimate)),
    );
    const engine = new ShardEngine(broker, fleet.shard, watcher, board, onNotice);
    await engine.start();
    return { engine, watcher };
  }
  const state = storage && (await StateDirectory.open(storage.directory, { ...storage, onNotice }));
  const watcher = makeWatcher((estimate) => board.post(estimate));
  const engine = new LoneEngine(watcher, state, onNotice);
  await engine.start(settings.maxPaths);
  return { engine, watcher };
}

/** Restores what was stored, and then listens. */
export async function startDaemon(settings: DaemonSettings): Promise<Daemon> {
  if (!isLoopback(settings.host) && settings.access.token === undefined) {
    throw new UsageError(
      `listening on ${settings.host} needs a token: give --token-file or set QUEUESCOPE_TOKEN`,
    );
  }
  // The board hears of a probe only with the next estimate.
  const board = new Board(settings.staleAfterSeconds + settings.everySeconds);
  const pool = new EstimatorPool(settings.threads);
  const onEvicted = (path: string): void => board.remove(path);
  const makeWatcher: WatcherFactory = (publish) =>
    new Watcher({ ...settings, analyze: pool.analyze, publish, onEvicted });
  const { engine, watcher } = await startEngine(settings, board, makeWatcher);
  const feed = new Feed(board, settings.maxClients, settings.lines);
  const staleCheck = setInterval(() => board.markStalePaths(), STALE_CHECK_EVERY_MS);

  async function stopEstimating(): Promise<void> {
    clearInterval(staleCheck);
    watcher.stopTicking();
    await engine.close();
    feed.close();
    await pool.close();
  }

  try {
    const web = await WebServer.listen({ engine, watcher, board, feed }, settings);
    return { url: web.url, engine, stop: () => web.close(stopEstimating) };
  } catch (error) {
    await stopEstimating();
    throw error;
  }
}
