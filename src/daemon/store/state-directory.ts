import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { access, constants, mkdir, readdir, realpath, rename, rm } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { causeOf, InputError } from '../../common/errors.js';
import { StorageError } from '../errors.js';
import type { WatchedPath } from '../paths/watched-path.js';
import type { Watcher } from '../paths/watcher.js';
import { Turns } from '../turns.js';
import { syncFolderOf } from './durable-files.js';
import { PathFolder, type StoragePolicy } from './path-folder.js';

const FOLDER_NAME = /^[0-9a-f]{32}$/;
/** Where a path's folder is while it is being deleted. */
const BIN = 'removed';

const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 32);

/** An abstract socket, which only Linux has, is freed however its owner dies. A lock file would be left behind. */
async function lock(directory: string): Promise<void> {
  if (process.platform !== 'linux') return;
  const server = createServer((socket) => socket.destroy()).unref();
  server.listen(`\0queuescope-${hashOf(await realpath(directory))}`);
  await once(server, 'listening').catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'EADDRINUSE' ? new Error('another daemon is using it') : error;
  });
}

/** A folder for each path, named by a hash so that nothing of a path's name reaches the file system. */
export class StateDirectory {
  private readonly turns = new Turns();

  private constructor(
    readonly directory: string,
    readonly policy: StoragePolicy,
  ) {}

  /** The SQLite file that holds every path's history. */
  get historyFile(): string {
    return join(this.directory, 'history.db');
  }

  static async open(directory: string, policy: StoragePolicy): Promise<StateDirectory> {
    try {
      await mkdir(directory, { recursive: true });
      await access(directory, constants.W_OK);
      await lock(directory);
      await rm(join(directory, BIN), { recursive: true, force: true });
      return new StateDirectory(directory, policy);
    } catch (error) {
      throw new InputError(`${directory}: cannot hold the daemon's state: ${causeOf(error)}`);
    }
  }

  folderOf(name: string): string {
    return join(this.directory, hashOf(name));
  }

  /** The stored paths, the one last heard from first. A damaged checkpoint is told of unless `isQuiet`. */
  async stored(isQuiet = false): Promise<{ path: string; folder: PathFolder }[]> {
    const found = [];
    for (const entry of await readdir(this.directory)) {
      if (!FOLDER_NAME.test(entry)) continue;
      const folder = new PathFolder(join(this.directory, entry), this.policy);
      const checkpoint = await folder.readCheckpoint(isQuiet);
      if (checkpoint) found.push({ path: checkpoint.path, heardSeconds: checkpoint.heardSeconds, folder });
    }
    return found.sort((a, b) => b.heardSeconds - a.heardSeconds);
  }

  /** Tells whether the path had a folder. It is renamed first, so that a crash cannot leave half a path. */
  async remove(name: string): Promise<boolean> {
    const [folder, bin] = [this.folderOf(name), join(this.directory, BIN)];
    return this.turns.run(BIN, async () => {
      try {
        await rm(bin, { recursive: true, force: true });
        await rename(folder, bin);
        await syncFolderOf(bin);
        await rm(bin, { recursive: true });
        return true;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === 'ENOENT') return false;
        throw new StorageError(`${folder}: cannot be deleted: ${causeOf(error)}`);
      }
    });
  }

  /** Adds the path to the watcher, as it was when it was last stored. */
  async load(name: string, watcher: Watcher): Promise<WatchedPath> {
    const folder = new PathFolder(this.folderOf(name), this.policy);
    const checkpoint = await folder.readCheckpoint(true);
    const path = watcher.add(name, folder, checkpoint);
    try {
      await folder.restore(path, checkpoint);
      // The checkpoint is where the name is kept, so it comes before any probe.
      if (!checkpoint) await path.saveCheckpoint(true);
    } catch (error) {
      watcher.remove(name);
      throw error instanceof StorageError ? error : new StorageError(`${folder.folder}: ${causeOf(error)}`);
    }
    return path;
  }
}
