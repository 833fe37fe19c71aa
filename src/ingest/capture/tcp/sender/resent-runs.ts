import type { Copy } from './outstanding.js';

/** A D-SACK comes within a round trip of its retransmission, so few need remembering. */
const MOST_REMEMBERED = 4096;

/** A delivered run of bytes that was sent more than once. */
export interface ResentRun {
  latest: Copy;
  /** Copies already known to be needless, whose D-SACKs will therefore be no news. */
  dueReports: number;
}

/** One connection's latest resent runs, by their start, in case a D-SACK corrects the verdict on them. */
export class ResentRuns {
  private runs = new Map<number, ResentRun>();

  at(start: number): ResentRun | undefined {
    return this.runs.get(start);
  }

  add(latest: Copy, dueReports: number): void {
    if (this.runs.size >= MOST_REMEMBERED) this.runs = new Map([...this.runs].slice(MOST_REMEMBERED / 2));
    const known = this.runs.get(latest.start);
    if (known) known.dueReports += dueReports;
    else this.runs.set(latest.start, { latest, dueReports });
  }
}
