import type { Warning } from '../../../common/warning.js';
import type { ProbeFlow } from '../../../probes/flow.js';
import { namesTransfer } from '../../../probes/transfer.js';
import type { ReadOptions } from '../../format.js';
import type { PacketSink } from '../capture.js';
import type { Packet } from '../packet/packet.js';
import { REORDER_WAIT_SECONDS, type Moment } from '../single/stream.js';
import { FlowPart } from './flow-part.js';
import { PENDING } from './ledger.js';
import { LEAST_TRANSFER_BYTES, type Path, type Stream } from './path.js';
import { RowReader } from './row-reader.js';
import { Tracker } from './tracker.js';
import { viewOf, type View } from './views.js';

/** A pipe may bring one packet at a time, and going through every connection for each would cost the most. */
const LEAST_TAKE_SECONDS = 0.2;
const SWEEP_SECONDS = 10;
/** A busy server's capture has a transfer for every client, and each flow costs some 5 kB however short it is. */
const MOST_LISTED = 1000;
/** A segment that is not yet acknowledged is waited for so many times longer than one that is. */
const PENDING_PATIENCE = 3;
const LONGEST_WAIT_SECONDS = 60;

/** Finds the TCP transfers in a single capture. */
export class TransferFinder implements PacketSink {
  /** None once it is clear that TCP is not wanted. */
  private tracker: Tracker | undefined;
  private readonly views = new WeakMap<Path, View>();
  private transfers = 0;
  private passedOverBytes = 0;
  private lastTakeSeconds = NaN;
  private lastSweepSeconds = NaN;

  /** None if the user asked for a flow of another kind. `isOutranked`: other probes are found, and will be chosen. */
  static open(
    fileName: string,
    { flowId }: ReadOptions,
    isOutranked = (): boolean => false,
  ): TransferFinder | undefined {
    if (flowId !== undefined && !namesTransfer(flowId)) return undefined;
    return new TransferFinder(fileName, flowId, isOutranked);
  }

  private constructor(
    private readonly fileName: string,
    private readonly flowId: string | undefined,
    private readonly isOutranked: () => boolean,
  ) {
    this.tracker = new Tracker(fileName, flowId);
  }

  /** Of the capture as a whole. */
  get warnings(): Warning[] {
    if (this.tracker) {
      const message = `${this.fileName} holds ${this.transfers} TCP transfers, and the ${MOST_LISTED} largest are listed. --flow tcp-SOURCE-DESTINATION reads any other.`;
      return [
        ...this.tracker.warnings,
        ...(this.transfers > MOST_LISTED ? [{ code: 'tcp-unlisted', message }] : []),
      ];
    }
    if (this.passedOverBytes < LEAST_TRANSFER_BYTES) return [];
    const message = `The TCP in ${this.fileName} is passed over; --flow tcp reads it as probes.`;
    return [{ code: 'tcp-passed-over', message }];
  }

  packet(packet: Packet): void {
    this.passedOverBytes += packet.payloadBytes;
    if (this.tracker && this.flowId === undefined && this.isOutranked()) this.tracker = undefined;
    this.tracker?.packet(packet);
  }

  /** Hands over, and forgets, the segments whose fate is settled. */
  take({ seconds, isFinal }: Moment, resolutionSeconds: number): ProbeFlow[] {
    // An interface that is watched for good carries any number of connections, and each would become a path.
    if (!isFinal && this.flowId === undefined) this.tracker = undefined;
    const { tracker } = this;
    if (!tracker || (!isFinal && Math.abs(seconds - this.lastTakeSeconds) < LEAST_TAKE_SECONDS)) return [];
    this.lastTakeSeconds = seconds;
    if (isFinal || !(Math.abs(seconds - this.lastSweepSeconds) < SWEEP_SECONDS)) {
      this.lastSweepSeconds = seconds;
      tracker.closeEnded(isFinal ? Infinity : seconds);
      if (!isFinal) tracker.forgetHandedOver(seconds);
    }
    const endRow = isFinal ? tracker.ledger.endRow : endOfSettledRows(tracker, seconds);
    return this.flowsBefore(
      endRow,
      tracker,
      isFinal ? this.largestOf(tracker) : undefined,
      resolutionSeconds,
    );
  }

  private largestOf({ paths }: Tracker): Set<Path> {
    const transfers = [...paths.values()].filter((path) => path.isTransfer);
    this.transfers = transfers.length;
    return new Set(transfers.sort((a, b) => b.tally.dataBytes - a.tally.dataBytes).slice(0, MOST_LISTED));
  }

  private flowsBefore(
    endRow: number,
    tracker: Tracker,
    listed: Set<Path> | undefined,
    resolutionSeconds: number,
  ): ProbeFlow[] {
    const { ledger, streams, originSeconds } = tracker;
    const row = new RowReader(ledger);
    const shares = new Map<Path, { view: View; rows: number; streams: Set<Stream>; part?: FlowPart }>();
    for (let at = ledger.firstRow; at < endRow; at++) {
      const stream = streams.get(row.moveTo(at).stream)!;
      const { path } = stream;
      if (!path.isTransfer || (listed && !listed.has(path))) continue;
      let share = shares.get(path);
      if (!share)
        shares.set(path, (share = { view: this.viewOf(path), rows: 0, streams: new Set(), part: undefined }));
      share.rows++;
      share.streams.add(stream);
      share.view.clock?.study(row, stream);
    }
    for (const [path, share] of shares) {
      share.view.clock?.settle();
      share.part = new FlowPart(path, share.rows, { originSeconds, receiverOffsetSeconds: 0 });
    }
    for (let at = ledger.firstRow; at < endRow; ledger.forgetBefore(++at)) {
      const stream = streams.get(row.moveTo(at).stream)!;
      const share = shares.get(stream.path);
      share?.view.add(row, stream, share.part!);
    }
    return [...shares].map(([{ signs, tally }, { view, streams, part }]) => {
      const traits = {
        ...view.traits,
        resolutionSeconds: Math.max(view.traits.resolutionSeconds, resolutionSeconds),
      };
      return part!.finish(signs.place(tally), traits, [...streams]);
    });
  }

  private viewOf(path: Path): View {
    const view = this.views.get(path) ?? viewOf(path);
    this.views.set(path, view);
    return view;
  }
}

/** A verdict may still change for a round trip or so, when a D-SACK or the next acknowledgement comes. */
function endOfSettledRows({ ledger, streams }: Tracker, nowSeconds: number): number {
  const row = new RowReader(ledger);
  let at = ledger.firstRow;
  for (; at < ledger.endRow; at++) {
    const { path, isClosed } = streams.get(row.moveTo(at).stream)!;
    const patience = row.fate === PENDING && !isClosed ? PENDING_PATIENCE : 1;
    const waitSeconds = patience * (2 * path.signs.longestSeconds + REORDER_WAIT_SECONDS);
    if (Math.abs(nowSeconds - row.seconds) < Math.min(waitSeconds, LONGEST_WAIT_SECONDS)) break;
  }
  return at;
}
