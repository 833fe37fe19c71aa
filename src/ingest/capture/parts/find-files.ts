import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';

const WILDCARD = /[*?[]/;

const statOf = (path: string): Promise<{ isFile(): boolean; isDirectory(): boolean } | undefined> =>
  stat(path).catch(() => undefined);

/** `*`, `?` and `[…]` as a shell reads them, within one name. */
function matcherOf(pattern: string): (name: string) => boolean {
  const source = pattern.replace(/\[!?[\w.-]+\]|\*+|[^\w]/g, (token) => {
    if (token.startsWith('*')) return '.*';
    if (token.length > 1) return token.replace('[!', '[^');
    return token === '?' ? '.' : `\\${token}`;
  });
  try {
    const expression = new RegExp(`^${source}$`);
    return (name) => expression.test(name) && (pattern.startsWith('.') || !name.startsWith('.'));
  } catch {
    return () => false;
  }
}

/** Numbers in a name count as numbers, so that tcpdump's `x.pcap10` comes after `x.pcap9`. */
const sortKeyOf = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(20, '0'));

async function entriesOf(folder: string, pattern: string): Promise<string[]> {
  const names = (await readdir(folder).catch(() => [])).filter(matcherOf(pattern));
  return names.sort((a, b) => (sortKeyOf(a) < sortKeyOf(b) ? -1 : 1)).map((name) => join(folder, name));
}

async function expand(pattern: string): Promise<string[]> {
  if (!WILDCARD.test(pattern) || (await statOf(pattern))) return [pattern];
  const folders = await expand(dirname(pattern));
  return (await Promise.all(folders.map((folder) => entriesOf(folder, basename(pattern))))).flat();
}

/** The files in a folder, or those that a pattern matches. Nothing for any other path, such as a file's. */
export async function filesUnder(path: string): Promise<string[] | undefined> {
  const stats = await statOf(path);
  if (stats ? !stats.isDirectory() : !WILDCARD.test(path)) return undefined;
  const paths = await (stats ? entriesOf(path, '*') : expand(path));
  const kinds = await Promise.all(paths.map(statOf));
  const files = paths.filter((_, i) => kinds[i]?.isFile());
  return stats || files.length > 0 ? files : undefined;
}
