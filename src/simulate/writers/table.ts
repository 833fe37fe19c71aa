import { isLost, type ProbeBatch } from '../../probes/batch.js';
import { TABLE_HEADER, timeText } from '../../probes/table-text.js';
import type { Simulation } from '../simulation.js';

const LONGEST_ROW_BYTES = 64;
/** "000" to "999", each in the low three bytes of a little-endian word, so that a shift by 8 bits drops a digit. */
const TRIPLES = Int32Array.from({ length: 1000 }, (_, value) =>
  Buffer.from(`${value + 1000}\0`).readInt32LE(1),
);

function putText(view: DataView, at: number, text: string): number {
  return at + Buffer.from(view.buffer).write(text, at, 'latin1');
}

/** A number below 10⁹. Like each `put`, it returns where it ended, and may leave up to three stray bytes after that. */
function putWhole(view: DataView, at: number, value: number): number {
  const thousands = (value / 1000) | 0;
  const millions = (value / 1_000_000) | 0;
  const head = millions > 0 ? millions : thousands > 0 ? thousands : value;
  const digits = head >= 100 ? 3 : head >= 10 ? 2 : 1;
  view.setInt32(at, TRIPLES[head] >> (24 - 8 * digits), true);
  at += digits;
  if (thousands === 0) return at;
  if (millions > 0) {
    view.setInt32(at, TRIPLES[thousands - 1000 * millions], true);
    at += 3;
  }
  view.setInt32(at, TRIPLES[value - 1000 * thousands], true);
  return at + 3;
}

/** The point and nine digits. */
function putFraction(view: DataView, at: number, nanoseconds: number): number {
  const point = 0x2e;
  const microseconds = (nanoseconds / 1000) | 0;
  const milliseconds = (nanoseconds / 1_000_000) | 0;
  view.setInt32(at, (TRIPLES[milliseconds] << 8) | point, true);
  view.setInt32(at + 4, TRIPLES[microseconds - 1000 * milliseconds], true);
  view.setInt32(at + 7, TRIPLES[nanoseconds - 1000 * microseconds], true);
  return at + 10;
}

/** The text of `tableRows`, written as bytes: building strings would take longer than the simulation. */
export function rowBytes({ length, seq, sentSeconds, receivedSeconds, bytes }: ProbeBatch): Buffer {
  const comma = 0x2c;
  const newline = 0x0a;
  const buffer = Buffer.allocUnsafeSlow(length * LONGEST_ROW_BYTES);
  const view = new DataView(buffer.buffer);
  let at = 0;
  for (let i = 0; i < length; i++) {
    at = seq[i] < 1e9 ? putWhole(view, at, seq[i] | 0) : putText(view, at, String(seq[i]));
    for (let column = 0; column < 2; column++) {
      buffer[at++] = comma;
      const seconds = column === 0 ? sentSeconds[i] : receivedSeconds[i];
      if (isLost(seconds)) continue;
      const whole = seconds | 0;
      const nanoseconds = ((seconds - whole) * 1e9 + 0.5) | 0;
      if (seconds < 0 || nanoseconds === 1e9) at = putText(view, at, timeText(0, seconds));
      else at = putFraction(view, putWhole(view, at, whole), nanoseconds);
    }
    buffer[at++] = comma;
    at = putWhole(view, at, bytes[i] | 0);
    buffer[at++] = newline;
  }
  return buffer.subarray(0, at);
}

/** Runs the simulation, and yields its probe table in pieces. */
export function* tablePieces(simulation: Simulation): Generator<Buffer> {
  yield Buffer.from(TABLE_HEADER);
  for (const batch of simulation.batches()) yield rowBytes(batch);
}
