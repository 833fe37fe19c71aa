import * as model from '../../queueing/mm1k.js';
import type { Moments } from '../report.js';
import { LevelCurve, type Equation } from './level-curve.js';

type MomentName = keyof Moments;

/** Relative, and bounded, so that the root search copes with probabilities that underflow. */
const mismatch = (modelled: number, measured: number): number =>
  (modelled - measured) / (modelled + measured);

/** Measured moments as equations in the ρ and K of an M+M/M/1/K queue. Schemes share the curves. */
export class MomentEquations {
  readonly probeLoad: number;
  private readonly curves = new Map<MomentName, LevelCurve>();

  constructor(
    private readonly moments: Moments,
    probesPerSecond: number,
    private readonly servedPerSecond: number,
  ) {
    this.probeLoad = probesPerSecond / servedPerSecond;
  }

  solve(first: MomentName, second: MomentName): ReturnType<LevelCurve['crossings']> {
    const curve = this.curves.get(first) ?? this.curveOf(first);
    this.curves.set(first, curve);
    // With P_L fixed, q_L and q_N say the same; scheme X has fixed it from the two of them.
    return curve.crossings(this.equationOf(first === 'conditionalLoss' ? first : second));
  }

  private measured(name: MomentName): number {
    return this.moments[name] ?? NaN;
  }

  private curveOf(name: MomentName): LevelCurve {
    if (name === 'conditionalLoss') {
      const runsBegun = 1 - this.measured('conditionalNonLoss');
      const loss = runsBegun / (runsBegun + 1 - this.measured(name));
      return new LevelCurve(this.equationOf('lossProbability', loss));
    }
    // A response time of so many services needs room for at least as many packets.
    const edgeSize = name === 'responseSeconds' ? this.measured(name) * this.servedPerSecond : 0;
    return new LevelCurve(this.equationOf(name), edgeSize);
  }

  private equationOf(name: MomentName, value = this.measured(name)): Equation {
    const { probeLoad, servedPerSecond } = this;
    switch (name) {
      case 'lossProbability':
        return (logLoad, size) => mismatch(model.lossProbability(logLoad, size), value);
      case 'utilization':
        return (logLoad, size) => -mismatch(model.idleProbability(logLoad, size), 1 - value);
      case 'responseSeconds':
        return (logLoad, size) => mismatch(model.responseServices(logLoad, size), value * servedPerSecond);
      case 'conditionalLoss':
        return (logLoad, size) => mismatch(model.conditionalLoss(logLoad, size, probeLoad), value);
      case 'conditionalNonLoss':
        return (logLoad, size) => mismatch(model.lossAfterSuccess(logLoad, size, probeLoad), 1 - value);
    }
  }
}
