import { causeOf } from '../common/errors.js';
import type { Engine } from './engine.js';
import { nowSeconds } from './feed/messages.js';
import { Rejection } from './limits.js';
import type { Probes } from './paths/checkpoint.js';
import type { Receipt, WatchedPath } from './paths/watched-path.js';
import type { Watcher } from './paths/watcher.js';
import type { StateDirectory } from './store/state-directory.js';

/** How long after a post could not be stored the daemon counts as unhealthy. */
const TROUBLE_LASTS_SECONDS = 30;

/** One daemon that estimates every path itself, with or without a state directory. */
export class LoneEngine implements Engine {
  private readonly loading = new Map<string, Promise<WatchedPath>>();
  private failedAtSeconds = -Infinity;

  constructor(
    private readonly watcher: Watcher,
    private readonly state: StateDirectory | undefined,
    private readonly onNotice: (message: string) => void,
  ) {}

  /** One path that cannot be restored does not keep the others from it. */
  async start(maxPaths: number): Promise<void> {
    for (const name of (await this.state?.names())?.slice(0, maxPaths) ?? []) {
      await this.pathNamed(name).catch((error: unknown) => this.onNotice(causeOf(error)));
    }
    await this.watcher.publishAll();
    this.watcher.startTicking();
  }

  async accept(name: string, probes: Probes): Promise<Receipt> {
    try {
      return await (await this.pathNamed(name)).accept(probes, nowSeconds());
    } catch (error) {
      if (error instanceof Rejection && error.status >= 500) {
        if (this.isHealthy()) this.onNotice(`${error.message}; posts are refused until they can be stored`);
        this.failedAtSeconds = nowSeconds();
      }
      throw error;
    }
  }

  owns(): boolean {
    return true;
  }

  folderOf(name: string): string | undefined {
    return this.state?.folderOf(name);
  }

  isHealthy(): boolean {
    return nowSeconds() - this.failedAtSeconds > TROUBLE_LASTS_SECONDS;
  }

  close(): Promise<void> {
    return this.watcher.publishAll();
  }

  private async pathNamed(name: string): Promise<WatchedPath> {
    const known = this.loading.get(name) ?? this.watcher.get(name);
    if (known) return known;
    if (!this.state) return this.watcher.add(name);
    const loaded = this.state.load(name, this.watcher).finally(() => this.loading.delete(name));
    this.loading.set(name, loaded);
    return loaded;
  }
}
