import { bracketedRoot, rootsOnGrid } from '../../numerics/roots.js';

/** The deepest buffer that a scheme's solution is looked for at. */
export const MAX_BUFFER_PACKETS = 100_000;

const GRID_STEP = 0.5;
const CLOSEST_TO_EDGE = 1e-4;
const LOG_LOAD_LIMIT = 40;
/** Equations are relative, so this is a few hundred rounding errors. */
const RESIDUAL_NOISE = 1e-12;

/** Zero where the model matches one measured moment. */
export type Equation = (logLoad: number, size: number) => number;

/** A queue that gives the measured moments: its load ρ, and its size K in packets. */
export interface Solution {
  load: number;
  size: number;
}

/**
 * All the queues that match one moment: for each K, the one ρ that does.
 *
 * Walking along K rather than ρ matters. Deep buffers crowd into a sliver at the edge of the feasible ρ,
 * but are evenly spread in log K.
 */
export class LevelCurve {
  private readonly grid: number[] = [];
  private readonly logLoads: number[] = [];
  private lastLogLoad = 0;

  /** `equation` must rise with the load, and have a root for every K above `edgeSize`. */
  constructor(
    private readonly equation: Equation,
    private readonly edgeSize = 0,
  ) {
    const first = Math.log(Math.max(0.99 - edgeSize, CLOSEST_TO_EDGE));
    for (let position = first; position < Math.log(MAX_BUFFER_PACKETS) + GRID_STEP; position += GRID_STEP) {
      this.grid.push(position);
      this.logLoads.push(this.logLoadAt(position));
    }
  }

  /** Where a second moment matches too; `holdsWithoutEnd` if it does for every deep enough buffer. */
  crossings(other: Equation): { solutions: Solution[]; holdsWithoutEnd: boolean } {
    const values = this.grid.map((position, i) => other(this.logLoads[i], this.sizeAt(position)));
    const along = (position: number): number => other(this.logLoadAt(position), this.sizeAt(position));
    const solutions = rootsOnGrid(along, this.grid, values, RESIDUAL_NOISE).map((position) => ({
      load: Math.exp(this.logLoadAt(position)),
      size: this.sizeAt(position),
    }));
    return { solutions, holdsWithoutEnd: Math.abs(values[values.length - 1]) <= RESIDUAL_NOISE };
  }

  private sizeAt(position: number): number {
    return this.edgeSize + Math.exp(position);
  }

  /** Brackets outwards from the last answer, which is nearly always close. */
  private logLoadAt(position: number): number {
    const size = this.sizeAt(position);
    const f = (logLoad: number): number => this.equation(logLoad, size);
    let near = this.lastLogLoad;
    let nearValue = f(near);
    for (let step = 0.25 / size; Math.abs(near) < LOG_LOAD_LIMIT; step *= 8) {
      const far = near + (nearValue > 0 ? -step : step);
      const farValue = f(far);
      if (farValue > 0 !== nearValue > 0)
        return (this.lastLogLoad = bracketedRoot(f, near, far, nearValue, farValue));
      near = far;
      nearValue = farValue;
    }
    return NaN;
  }
}
