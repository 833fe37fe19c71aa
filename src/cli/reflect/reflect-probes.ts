import { readKeyFile } from '../../live/authentication.js';
import { startReflector } from '../../live/reflector/reflector.js';
import { checkRecordText, firstRefusalText, reflectorCountsText } from '../../report/live-reflector-text.js';
import { print, tell } from '../shared/output.js';
import { interruption } from '../shared/interruption.js';

interface ReflectFlags {
  listen?: string[];
  allow?: string[];
  keyFile?: string;
  maxRate?: number;
  allowCheck?: boolean;
  checkMaxRate?: number;
  checkMaxBytes?: number;
  checksPerHour?: number;
}

const THIS_HOST_ONLY = '127.0.0.1:8620';

const itemsOf = (list: string[] | undefined): string[] | undefined =>
  list?.flatMap((item) => item.split(','));

/** The `reflect` command. It runs until it is interrupted. */
export async function reflectProbes(flags: ReflectFlags): Promise<void> {
  const { checkMaxRate: maxRateBps, checkMaxBytes: maxBytes, checksPerHour } = flags;
  const reflector = await startReflector(itemsOf(flags.listen) ?? [THIS_HOST_ONLY], {
    allow: itemsOf(flags.allow),
    key: flags.keyFile === undefined ? undefined : await readKeyFile(flags.keyFile),
    maxPacketsPerSecond: flags.maxRate,
    checks: flags.allowCheck ? { maxRateBps, maxBytes, checksPerHour } : undefined,
    onCheck: (record) => tell(checkRecordText(record)),
    onFirstRefusal: (refusal, peer) => tell(firstRefusalText(refusal, peer)),
  });
  const interrupted = interruption();
  await print(reflector.addresses.map((address) => `Reflecting on ${address}\n`).join(''));
  if (!flags.listen) tell('only this host can reach that address; for others, add --listen 0.0.0.0:8620');
  await interrupted;
  reflector.close();
  tell(reflectorCountsText(reflector.counts));
}
