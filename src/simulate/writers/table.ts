import { isLost, type ProbeBatch } from '../../probes/batch.js';
import { TABLE_HEADER, timeText } from '../../probes/table-text.js';
import type { Simulation } from '../simulation.js';

const LONGEST_ROW_BYTES = 64;
const [COMMA, POINT, NEWLINE] = Buffer.from(',.\n');
/** "000" to "999", each in the low three bytes of a little-endian word. */
const TRIPLES = Uint32Array.from({ length: 1000 }, (_, value) =>
  Buffer.from(`${value + 1000}\0`).readUInt32LE(1),
);

/** The text of `tableRows`, written as bytes: building strings would take longer than the simulation. */
class RowWriter {
  private length = 0;
  private readonly bytes: Buffer;
  private readonly words: DataView;

  constructor(rows: number) {
    this.bytes = Buffer.allocUnsafeSlow(rows * LONGEST_ROW_BYTES);
    this.words = new DataView(this.bytes.buffer);
  }

  rows({ length, seq, sentSeconds, receivedSeconds, bytes }: ProbeBatch): Buffer {
    for (let i = 0; i < length; i++) {
      this.whole(seq[i]);
      this.bytes[this.length++] = COMMA;
      this.time(sentSeconds, i);
      this.bytes[this.length++] = COMMA;
      if (!isLost(receivedSeconds[i])) this.time(receivedSeconds, i);
      this.bytes[this.length++] = COMMA;
      this.whole(bytes[i]);
      this.bytes[this.length++] = NEWLINE;
    }
    return this.bytes.subarray(0, this.length);
  }

  private time(column: Float64Array, index: number): void {
    const seconds = column[index];
    const whole = seconds | 0;
    const nanoseconds = ((seconds - whole) * 1e9 + 0.5) | 0;
    if (seconds < 0 || nanoseconds === 1e9) return this.text(timeText(0, seconds));
    this.whole(whole);
    this.bytes[this.length++] = POINT;
    this.digits((nanoseconds / 1e6) | 0, 3);
    this.digits(((nanoseconds / 1000) | 0) % 1000, 3);
    this.digits(nanoseconds % 1000, 3);
  }

  private whole(value: number): void {
    if (value >= 1e9) return this.text(String(value));
    const thousands = ((value | 0) / 1000) | 0;
    const rest = (value | 0) - 1000 * thousands;
    if (thousands > 0) this.whole(thousands);
    this.digits(rest, thousands > 0 || rest >= 100 ? 3 : rest >= 10 ? 2 : 1);
  }

  /** The last `count` digits of a number below 1000. */
  private digits(value: number, count: number): void {
    this.words.setUint32(this.length, TRIPLES[value] >>> (24 - 8 * count), true);
    this.length += count;
  }

  private text(text: string): void {
    this.length += this.bytes.write(text, this.length, 'latin1');
  }
}

/** Runs the simulation, and yields its probe table in pieces. */
export function* tablePieces(simulation: Simulation): Generator<Buffer> {
  yield Buffer.from(TABLE_HEADER);
  for (const batch of simulation.batches()) yield new RowWriter(batch.length).rows(batch);
}
