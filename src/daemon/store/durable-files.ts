import { open, rename, type FileHandle } from 'node:fs/promises';
import { dirname } from 'node:path';

/** Opens a file for `use`, and closes it whatever happens. */
export async function withFile<Result>(
  path: string,
  flags: string,
  use: (file: FileHandle) => Promise<Result>,
): Promise<Result> {
  const file = await open(path, flags);
  try {
    return await use(file);
  } finally {
    await file.close();
  }
}

/** A new file survives a power cut only once its folder has been synced too. */
export async function syncFolderOf(path: string): Promise<void> {
  if (process.platform !== 'win32') await withFile(dirname(path), 'r', (folder) => folder.sync());
}

/** A crash leaves the old content or the new, and never a part. */
export async function replaceFile(path: string, content: string): Promise<void> {
  const draft = `${path}.new`;
  await withFile(draft, 'w', async (file) => {
    await file.writeFile(content);
    await file.datasync();
  });
  await rename(draft, path);
  await syncFolderOf(path);
}
