import { access, constants, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { causeOf, InputError, UsageError } from '../../common/errors.js';
import { analyzeWithWaits } from '../../estimate/analyze.js';
import { savedCheckText } from '../../ingest/saved-check.js';
import type { CheckReport } from '../../report/check-report.js';
import { checkWarnings } from '../../report/check-rows.js';
import { checkText } from '../../report/check-text.js';
import type { EchoCheckFlags } from './echo-check.js';
import { interruption } from '../shared/interruption.js';
import { print, printJson, ProgressLine, saveFile, tell } from '../shared/output.js';
import { measureAgainstReflector, type ReflectorFlags } from './against-reflector.js';
import type { Measurement } from './measurement.js';
import { verdictOf } from './verdict.js';

interface CheckFlags extends ReflectorFlags, EchoCheckFlags {
  target: string;
  icmp?: boolean;
  json?: boolean;
  html?: string;
  save?: string;
}

/** A check costs bytes and quota, so a mistyped folder is refused before it, and the file is left as it is. */
async function demandWritable(flag: string, path: string | undefined): Promise<void> {
  if (path === undefined) return;
  if (path === '-' || path === '')
    throw new UsageError(`--${flag} needs a file, since the result goes to standard output`);
  try {
    const existing = await stat(path).catch(() => null);
    if (existing?.isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' });
    await access(existing ? path : `${dirname(path)}/.`, constants.W_OK);
  } catch (error) {
    throw new InputError(`${path}: cannot be written: ${causeOf(error)}`);
  }
}

async function measure(flags: CheckFlags): Promise<Measurement> {
  const measureWith = flags.icmp
    ? (await import('./echo-check.js')).measureWithEchoes
    : measureAgainstReflector;
  const progress = new ProgressLine();
  const stop = new AbortController();
  void interruption().then(() => stop.abort());
  try {
    return await measureWith(flags.target, flags, stop.signal, (text) => progress.show(text));
  } finally {
    progress.clear();
  }
}

/** The `check` command. */
export async function checkPath(flags: CheckFlags): Promise<void> {
  await demandWritable('save', flags.save);
  await demandWritable('html', flags.html);
  const { flows, check } = await measure(flags);
  const [up, down] = [flows.up, flows.down].map((flow) => flow && { flow, ...analyzeWithWaits(flow, {}) });
  const reports = { up: up?.report ?? null, down: down?.report ?? null };
  const result: CheckReport = { schemaVersion: 1, verdict: verdictOf(reports), ...reports, check };

  await (flags.json ? printJson(result) : print(checkText(result)));
  for (const message of checkWarnings(result)) tell(`warning: ${message}`);
  if (flags.save) await saveFile(flags.save, savedCheckText(Object.values(flows)));
  if (flags.html) {
    const { checkHtml } = await import('../../report/check-page.js');
    await saveFile(flags.html, checkHtml(result, { up, down }));
  }
}
