import { countUpTo } from '../../numerics/order.js';
import { allocateBatch, concatBatches, isTimed, sliceBatch, type ProbeBatch } from '../../probes/batch.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { probingWarnings, type ProbingStatistics } from './statistics.js';

const KEPT_PROBES = 500_000;
// The lowest delay is looked for among so few probes that the clocks cannot drift far apart meanwhile.
const FLOOR_PROBES = 12_000;

/** Under load, a jump of the reflector's clock cannot be told from a deeper buffer, so none is risked. */
function longestStretch(probes: ProbeBatch, restartSeqs: number[]): ProbeBatch {
  const cuts = [0, ...restartSeqs.map((seq) => countUpTo(probes.seq, seq - 1)), probes.length];
  const stretches = cuts.slice(1).map((end, i) => sliceBatch(probes, cuts[i], end));
  return stretches.reduce((longest, stretch) => (stretch.length > longest.length ? stretch : longest));
}

/** The newest probes of a run of any length, in a ring. */
export class RunRecord {
  private readonly ring: ProbeBatch;
  private added = 0;
  private restartSeqs: number[] = [];
  private latest: { flow: ProbeFlow; statistics: ProbingStatistics } | undefined;

  constructor(private readonly capacity = KEPT_PROBES) {
    this.ring = allocateBatch(capacity);
  }

  /** All the flows of a run have one time base. */
  add(flow: ProbeFlow, statistics: ProbingStatistics): void {
    const { ring } = this;
    const { probes } = flow;
    this.latest = { flow, statistics };
    ring.originSeconds = probes.originSeconds;
    ring.receiverOffsetSeconds = probes.receiverOffsetSeconds;
    for (let i = 0; i < probes.length; i++) {
      const at = this.added++ % this.capacity;
      ring.seq[at] = probes.seq[i];
      ring.sentSeconds[at] = probes.sentSeconds[i];
      ring.receivedSeconds[at] = probes.receivedSeconds[i];
      ring.bytes[at] = probes.bytes[i];
    }
    const { lastRestartSeq } = statistics;
    if (lastRestartSeq !== null && lastRestartSeq !== this.restartSeqs.at(-1)) {
      const oldestSeq = ring.seq[this.added > this.capacity ? this.added % this.capacity : 0];
      this.restartSeqs = [...this.restartSeqs.filter((seq) => seq > oldestSeq), lastRestartSeq];
    }
  }

  /** The mean delay of the probes added last, above the lowest of late; null if none of them was timed. */
  recentWaitSeconds(): number | null {
    const recent = this.newestDelays(this.latest?.flow.probes.length ?? 0);
    if (recent.length === 0) return null;
    const floorSeconds = this.newestDelays(FLOOR_PROBES).reduce((lowest, delay) => Math.min(lowest, delay));
    return recent.reduce((sum, delay) => sum + (delay - floorSeconds), 0) / recent.length;
  }

  /** Null if no probe was ever answered. */
  result(): { flow: ProbeFlow; statistics: ProbingStatistics } | null {
    if (!this.latest || this.added === 0) return null;
    const { flow, statistics } = this.latest;
    const warnings = probingWarnings(statistics);
    if (this.added > this.capacity) {
      const message = `The result is for the newest ${this.capacity} of the run's ${this.added} probes.`;
      warnings.push({ code: 'newest-probes-only', message });
    }
    const probes = longestStretch(this.newest(this.capacity), this.restartSeqs);
    return { flow: { ...flow, probes, duplicates: statistics.duplicates, warnings }, statistics };
  }

  private newest(wanted: number): ProbeBatch {
    const { ring, capacity } = this;
    const count = Math.min(wanted, this.added, capacity);
    const start = (this.added - count) % capacity;
    const head = sliceBatch(ring, start, start + count);
    return concatBatches([head, sliceBatch(ring, 0, count - head.length)]);
  }

  private newestDelays(count: number): Float64Array {
    const { sentSeconds, receivedSeconds } = this.newest(count);
    return receivedSeconds.map((received, i) => received - sentSeconds[i]).filter(isTimed);
  }
}
