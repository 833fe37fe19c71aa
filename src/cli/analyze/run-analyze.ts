import { analyzeWithWaits } from '../../estimate/analyze.js';
import { convergenceOf } from '../../estimate/convergence.js';
import { unsaidWarningsOf } from '../../report/analysis-layout.js';
import { analysisText, convergenceText } from '../../report/analysis-text.js';
import { analyzeOptionsOf } from '../shared/options.js';
import { print, printJson, saveFile, tell } from '../shared/output.js';
import type { TraceFlags } from '../shared/trace-options.js';
import { readChosenFlow } from '../shared/trace-loading.js';

type AnalyzeFlags = TraceFlags &
  Parameters<typeof analyzeOptionsOf>[0] & {
    start?: number;
    end?: number;
    convergence?: boolean;
    json?: boolean;
    html?: string;
  };

/** Prints the report, tells on stderr of the warnings that its text leaves out, and writes the page if asked. */
export async function runAnalyze(flags: AnalyzeFlags): Promise<void> {
  const flow = await readChosenFlow(flags);
  const options = { ...analyzeOptionsOf(flags), startSeconds: flags.start, endSeconds: flags.end };
  const analysis = analyzeWithWaits(flow, options);
  const { report } = analysis;
  const convergence =
    flags.convergence || (flags.html && !flow.traits.load) ? convergenceOf(flow, options) : [];

  if (flags.json) await printJson(flags.convergence ? { ...report, convergence } : report);
  else await print(analysisText(report) + (flags.convergence ? `\n${convergenceText(convergence)}` : ''));
  for (const { message } of flags.json ? report.warnings : unsaidWarningsOf(report))
    tell(`warning: ${message}`);
  if (flags.html) {
    const { analysisHtml } = await import('../../report/analysis-page.js');
    await saveFile(flags.html, analysisHtml(analysis, convergence));
  }
}
