import { allocateBatch, sliceBatch, type ProbeBatch } from '../probes/batch.js';

/** A copy of the probes whose index passes the test. */
export function probesWhere(probes: ProbeBatch, keep: (index: number) => boolean): ProbeBatch {
  const kept = allocateBatch(probes.length, probes);
  let count = 0;
  for (let i = 0; i < probes.length; i++) {
    if (!keep(i)) continue;
    kept.seq[count] = probes.seq[i];
    kept.sentSeconds[count] = probes.sentSeconds[i];
    kept.receivedSeconds[count] = probes.receivedSeconds[i];
    kept.bytes[count++] = probes.bytes[i];
  }
  return sliceBatch(kept, 0, count);
}
