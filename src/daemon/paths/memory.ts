import { estimated } from '../../estimate/figure.js';
import type { AnalyzeOptions, BaseDelay, Figure, Report } from '../../estimate/report.js';
import type { LastKnown } from '../feed/messages.js';
import type { Checkpoint } from './checkpoint.js';
import {
  capacityAfter,
  findingsAfter,
  lastKnownOf,
  offTheClock,
  type Finding,
  type Findings,
} from './last-known.js';

type Stored = Pick<Checkpoint, 'base' | 'capacity' | 'findings'>;
type Reminders = Pick<AnalyzeOptions, 'rememberedBase' | 'rememberedCapacity'>;

/** What a path has learned from its earlier windows. */
export class Memory {
  /** These two are learned from the laps alone, and serve later windows. */
  private base: BaseDelay | null;
  private capacity: Finding | undefined;
  /** Learned from every report, and only shown. */
  private findings: Findings;
  private estimatesBegun = 0;
  private newestLearned = 0;

  constructor(stored?: Stored) {
    this.base = stored?.base ?? null;
    this.capacity = stored?.capacity;
    this.findings = stored?.findings ?? { figures: {} };
  }

  get lastKnown(): LastKnown {
    return lastKnownOf(this.findings);
  }

  get stored(): Stored {
    return { base: this.base, capacity: this.capacity, findings: this.findings };
  }

  /** Runs an estimate with what is remembered, and learns from it. `atSeconds` is when its last probe came. */
  async estimate(analyze: (reminders: Reminders) => Promise<Report>, atSeconds: number): Promise<Report> {
    const turn = ++this.estimatesBegun;
    const rememberedCapacity = this.rememberedCapacity();
    const report = await analyze({ rememberedBase: this.base, rememberedCapacity });
    // Threads can finish out of turn.
    if (turn < this.newestLearned) return report;
    this.newestLearned = turn;
    this.findings = findingsAfter(this.findings, {
      report,
      atSeconds,
      remindedBps: rememberedCapacity?.value,
    });
    return report;
  }

  endLap(report: Report, atSeconds: number): void {
    this.base = report.baseDelay ?? this.base;
    const remindedBps = this.rememberedCapacity()?.value;
    this.capacity = capacityAfter(this.capacity, { report, atSeconds, remindedBps });
  }

  /** The base delay includes the offset between the clocks, so it goes when one of them is set. */
  forgetClock(): void {
    this.base = null;
    this.capacity &&= { ...this.capacity, upToSeconds: null };
    this.findings = offTheClock(this.findings);
  }

  private rememberedCapacity(): Figure | null {
    const { status, value, low, high } = this.capacity ?? {};
    return status === 'estimated' && value ? estimated(value, low ?? value, high ?? value) : null;
  }
}
