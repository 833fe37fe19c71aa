import type { Warning } from '../../../common/warning.js';
import { allocateBatch, LOST, UNTIMED } from '../../../probes/batch.js';
import { PLAIN_TRAITS, type ProbeFlow } from '../../../probes/flow.js';
import { withCopiesExplained } from '../copies.js';
import type { Passage } from './passage.js';
import { firstPast, UNMATCHED } from './track.js';

/** The delays this near each end stand for those just beyond it; those further off may have drifted. */
const EDGE_PACKETS = 200;
/** A few odd packets are to be expected, and are not worth a warning. */
const NOTABLE_SHARE = 0.02;
const MATCHED_WITHOUT_CONTENTS = {
  timing: 'These packets are all alike, so they were matched by their order and times.',
  count:
    'These packets are all alike, and their delays vary too much to match them by time, so only losses are counted.',
};

/** The sent packets from `start` to `end` have a known fate, and those from there to `stop` were on their way. */
function overlapOf(passage: Passage): { start: number; end: number; stop: number } {
  const { sent, matched, shiftSeconds } = passage;
  const { earliestSeconds, latestSeconds } = passage.to.capture;
  const delaysOf = (sources: Int32Array): number[] =>
    Array.from(sources, (source) => passage.delayOf(source));
  const early = delaysOf(matched.subarray(0, EDGE_PACKETS));
  const late = delaysOf(matched.subarray(-EDGE_PACKETS));
  const afterLast = matched[matched.length - 1] + 1;
  const firstArrivingAfter = (seconds: number, delaySeconds: number, from: number, to: number): number =>
    firstPast(from, to, (i) => sent.seconds[i] + delaySeconds > seconds + shiftSeconds);

  const start = firstArrivingAfter(earliestSeconds, Math.min(...early), 0, matched[0]);
  const end = firstArrivingAfter(latestSeconds, Math.max(...late), afterLast, sent.length);
  // Clocks that seem to agree tell what had been sent when the receiving capture stopped.
  const leastSeconds = Math.min(...late);
  const offsetSeconds = leastSeconds > 0 && leastSeconds < 1 ? 0 : leastSeconds;
  return { start, end, stop: firstArrivingAfter(latestSeconds, offsetSeconds, end, sent.length) };
}

function warningsOf({ matching, sent, matched, to }: Passage, outside: number): Warning[] {
  const warnings: Warning[] = [];
  if (outside > NOTABLE_SHARE * sent.length) {
    const message = `${outside} of the ${sent.length} packets were sent before the first packet of ${to.capture.fileName} or after its last, and are left out.`;
    warnings.push({ code: 'partial-overlap', message });
  }
  if (matching.strangers > NOTABLE_SHARE * matched.length) {
    const message = `${matching.strangers} packets arrived that the sender's capture does not hold; it may have dropped them.`;
    warnings.push({ code: 'unmatched-arrivals', message });
  }
  if (matching.method !== 'contents') {
    const message = `${MATCHED_WITHOUT_CONTENTS[matching.method]} Put a sequence number in them, or capture more of each.`;
    warnings.push({ code: `matched-by-${matching.method}`, message });
  }
  return warnings;
}

/** The probes of the time when both captures ran. */
export function flowOfPassage(passage: Passage, id: string): ProbeFlow {
  const { sent, arrived, matching, from, to, receiverOffsetSeconds } = passage;
  const { start, end, stop } = overlapOf(passage);
  const isCounted = matching.method === 'count';
  const probes = allocateBatch(end - start, {
    originSeconds: from.capture.originSeconds,
    receiverOffsetSeconds,
  });
  for (let i = 0, source = start; source < end; i++, source++) {
    const arrival = matching.arrivalOf[source];
    const hasTimes = !isCounted && sent.isTimed[source] && arrived.isTimed[arrival];
    probes.seq[i] = i;
    probes.sentSeconds[i] = sent.seconds[source];
    probes.receivedSeconds[i] = arrival === UNMATCHED ? LOST : hasTimes ? arrived.seconds[arrival] : UNTIMED;
    probes.bytes[i] = sent.bytes[source];
  }
  const resolutionSeconds = Math.max(from.capture.resolutionSeconds, to.capture.resolutionSeconds);
  return withCopiesExplained({
    id,
    kind: from.legs[0].kind,
    route: from.legs[0].route.toString(),
    probes,
    duplicates: matching.duplicates,
    inFlight: stop - end,
    traits: { ...PLAIN_TRAITS, lossOrder: isCounted ? 'unknown' : 'known', resolutionSeconds },
    warnings: warningsOf(passage, start + sent.length - stop),
  });
}
