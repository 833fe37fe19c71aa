import { isLost, isTimed, LOST, UNTIMED } from '../../../../probes/batch.js';
import { PLAIN_TRAITS, type ProbeFlow } from '../../../../probes/flow.js';
import { ANY_TRANSFER, namesTransfer } from '../../../../probes/transfer.js';
import type { ReadOptions } from '../../../format.js';
import { originOfOtherClock } from '../../clocks.js';

import { FlowPart } from '../flow-part.js';
import { Note, PENDING } from '../ledger.js';
import type { Path, Stream } from '../path.js';
import type { RowReader } from '../row-reader.js';
import { Tracker } from '../tracker.js';
import { NOTABLE_SHARE } from '../warnings.js';
import { matchSegments, NO_COPY } from './match-segments.js';
import { partnersOf, Side, type Partner } from './partners.js';

/** Whether data passes `here` before `there`: it has more hops left, or else longer to wait for its acknowledgement. */
function isUpstream({ signs: here }: Path, { signs: there }: Path, isFirstFile: boolean): boolean {
  if (here.dataHopLimit !== there.dataHopLimit) return here.dataHopLimit > there.dataHopLimit;
  const isKnown = here.toReceiverSeconds + there.toReceiverSeconds < Infinity;
  if (!isKnown || here.toReceiverSeconds === there.toReceiverSeconds) return isFirstFile;
  return here.toReceiverSeconds > there.toReceiverSeconds;
}

/** A segment that is not in the receiver's capture was lost, unless its acknowledgement shows that the capture missed it. */
function fateOfMissing({ fate }: RowReader, arrival: number): number {
  return (arrival === NO_COPY ? fate > PENDING : isTimed(fate)) ? UNTIMED : LOST;
}

/** The probes of one path, over the time when both captures ran. */
function flowOfPath(
  from: Side,
  to: Side,
  partners: [Stream, Partner][],
  arrivalOf: Int32Array,
  resolutionSeconds: number,
): ProbeFlow | undefined {
  const [[{ path }, { stream: there }]] = partners;
  for (const [stream, partner] of partners) matchSegments(from, stream, to, partner, arrivalOf);
  const rows = Float64Array.from(partners.flatMap(([stream]) => from.rowsOf.get(stream) ?? [])).sort();
  const first = rows.findIndex((at) => arrivalOf[at] >= 0);
  let last = rows.length - 1;
  while (last >= 0 && arrivalOf[rows[last]] < 0) last--;
  if (first < 0) return undefined;

  const { originSeconds, streams } = from.tracker;
  const receiverOrigin = originOfOtherClock(to.tracker.originSeconds, originSeconds, 0);
  const part = new FlowPart(path, rows.length, {
    originSeconds,
    receiverOffsetSeconds: receiverOrigin - originSeconds,
  });
  let leftOut = first;
  for (let i = first; i < rows.length; i++) {
    const row = from.row.moveTo(rows[i]);
    const arrival = arrivalOf[row.row];
    let fate = fateOfMissing(row, arrival);
    if (arrival >= 0) {
      const { seconds } = to.row.moveTo(arrival);
      fate = to.row.has(Note.joined) ? UNTIMED : seconds + (to.tracker.originSeconds - receiverOrigin);
    } else if (i > last && row.fate === PENDING) {
      fate = PENDING;
    } else if (i > last) {
      leftOut++;
      continue;
    } else if (!isLost(fate) && !row.has(Note.unseen)) {
      path.tally.uncaptured++;
    }
    part.add(row, streams.get(row.stream)!, row.seconds, fate, arrival >= 0 && to.row.has(Note.marked));
  }
  path.tally.duplicates = there.path.tally.duplicates;
  const traits = { ...PLAIN_TRAITS, resolutionSeconds, load: 'tcp' as const };
  const flow = part.finish(
    'both',
    traits,
    partners.map(([stream]) => stream),
  );
  if (leftOut > NOTABLE_SHARE * rows.length) {
    const message = `${leftOut} of the ${rows.length} segments were sent before the first in ${to.tracker.fileName} or after its last, and are left out.`;
    flow.warnings.push({ code: 'partial-overlap', message });
  }
  return flow;
}

function flowsFrom(from: Side, to: Side, isFirstFile: boolean, resolutionSeconds: number): ProbeFlow[] {
  const { wantedId, ledger } = from.tracker;
  const byPath = new Map<Path, [Stream, Partner][]>();
  for (const [stream, partner] of partnersOf(from, to)) {
    const { path } = stream;
    if (!path.isTransfer || !isUpstream(path, partner.stream.path, isFirstFile)) continue;
    if (wantedId !== ANY_TRANSFER && path.id !== wantedId) continue;
    if (!byPath.get(path)?.push([stream, partner])) byPath.set(path, [[stream, partner]]);
  }
  const arrivalOf = new Int32Array(ledger.endRow).fill(NO_COPY);
  return [...byPath.values()].flatMap(
    (partners) => flowOfPath(from, to, partners, arrivalOf, resolutionSeconds) ?? [],
  );
}

/** The TCP sink for one capture of a pair; none if the user asked for a flow of another kind. */
export function transferTracker(
  fileName: string,
  { flowId = ANY_TRANSFER }: ReadOptions,
): Tracker | undefined {
  // Behind NAT the other capture knows the wanted flow by another name, so both keep all.
  return namesTransfer(flowId) ? new Tracker(fileName, flowId, true) : undefined;
}

/** The transfers that two ended captures share, either way. Each is named by the addresses on its sender's side. */
export function transfersBetween(sender: Tracker, receiver: Tracker, resolutionSeconds: number): ProbeFlow[] {
  const [first, second] = [new Side(sender), new Side(receiver)];
  const swapped = {
    code: 'captures-swapped',
    message: `This flow goes from ${receiver.fileName} to ${sender.fileName}, and was read that way round.`,
  };
  const returning = flowsFrom(second, first, false, resolutionSeconds);
  for (const flow of returning) flow.warnings.unshift(swapped);
  return [...flowsFrom(first, second, true, resolutionSeconds), ...returning];
}
