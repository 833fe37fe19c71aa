import type { Warning } from '../../../../common/warning.js';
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
    const message = `${leftOut} of the ${rows.length} segments were sent before the first in ${to.fileName} or after its last, and are left out.`;
    flow.warnings.push({ code: 'partial-overlap', message });
  }
  return flow;
}

/** Finds the TCP transfers that both captures of a pair hold. Give each capture its sink. */
export class TransferPair {
  readonly sender: Tracker;
  readonly receiver: Tracker;

  /** None if the user asked for a flow of another kind. */
  static open(senderName: string, receiverName: string, { flowId }: ReadOptions): TransferPair | undefined {
    if (flowId !== undefined && !namesTransfer(flowId)) return undefined;
    return new TransferPair(senderName, receiverName, flowId ?? ANY_TRANSFER);
  }

  private constructor(
    private readonly senderName: string,
    private readonly receiverName: string,
    private readonly wantedId: string,
  ) {
    // Behind NAT the other capture knows the wanted flow by another name, so both keep all.
    this.sender = new Tracker(wantedId, true);
    this.receiver = new Tracker(wantedId, true);
  }

  /** Of the captures as a whole. */
  get warnings(): Warning[] {
    return [...this.sender.warnings(this.senderName), ...this.receiver.warnings(this.receiverName)];
  }

  /** Call it once, when both captures have ended. A transfer is named by the addresses on its sender's side. */
  flows(resolutionSeconds: number): ProbeFlow[] {
    const first = new Side(this.senderName, this.sender);
    const second = new Side(this.receiverName, this.receiver);
    const swapped = {
      code: 'captures-swapped',
      message: `This flow goes from ${second.fileName} to ${first.fileName}, and was read that way round.`,
    };
    const returning = this.flowsFrom(second, first, resolutionSeconds);
    for (const flow of returning) flow.warnings.unshift(swapped);
    return [...this.flowsFrom(first, second, resolutionSeconds), ...returning];
  }

  private flowsFrom(from: Side, to: Side, resolutionSeconds: number): ProbeFlow[] {
    const byPath = new Map<Path, [Stream, Partner][]>();
    for (const [stream, partner] of partnersOf(from, to)) {
      const { path } = stream;
      if (!path.isTransfer || !isUpstream(path, partner.stream.path, from.tracker === this.sender)) continue;
      if (this.wantedId !== ANY_TRANSFER && path.id !== this.wantedId) continue;
      if (!byPath.get(path)?.push([stream, partner])) byPath.set(path, [[stream, partner]]);
    }
    const arrivalOf = new Int32Array(from.tracker.ledger.endRow).fill(NO_COPY);
    return [...byPath.values()].flatMap(
      (partners) => flowOfPath(from, to, partners, arrivalOf, resolutionSeconds) ?? [],
    );
  }
}
