import { causeOf, InputError } from '../../common/errors.js';
import { analyzeFlow } from '../../estimate/analyze.js';
import { readKeyFile } from '../../live/authentication.js';
import { startProbing } from '../../live/sender/probing.js';
import { RunRecord } from '../../live/sender/run-record.js';
import { settingsOf, type ProbingOptions } from '../../live/sender/settings.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { unsaidWarningsOf } from '../../report/analysis-layout.js';
import { analysisText } from '../../report/analysis-text.js';
import { probingLine, probingText } from '../../report/live-probing-text.js';
import { analyzeOptionsOf } from '../shared/options.js';
import { print, printJson, ProgressLine, tell } from '../shared/output.js';
import { openSinkOf, type AccessFlags } from '../shared/sink-options.js';
import { interruption } from '../shared/interruption.js';
import { TableFile } from './table-file.js';

interface ProbeFlags extends AccessFlags {
  target: string;
  icmp?: boolean;
  pairs?: boolean;
  rate?: number;
  count?: number;
  duration?: number;
  periodic?: boolean;
  size?: number;
  highLoad?: boolean;
  keyFile?: string;
  capacity?: number;
  packetSize?: number;
  baseDelay?: number;
  json?: boolean;
  save?: string;
  to?: string;
  path?: string;
}

/** Where the probes go besides the estimate. A failure there does not end the measurement. */
interface Outlets {
  send(flow: ProbeFlow): void;
  /** What went wrong, if anything did. */
  close(): Promise<string | null>;
}

async function probingOptionsOf(flags: ProbeFlags): Promise<ProbingOptions> {
  return {
    icmp: flags.icmp,
    pairs: flags.pairs,
    probesPerSecond: flags.rate,
    spacing: flags.periodic ? 'periodic' : 'poisson',
    payloadBytes: flags.size,
    count: flags.count,
    durationSeconds: flags.duration,
    key: flags.keyFile === undefined ? undefined : await readKeyFile(flags.keyFile),
    highLoad: flags.highLoad,
    // A monitor must survive being started before its reflector.
    waitForReflector: flags.to !== undefined && flags.count === undefined && flags.duration === undefined,
  };
}

async function openOutlets(flags: ProbeFlags): Promise<Outlets> {
  const { save, to, path = flags.target } = flags;
  const table = save === undefined ? undefined : new TableFile(save);
  const sink = to === undefined ? undefined : await openSinkOf({ ...flags, to, path });
  let tableProblem: string | null = null;
  return {
    send(flow) {
      sink?.send(flow);
      try {
        if (!tableProblem) table?.append(flow);
      } catch (error) {
        tableProblem = causeOf(error);
        tell(`${tableProblem}; probing goes on`);
      }
    },
    async close() {
      table?.close();
      return (await sink?.close())?.problem ?? tableProblem;
    },
  };
}

async function runProbes(target: string, options: ProbingOptions, outlets: Outlets): Promise<RunRecord> {
  const record = new RunRecord();
  const line = new ProgressLine();
  const probing = startProbing(target, options, {
    onProbes(flow, statistics) {
      record.add(flow, statistics);
      outlets.send(flow);
      if (process.stderr.isTTY) line.show(probingLine(statistics, record.recentWaitSeconds()));
    },
    onNotice: ({ message }) => tell(message),
  });
  try {
    await Promise.race([probing.finished, interruption().then(() => probing.stop())]);
  } finally {
    line.clear();
  }
  return record;
}

async function printResult(record: RunRecord, flags: ProbeFlags): Promise<void> {
  const run = record.result();
  if (!run) throw new InputError(`${flags.target}: no reply${flags.icmp ? '' : ' from a reflector'}`);
  const report = analyzeFlow(run.flow, analyzeOptionsOf(flags));
  if (flags.json) await printJson({ ...report, probing: run.statistics });
  else await print(`${probingText(run.statistics)}\n\n${analysisText(report).trimEnd()}\n`);
  for (const { message } of flags.json ? report.warnings : unsaidWarningsOf(report))
    tell(`warning: ${message}`);
}

/** The `probe` command. */
export async function probePath(flags: ProbeFlags): Promise<void> {
  const options = await probingOptionsOf(flags);
  // A wrong call must fail before a file is touched.
  settingsOf(flags.target, options);
  const outlets = await openOutlets(flags);
  let problem: string | null;
  try {
    await printResult(await runProbes(flags.target, options, outlets), flags);
  } finally {
    problem = await outlets.close();
  }
  if (problem) throw new InputError(problem);
}
