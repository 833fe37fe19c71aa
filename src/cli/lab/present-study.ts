import type { Warning } from '../../common/warning.js';
import type { StudyOptions } from '../../lab/jobs.js';
import type { Page } from '../../report/html/page.js';
import { renderPage } from '../../report/html/render-page.js';
import { pageText } from '../../report/lab/page-text.js';
import { print, printJson, ProgressLine, saveFile, tell } from '../shared/output.js';
import type { CommonFlags } from './common-flags.js';

/** Runs a study under a progress line, then prints it and writes its page. */
export async function presentStudy<Result extends { warnings: Warning[] }>(
  flags: CommonFlags,
  study: (options: StudyOptions) => Promise<Result>,
  pageOf: (result: Result) => Page,
  inputWarnings: Warning[] = [],
): Promise<void> {
  const progress = new ProgressLine();
  const result = await study({
    seed: flags.seed,
    workers: flags.workers,
    onProgress: ({ stage, share }) => progress.show(`${stage}: ${Math.floor(100 * share)} %`),
  }).finally(() => progress.clear());
  result.warnings.unshift(...inputWarnings);
  await (flags.json ? printJson(result) : print(pageText(pageOf(result))));
  for (const { message } of result.warnings) tell(`warning: ${message}`);
  // Last, so that a bad path does not lose a long run.
  if (flags.html !== undefined) await saveFile(flags.html, renderPage(pageOf(result)));
}
