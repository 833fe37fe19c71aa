// The words for a reflector that takes no part in a check.
import { InputError } from '../../common/errors.js';
import type { Line } from './line.js';
import { REFUSAL_REASONS, type Message, type RefusalReason } from './wire.js';

const REFUSALS: Record<RefusalReason, (waitSeconds: number) => string> = {
  version: () => 'speaks another version of the check; run the same release of queuescope at both ends',
  off: () => 'takes no checks; start it with --allow-check',
  busy: (waitSeconds) => `is busy with another check; try again in ${waitSeconds} s`,
  'too-often': (waitSeconds) =>
    `has had its fill of checks (--checks-per-hour); try again in ${waitSeconds} s`,
};

/** `name` is the reflector as the user gave it, and `news` the rest of the sentence. */
export const reflectorError = (name: string, news: string): InputError =>
  new InputError(`the reflector at ${name} ${news}`);

/** For a reflector that said no. */
export function refusalError(name: string, { reason, waitSeconds }: Message<'refusal'>): InputError {
  const known = REFUSAL_REASONS.at(reason);
  return reflectorError(name, known ? REFUSALS[known](waitSeconds) : 'refuses the check');
}

/** For one that gave no answer that we could use. */
export function absenceError(
  name: string,
  { key, hasHeardUnsigned, ports }: Line,
  answersProbes: boolean,
): InputError {
  if (hasHeardUnsigned)
    return reflectorError(name, 'has no key; give it the same --key-file, or leave ours out');
  if (answersProbes) {
    return reflectorError(
      name,
      'answers probes but knows nothing of checks: it is an older queuescope, or another STAMP reflector. ' +
        'Run this release there as "reflect --allow-check", or use "probe"',
    );
  }
  const { sendFailure } = ports.companion;
  const cause = sendFailure
    ? ` (sending fails: ${sendFailure})`
    : `; check that it is running there, ${key ? 'has the same key' : 'needs no key'} and allows this host, and that UDP gets through`;
  return new InputError(`${name}: no reply from a reflector${cause}`);
}
