import type { Warning } from '../../../common/warning.js';
import { allocateBatch, inSendingOrder, LOST, sliceBatch, UNTIMED } from '../../../probes/batch.js';
import { PLAIN_TRAITS, type ProbeFlow } from '../../../probes/flow.js';
import { withCopiesExplained } from '../copies.js';
import type { Allowance } from '../limits.js';
import { splitWarning } from '../offload.js';
import { earlierLossesOf, writtenSendSeconds } from './earlier-losses.js';
import type { Passage } from './passage.js';
import { firstPast, UNMATCHED } from './track.js';

/** The delays this near each end stand for those just beyond it; those further off may have drifted. */
const EDGE_PACKETS = 200;
/** A few odd packets are to be expected, and are not worth a warning. */
const NOTABLE_SHARE = 0.02;
/** So few losses ahead of the first capture do not show that the queue is there. */
const FEW_LOSSES = 2;
const MATCHED_WITHOUT_CONTENTS = {
  timing: 'These packets are all alike, so they were matched by their order and times.',
  count:
    'These packets are all alike, and their delays vary too much to match them by time, so only losses are counted.',
};

/** The sent packets from `start` to `end` have a known fate, and those from there to `stop` were on their way. */
function overlapOf(passage: Passage): { start: number; end: number; stop: number } {
  const { sent, matched, shiftSeconds } = passage;
  const { earliestSeconds, latestSeconds } = passage.to.capture.timeline;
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

function earlierLossWarning(
  { from, to }: Passage,
  lost: number,
  delays: 'kept' | 'written' | 'none',
): Warning {
  const consequence = {
    kept: '',
    written:
      " The queue seems to be there, as on the sender's own interface, so the send times are those in the packets.",
    none: ` The queue seems to be there, as on the sender's own interface, and the pair cannot time it: for delays, read ${from.legs[0].kind.name === 'ping' ? "ping's own output" : `${to.capture.fileName} alone`}.`,
  }[delays];
  const message = `Gaps in the sequence numbers show ${lost} losses ahead of ${from.capture.fileName}, which are counted.${consequence}`;
  return { code: 'lost-before-capture', message };
}

/** The probes of the time when both captures ran. */
export function flowOfPassage(passage: Passage, id: string, allowance: Allowance): ProbeFlow {
  const { sent, arrived, matching, from, to, receiverOffsetSeconds, unmerged } = passage;
  const { start, end, stop } = overlapOf(passage);
  const earlier = new Map(
    [...earlierLossesOf(passage, allowance)].filter(([source]) => source > start && source < end),
  );
  const lostEarlier = [...earlier.values()].reduce((total, lost) => total + lost, 0);
  const isQueueEarlier = lostEarlier > Math.max(passage.lost, FEW_LOSSES);
  const written = isQueueEarlier ? writtenSendSeconds(sent) : undefined;
  const delays = !isQueueEarlier ? 'kept' : written ? 'written' : 'none';
  const isCounted = matching.method === 'count';
  const sentSeconds = written ?? sent.seconds;
  const toReceiverSeconds = passage.usualDelaySeconds - passage.shiftSeconds;

  const probes = allocateBatch(end - start + lostEarlier, {
    originSeconds: from.capture.originSeconds,
    receiverOffsetSeconds,
  });
  let length = 0;
  const add = (seconds: number, receivedSeconds: number, bytes: number): void => {
    probes.seq[length] = length;
    probes.sentSeconds[length] = seconds;
    probes.receivedSeconds[length] = receivedSeconds;
    probes.bytes[length++] = bytes;
  };
  for (let source = start; source < end; source++) {
    const [seconds, bytes, gap] = [sentSeconds[source], sent.bytes[source], earlier.get(source) ?? 0];
    for (let left = gap; left > 0; left--) {
      add(seconds - ((seconds - sentSeconds[source - 1]) * left) / (gap + 1), LOST, bytes);
    }
    const arrival = matching.arrivalOf[source];
    if (arrival === UNMATCHED && to.capture.timeline.isInHole(sent.seconds[source] + toReceiverSeconds))
      continue;
    const hasTimes = !isCounted && delays !== 'none' && sent.isTimed[source] && arrived.isTimed[arrival];
    add(seconds, arrival === UNMATCHED ? LOST : hasTimes ? arrived.seconds[arrival] : UNTIMED, bytes);
  }
  const warnings = warningsOf(passage, start + sent.length - stop);
  if (unmerged) warnings.push(splitWarning(unmerged.untimed));
  if (lostEarlier > 0) warnings.push(earlierLossWarning(passage, lostEarlier, delays));
  const resolutionSeconds = Math.max(from.capture.resolutionSeconds, to.capture.resolutionSeconds);
  const [{ kind, route }] = from.legs;
  return withCopiesExplained({
    id,
    kind: kind.name,
    route: route.description,
    probes: inSendingOrder(sliceBatch(probes, 0, length)),
    duplicates: matching.duplicates,
    inFlight: stop - end,
    traits: { ...PLAIN_TRAITS, lossOrder: isCounted ? 'unknown' : 'known', resolutionSeconds },
    warnings: [...warnings, ...to.capture.warningsAbout(to.legs[0].route)],
  });
}
