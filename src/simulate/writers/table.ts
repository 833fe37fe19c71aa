import { TABLE_HEADER, tableRows } from '../../probes/table-text.js';
import type { Simulation } from '../simulation.js';

/** Runs the simulation, and yields its probe table in pieces. */
export function* tablePieces(simulation: Simulation): Generator<string> {
  yield TABLE_HEADER;
  for (const batch of simulation.batches()) yield tableRows(batch);
}
