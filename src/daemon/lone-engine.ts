import { causeOf } from '../common/errors.js';
import type { Report } from '../estimate/report.js';
import { wallClockSeconds } from './clock.js';
import type { Engine } from './engine.js';
import { StorageError } from './errors.js';
import type { HistoryPoint } from './feed/messages.js';
import type { HistoryRange, PathHistory } from './history/range.js';
import type { OwnPaths } from './own-paths.js';
import type { Probes } from './paths/checkpoint.js';
import type { Receipt } from './paths/watched-path.js';
import { Housekeeper } from './store/housekeeper.js';
import type { StateDirectory } from './store/state-directory.js';
import { Turns } from './turns.js';

/** One daemon that estimates every path itself, with or without a state directory. */
export class LoneEngine implements Engine {
  /** All that touches a path's folder takes turns, by the path's name. */
  private readonly turns = new Turns();
  private readonly housekeeper: Housekeeper | undefined;

  constructor(
    private readonly own: OwnPaths,
    private readonly state: StateDirectory | undefined,
  ) {
    this.housekeeper = state && new Housekeeper(state, own, this.turns);
  }

  /** One path that cannot be restored does not keep the others from it. */
  async start(maxPaths: number, onNotice: (message: string) => void): Promise<void> {
    const { watcher, board } = this.own;
    const names = (await this.state?.stored())?.map(({ path }) => path) ?? [];
    for (const name of names.slice(0, maxPaths)) {
      await this.state?.load(name, watcher).catch((error: unknown) => {
        onNotice(causeOf(error));
        board.expect(name);
        board.noteTrouble(name, 'storage', causeOf(error));
      });
    }
    if (names.length > maxPaths)
      onNotice(`${names.length - maxPaths} stored paths, the longest silent, are not restored (--max-paths)`);
    await watcher.publishAll();
    await this.housekeeper?.start();
    watcher.startTicking();
  }

  accept(name: string, probes: Probes): Promise<Receipt> {
    const { watcher } = this.own;
    return this.turns.run(name, async () => {
      try {
        const path = watcher.get(name) ?? (await this.state?.load(name, watcher)) ?? watcher.add(name);
        const receipt = await path.accept(probes, wallClockSeconds());
        if (receipt.accepted > 0) this.housekeeper?.noteStored(name);
        return receipt;
      } catch (error) {
        if (error instanceof StorageError) this.housekeeper?.noteFailure(name, error, probes.probes.length);
        throw error;
      }
    });
  }

  owns(): boolean {
    return true;
  }

  folderOf(name: string): string | undefined {
    return this.state?.folderOf(name);
  }

  report(name: string): Promise<Report | undefined> {
    return this.own.report(name);
  }

  history(name: string, range: HistoryRange): Promise<PathHistory | undefined> {
    return this.own.history(name, range);
  }

  recentPoints(name: string): Promise<HistoryPoint[]> {
    return Promise.resolve(this.own.board.recentPoints(name));
  }

  /** The files go first: on a full disk, the history needs their room even to delete. */
  async remove(name: string): Promise<boolean> {
    await this.own.stopInput(name);
    return this.turns.run(name, async () => {
      const wasStored = (await this.state?.remove(name)) ?? false;
      this.housekeeper?.noteRemoved(name);
      return (await this.own.forget(name)) || wasStored;
    });
  }

  async close(): Promise<void> {
    await this.own.watcher.publishAll();
    await this.housekeeper?.close();
  }
}
