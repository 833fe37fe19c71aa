import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export function findTool(name: string) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/sbin'];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** For `describe.skipIf`: a need that is not met skips the tests on a desk, and fails them in CI. */
export function lacks(need: string, isMet: boolean) {
  if (!isMet && process.env.CI) throw new Error(`The system tests need ${need}`);
  return !isMet;
}

export const lacksTools = (...names: string[]) => names.some((name) => lacks(name, !!findTool(name)));
export const lacksRoot = () => lacks('root', process.getuid?.() === 0);
