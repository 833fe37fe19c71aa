// A float32's bits rise with its value, so its exponent and first ten mantissa bits make a bin number.
const DROPPED_BITS = 13;
const BINS = 2 ** (31 - DROPPED_BITS);

const asFloat = new Float32Array(1);
const asBits = new Uint32Array(asFloat.buffer);

function lowerEdge(bin: number): number {
  asBits[0] = bin << DROPPED_BITS;
  return asFloat[0];
}

/**
 * Quantiles of any number of values from 0 to 1e38, within 0.1 %, in 2 MB: each doubling has 1,024 bins.
 *
 * @example
 * const histogram = new LogHistogram();
 * for (let value = 1; value <= 1000; value++) histogram.add(value);
 * histogram.quantile(0.9); // 900.5
 */
export class LogHistogram {
  private readonly counts = new Float64Array(BINS);
  private total = 0;

  add(value: number): void {
    asFloat[0] = value;
    this.counts[asBits[0] >>> DROPPED_BITS]++;
    this.total++;
  }

  quantile(probability: number): number {
    const { counts } = this;
    let rank = probability * this.total;
    let bin = 0;
    while (bin < BINS - 1 && (counts[bin] === 0 || counts[bin] < rank)) rank -= counts[bin++];
    if (bin === 0) return 0;
    return lowerEdge(bin) + (rank / counts[bin]) * (lowerEdge(bin + 1) - lowerEdge(bin));
  }
}
