import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { access, constants, mkdir, readdir, realpath } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { causeOf, InputError } from '../../common/errors.js';
import { Rejection } from '../limits.js';
import type { WatchedPath } from '../paths/watched-path.js';
import type { Watcher } from '../paths/watcher.js';
import { PathFolder, type StoragePolicy } from './path-folder.js';

const FOLDER_NAME = /^[0-9a-f]{32}$/;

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
  private constructor(
    private readonly directory: string,
    private readonly policy: StoragePolicy,
  ) {}

  static async open(directory: string, policy: StoragePolicy): Promise<StateDirectory> {
    try {
      await mkdir(directory, { recursive: true });
      await access(directory, constants.W_OK);
      await lock(directory);
      return new StateDirectory(directory, policy);
    } catch (error) {
      throw new InputError(`${directory}: cannot hold the daemon's state: ${causeOf(error)}`);
    }
  }

  folderOf(name: string): string {
    return join(this.directory, hashOf(name));
  }

  /** The stored paths, the one last heard from first. */
  async names(): Promise<string[]> {
    const checkpoints = [];
    for (const entry of await readdir(this.directory)) {
      if (!FOLDER_NAME.test(entry)) continue;
      const checkpoint = await new PathFolder(join(this.directory, entry), this.policy).readCheckpoint();
      if (checkpoint) checkpoints.push(checkpoint);
    }
    return checkpoints.sort((a, b) => b.heardSeconds - a.heardSeconds).map(({ path }) => path);
  }

  /** Adds the path to the watcher, as it was when it was last stored. */
  async load(name: string, watcher: Watcher): Promise<WatchedPath> {
    const folder = new PathFolder(this.folderOf(name), this.policy);
    const checkpoint = await folder.readCheckpoint();
    const path = watcher.add(name, folder, checkpoint);
    try {
      await folder.restore(path, checkpoint);
      // The checkpoint is where the name is kept, so it comes before any probe.
      if (!checkpoint) await path.saveCheckpoint();
    } catch (error) {
      watcher.remove(name);
      throw error instanceof Rejection ? error : new Rejection(500, `${folder.folder}: ${causeOf(error)}`);
    }
    return path;
  }
}
