import { setMaxListeners } from 'node:events';
import { causeOf } from '../../common/errors.js';
import type { Engine } from '../engine.js';
import type { OwnPaths } from '../own-paths.js';
import type { ConfiguredPath } from '../settings.js';
import { Inlet, type Input } from './inlet.js';

/** A name that did not resolve at boot soon may. */
const RESTART_MS = 5000;

interface Running {
  stopping: AbortController;
  ended: Promise<void>;
}

/** Runs the daemon's own inputs. One that fails is told of, and the others carry on. */
export class RunningInputs {
  private readonly configured = new Map<string, Running & { key: string }>();
  private readonly others: Running[] = [];

  constructor(
    private readonly engine: Engine,
    private readonly own: OwnPaths,
    private readonly onNotice: (message: string) => void,
  ) {}

  /** Starts the paths' inputs that are not running, and `others`, which belong to no one path. */
  start(paths: ConfiguredPath[], others: Input[] = []): void {
    for (const { name, input } of paths) {
      if (!input || this.configured.has(name)) continue;
      this.own.noteInputTrouble(name, null);
      this.configured.set(name, {
        key: input.key,
        ...this.run((inlet) => keepRunning(name, input.run, inlet)),
      });
    }
    for (const input of others) this.others.push(this.run(input));
  }

  /** Stops each input that `paths` no longer has, or has in another form. */
  async stopChanged(paths: ConfiguredPath[]): Promise<void> {
    const keys = new Map(paths.map(({ name, input }) => [name, input?.key]));
    const changed = [...this.configured].filter(([name, { key }]) => keys.get(name) !== key);
    await Promise.all(changed.map(([name]) => this.stop(name)));
    for (const [name] of changed) {
      const reason = keys.has(name) ? null : 'it was taken out of the config file; DELETE removes it';
      this.own.noteInputTrouble(name, reason);
    }
  }

  /** Resolves once the path's input has handed over its last probes. */
  async stop(path: string): Promise<void> {
    const running = this.configured.get(path);
    running?.stopping.abort();
    await running?.ended;
    if (this.configured.get(path) === running) this.configured.delete(path);
  }

  async stopAll(): Promise<void> {
    const all = [...this.configured.values(), ...this.others];
    for (const { stopping } of all) stopping.abort();
    await Promise.all(all.map(({ ended }) => ended));
  }

  private run(input: Input): Running {
    const stopping = new AbortController();
    setMaxListeners(0, stopping.signal);
    const ended = input(new Inlet(this.engine, this.own, stopping.signal, this.onNotice)).catch(
      (error: unknown) => {
        if (!stopping.signal.aborted) this.onNotice(causeOf(error));
      },
    );
    return { stopping, ended };
  }
}

async function keepRunning(path: string, input: Input, inlet: Inlet): Promise<void> {
  do {
    try {
      return await input(inlet);
    } catch (error) {
      if (!inlet.signal.aborted) inlet.noteTrouble(path, `${causeOf(error)}; trying again`);
    }
  } while (await inlet.pause(RESTART_MS));
}
