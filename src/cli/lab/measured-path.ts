import { z } from 'zod';
import { UsageError } from '../../common/errors.js';
import type { Warning } from '../../common/warning.js';
import { faultOf } from '../../common/schema-fault.js';
import { figureValueText } from '../../report/figure-text.js';
import { FIGURES } from '../../report/figures.js';
import { readJsonFile } from '../shared/json-file.js';

const figure = z.object({
  status: z.enum(['estimated', 'given', 'at-least', 'unknown']),
  value: z.number().nonnegative().nullable(),
  reason: z.string().nullish(),
});

/** The part of `analyze --json` that the studies use. */
const reportSchema = z.object({
  schemaVersion: z.literal(1),
  estimate: z.object({
    capacityBps: figure,
    bufferPackets: figure,
    bufferBytes: figure,
    crossCarriedBps: figure,
    crossOfferedBps: figure,
  }),
});

type Estimate = z.infer<typeof reportSchema>['estimate'];

function parseEstimate(json: unknown): Estimate {
  const { data, error } = reportSchema.safeParse(json);
  if (data) return data.estimate;
  throw new Error(`not a report of "analyze --json": ${faultOf(error)}`);
}

/** A saved report. Ask it only for what the flags leave open: an unknown figure is refused, and a bound is warned of. */
export class MeasuredPath {
  readonly warnings: Warning[] = [];

  private constructor(
    private readonly name: string,
    private readonly estimate: Estimate,
  ) {}

  static async read(path: string): Promise<MeasuredPath> {
    return new MeasuredPath(path === '-' ? 'standard input' : path, await readJsonFile(path, parseEstimate));
  }

  capacityBps(): number {
    return this.valueOf('capacityBps', '--capacity');
  }

  /** A queue that counts bytes holds as many of the study's packets as fit. */
  bufferPackets(packetBytes: number): number {
    const countsBytes = this.estimate.bufferPackets.value === null;
    const size = this.valueOf(countsBytes ? 'bufferBytes' : 'bufferPackets', '--buffer');
    return Math.max(1, Math.round(countsBytes ? size / packetBytes : size));
  }

  /** Of the carried traffic, since what is offered beyond that is mostly sent again, and is no new work. */
  load(capacityBps: number, below = Infinity): number {
    const load = this.valueOf('crossCarriedBps', '--load') / capacityBps;
    if (!(load > 0 && load < below)) {
      const cause = load > 0 ? 'fills the link, so there is no steady state to study' : 'is nil';
      throw new UsageError(`${this.name}: the cross traffic ${cause}; give --load`);
    }
    if ((this.estimate.crossOfferedBps.value ?? 0) >= (this.estimate.capacityBps.value ?? Infinity)) {
      const message = `${this.name}: the link was saturated, so its users may want more than the load that it carried.`;
      this.warnings.push({ code: 'measured-link-saturated', message });
    }
    return load;
  }

  private valueOf(name: keyof Estimate, flag: string): number {
    const { status, value, reason } = this.estimate[name];
    const subject = `${this.name}: "${FIGURES[name].label}"`;
    const why = reason ? ` (${reason})` : '';
    if (status === 'unknown' || value === null)
      throw new UsageError(`${subject} is unknown, so give ${flag}${why}`);
    if (status === 'at-least') {
      const bound = figureValueText(name, { status, value, low: null, high: null, reason: null });
      const message = `${subject} is only known to be ${bound}; the study uses that bound unless you give ${flag}${why}`;
      this.warnings.push({ code: 'measured-lower-bound', message });
    }
    return value;
  }
}
