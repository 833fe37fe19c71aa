import { UsageError } from '../common/errors.js';
import { builtFile } from '../runtime/built-file.js';
import { WorkerPool } from '../runtime/worker-pool.js';
import type { OwnPathsFactory, StartedEngine } from './engine.js';
import { Faults } from './faults.js';
import { Feed } from './feed/feed.js';
import { RunningInputs } from './inputs/running-inputs.js';
import type { Input } from './inputs/inlet.js';
import { LoneEngine } from './lone-engine.js';
import { OwnPaths } from './own-paths.js';
import { AnalysisBudget } from './paths/analysis-budget.js';
import type { Question } from './paths/estimate-window.js';
import type { Answer } from './paths/estimator.worker.js';
import type { Analyze } from './paths/watched-path.js';
import type { ConfiguredPath, DaemonSettings } from './settings.js';
import { StateDirectory } from './store/state-directory.js';
import { isLoopback } from './web/guard.js';
import { WebServer } from './web/web-server.js';

/** A daemon that is listening. */
export interface Daemon {
  url: string;
  faults: Faults;
  /** Starts the inputs of the config file's paths, and these. */
  startInputs(inputs: Input[]): void;
  /** Takes the config file's paths anew. An input that has not changed runs on. */
  configure(paths: ConfiguredPath[]): Promise<void>;
  /** Stops the inputs, finishes the posts under way, publishes the last estimates and says goodbye to the clients. */
  stop(): Promise<void>;
}

async function startAlone(
  { storage, maxPaths, onNotice }: DaemonSettings,
  makeOwnPaths: OwnPathsFactory,
  faults: Faults,
): Promise<StartedEngine> {
  const onDamage = faults.noteDamage.bind(faults);
  const state = storage && (await StateDirectory.open(storage.directory, { ...storage, onDamage }));
  const own = makeOwnPaths({ owns: () => true, historyFile: state?.historyFile });
  const engine = new LoneEngine(own, state);
  await engine.start(maxPaths, onNotice);
  return { engine, own };
}

/** Restores what was stored, and then listens. */
export async function startDaemon(settings: DaemonSettings): Promise<Daemon> {
  if (!isLoopback(settings.host) && settings.access.token === undefined) {
    throw new UsageError(
      `listening on ${settings.host} needs a token: give --token-file or set QUEUESCOPE_TOKEN`,
    );
  }
  const faults = new Faults(settings.onNotice);
  const pool = new WorkerPool<Question, Answer>(builtFile('estimator.worker.js'), settings.threads);
  const budget = new AnalysisBudget(settings.threads, settings.everySeconds);
  const analyze: Analyze = async (flow, options) => (await budget.spend(pool.run({ flow, options }))).report;
  let made: OwnPaths | undefined;
  const makeOwnPaths: OwnPathsFactory = (ownership) =>
    (made = new OwnPaths(settings, ownership, { analyze, budget }, faults));
  const start = settings.fleet ? (await import('./fleet/join-fleet.js')).joinFleet : startAlone;
  const { engine, own } = await start(settings, makeOwnPaths, faults).catch(async (error: unknown) => {
    await Promise.all([made?.close(), pool.close()]);
    throw error;
  });
  own.configure(settings.paths);
  const feed = new Feed(own.board, engine, settings.maxClients, settings.lines);
  const inputs = new RunningInputs(engine, own, settings.onNotice);
  own.stopInput = (path) => inputs.stop(path);

  async function stopEstimating(): Promise<void> {
    own.watcher.stopTicking();
    await engine.close();
    feed.close();
    await Promise.all([own.close(), pool.close()]);
  }

  const web = await WebServer.listen({ engine, board: own.board, feed, faults }, settings).catch(
    async (error: unknown) => {
      await stopEstimating();
      throw error;
    },
  );
  return {
    url: web.url,
    faults,
    startInputs: (others) => inputs.start(settings.paths, others),
    async configure(paths) {
      await inputs.stopChanged(paths);
      own.configure(paths);
      inputs.start(paths);
    },
    async stop() {
      await inputs.stopAll();
      await web.close(stopEstimating);
    },
  };
}
