import { sum } from 'simple-statistics';
import type { Random } from '../../numerics/random.js';
import type { PacketSizes } from '../scenario.js';

/** Draws packet sizes. */
export class SizeMix {
  readonly meanBytes: number;
  private readonly sizes: number[];
  private readonly shares: number[];

  constructor(sizes: PacketSizes) {
    const mix = typeof sizes === 'number' ? [{ bytes: sizes, weight: 1 }] : sizes;
    const totalWeight = sum(mix.map(({ weight }) => weight));
    this.sizes = mix.map(({ bytes }) => bytes);
    this.shares = mix.map(({ weight }) => weight / totalWeight);
    this.meanBytes = sum(mix.map(({ bytes, weight }) => bytes * weight)) / totalWeight;
  }

  get isOneSize(): boolean {
    return this.sizes.length === 1;
  }

  draw(random: Random): number {
    const last = this.sizes.length - 1;
    if (last === 0) return this.sizes[0];
    let index = 0;
    for (let rest = random.uniform(); index < last && rest > this.shares[index]; index++)
      rest -= this.shares[index];
    return this.sizes[index];
  }
}
