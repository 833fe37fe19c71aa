import { open } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { causeOf, InputError, UsageError } from '../../common/errors.js';
import { formatCount } from '../../common/units.js';
import { PRESETS, type PresetName } from '../../simulate/presets.js';
import { parseScenario } from '../../simulate/scenario-schema.js';
import { Simulation } from '../../simulate/simulation.js';
import { ns2Pieces } from '../../simulate/writers/ns2.js';
import { pcapPieces } from '../../simulate/writers/pcap.js';
import { tablePieces } from '../../simulate/writers/table.js';
import { readJsonFile } from '../shared/json-file.js';
import { print, printJson, ProgressLine, saveFile, tell } from '../shared/output.js';
import { applyScenarioFlags, type ScenarioFlags } from '../shared/scenario-flags.js';

interface SimulateFlags extends ScenarioFlags {
  preset?: PresetName;
  scenario?: string;
  seed: number;
  format: keyof typeof WRITERS;
  output?: string;
  truth?: string;
  printScenario?: boolean;
}

interface Output {
  write(piece: string | Buffer): Promise<void>;
  close?(): Promise<void>;
}

const TRACE_ENDING = /(\.(csv|tr|pcap|txt))?(\.gz)?$/;

/** Standard output if there is no path. A name that ends in .gz is packed. */
async function openOutput(path: string | undefined): Promise<Output> {
  if (path === undefined) return { write: print };
  const fail = (error: unknown): never => {
    throw new InputError(`${path}: cannot be written: ${causeOf(error)}`, { cause: error });
  };
  const file = await open(path, 'w').catch(fail);
  return {
    // Gzip members may follow one another, so each piece is packed by itself.
    write: (piece) => file.appendFile(path.endsWith('.gz') ? gzipSync(piece) : piece).catch(fail),
    close: () => file.close(),
  };
}

/** Shows how far the run has come as its pieces are taken. */
function* withProgress<Piece>(pieces: Iterable<Piece>, { probes, scenario }: Simulation): Generator<Piece> {
  const progress = new ProgressLine();
  for (const piece of pieces) {
    progress.show(`${formatCount(probes.sent)} of ${formatCount(scenario.probes.count)} probes`);
    yield piece;
  }
  progress.clear();
}

async function writeText(
  simulation: Simulation,
  pieces: Iterable<string | Buffer>,
  path?: string,
): Promise<string[]> {
  const output = await openOutput(path);
  const isOnScreen = path === undefined && process.stdout.isTTY;
  for (const piece of isOnScreen ? pieces : withProgress(pieces, simulation)) await output.write(piece);
  await output.close?.();
  return path === undefined ? [] : [path];
}

/** Standard output has room for one capture, and gets the receiver's. */
async function writeCaptures(simulation: Simulation, path?: string): Promise<string[]> {
  if (path === undefined && process.stdout.isTTY)
    throw new UsageError('a capture is not text; add --output NAME, or a pipe');
  const pieces = pcapPieces(simulation);
  const packed = path?.endsWith('.gz') ? '.gz' : '';
  const paths =
    path === undefined
      ? []
      : ['sender', 'receiver'].map((end) => path.replace(TRACE_ENDING, `.${end}.pcap${packed}`));
  const sender = path === undefined ? undefined : await openOutput(paths[0]);
  const receiver = await openOutput(paths[1]);
  for (const piece of withProgress(pieces, simulation))
    await Promise.all([sender?.write(piece.sender), receiver.write(piece.receiver)]);
  await Promise.all([sender?.close?.(), receiver.close?.()]);
  if (!sender) tell("that is the receiver's capture alone; --output NAME writes the sender's too");
  return paths;
}

const truthText = (simulation: Simulation): string => `${JSON.stringify(simulation.truth(), null, 2)}\n`;

function writeTruthAlone(simulation: Simulation, path?: string): Promise<string[]> {
  const pieces = withProgress(simulation.batches(), simulation);
  while (!pieces.next().done);
  return writeText(simulation, [truthText(simulation)], path);
}

/** Each runs the simulation, and returns the files that it wrote. */
const WRITERS = {
  table: (simulation: Simulation, path?: string) => writeText(simulation, tablePieces(simulation), path),
  ns2: (simulation: Simulation, path?: string) => writeText(simulation, ns2Pieces(simulation), path),
  pcap: writeCaptures,
  truth: writeTruthAlone,
};

/** The `simulate` command. */
export async function runSimulation(flags: SimulateFlags): Promise<void> {
  const base =
    flags.scenario === undefined
      ? PRESETS[flags.preset ?? 'paper-a']
      : await readJsonFile(flags.scenario, parseScenario);
  const scenario = applyScenarioFlags(base, flags);
  if (flags.printScenario) return printJson(scenario);

  const simulation = new Simulation(scenario, flags.seed);
  const path = flags.output === '-' ? undefined : flags.output;
  const written = await WRITERS[flags.format](simulation, path);

  const besideTrace = flags.format === 'truth' ? undefined : path?.replace(TRACE_ENDING, '.truth.json');
  const truthPath = flags.truth ?? besideTrace;
  if (truthPath === undefined) return;
  await saveFile(truthPath, truthText(simulation));
  tell(`wrote ${[...written, truthPath].join(', ')}`);
}
