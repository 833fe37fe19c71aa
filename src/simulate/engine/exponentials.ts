import type { Random } from '../../numerics/random.js';

// The ziggurat method (Marsaglia and Tsang, 2000): 256 stacked strips of equal area cover the density.
const STRIPS = 256;
const TAIL_START = 7.69711747013105;
const STRIP_AREA = (TAIL_START + 1) * Math.exp(-TAIL_START);
const BLOCK_LENGTH = 256;

/** Strip i reaches to WIDTHS[i], and lies wholly under the curve up to WIDTHS[i + 1]. Strip 0 takes in the tail. */
const WIDTHS = new Float64Array(STRIPS + 1);
WIDTHS.set([TAIL_START + 1, TAIL_START]);
for (let i = 2; i < STRIPS; i++) WIDTHS[i] = -Math.log(Math.exp(-WIDTHS[i - 1]) + STRIP_AREA / WIDTHS[i - 1]);
const HEIGHTS = WIDTHS.map((width) => Math.exp(-width));

/** Exponential numbers of mean 1. A logarithm for each would be most of what a Poisson packet costs. */
export class Exponentials {
  private readonly block = new Float64Array(BLOCK_LENGTH);
  private left = 0;

  constructor(private readonly random: Random) {}

  next(): number {
    if (this.left === 0) this.refill();
    return this.block[--this.left];
  }

  private refill(): void {
    const { block, random } = this;
    const widths = WIDTHS;
    for (let filled = 0; filled < block.length;) {
      const bits = random.uint32();
      const strip = bits & 0xff;
      const x = ((bits >>> 8) + 0.5) * 2 ** -24 * widths[strip];
      if (x < widths[strip + 1]) block[filled++] = x;
      else if (strip === 0) block[filled++] = TAIL_START + random.exponential(1);
      else if (HEIGHTS[strip] + random.uniform() * (HEIGHTS[strip + 1] - HEIGHTS[strip]) < Math.exp(-x))
        block[filled++] = x;
    }
    this.left = BLOCK_LENGTH;
  }
}
