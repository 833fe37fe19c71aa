import { readKeyFile } from '../../live/authentication.js';
import { startReflector } from '../../live/reflector/reflector.js';
import { firstRefusalText, reflectorCountsText } from '../../report/live-reflector-text.js';
import { print, tell } from '../output.js';
import { interruption } from './interruption.js';

interface ReflectFlags {
  listen?: string[];
  allow?: string[];
  keyFile?: string;
  maxRate?: number;
}

const THIS_HOST_ONLY = '127.0.0.1:8620';

const itemsOf = (list: string[] | undefined): string[] | undefined =>
  list?.flatMap((item) => item.split(','));

export async function reflectProbes(flags: ReflectFlags): Promise<void> {
  const reflector = await startReflector(itemsOf(flags.listen) ?? [THIS_HOST_ONLY], {
    allow: itemsOf(flags.allow),
    key: flags.keyFile === undefined ? undefined : await readKeyFile(flags.keyFile),
    maxPacketsPerSecond: flags.maxRate,
    onFirstRefusal: (refusal, peer) => tell(firstRefusalText(refusal, peer)),
  });
  const interrupted = interruption();
  await print(reflector.addresses.map((address) => `Reflecting on ${address}\n`).join(''));
  if (!flags.listen) tell('only this host can reach that address; for others, add --listen 0.0.0.0:8620');
  await interrupted;
  reflector.close();
  tell(reflectorCountsText(reflector.counts));
}
