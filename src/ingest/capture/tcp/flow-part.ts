import {
  allocateBatch,
  inSendingOrder,
  isLost,
  sliceBatch,
  type ProbeBatch,
  type TimeBase,
} from '../../../probes/batch.js';
import type { ProbeFlow, ProbeTraits } from '../../../probes/flow.js';
import {
  showsLimits,
  type CapturePlace,
  type ConnectionSummary,
  type TransferFacts,
} from '../../../probes/transfer.js';
import { nameOfConnection } from './flow-names.js';
import { Note, PENDING } from './ledger.js';
import type { Path, Stream } from './path.js';
import type { RowReader } from './row-reader.js';
import { transferWarnings } from './warnings.js';

const LISTED_CONNECTIONS = 20;

/** Gathers some rows of one path into a flow. */
export class FlowPart {
  private readonly probes: ProbeBatch;
  /** Each probe's `Stream.index`. */
  private readonly streamIndexes: Uint32Array;
  private length = 0;
  private inFlight = 0;
  private readonly markedSentSeconds: number[] = [];

  constructor(
    readonly path: Path,
    mostRows: number,
    base: TimeBase,
  ) {
    this.probes = allocateBatch(mostRows, base);
    this.streamIndexes = new Uint32Array(mostRows);
  }

  /** `fate`: a time, `LOST`, `UNTIMED`, or `PENDING` for a segment that is still on its way. */
  add(row: RowReader, stream: Stream, sentSeconds: number, fate: number, isMarked: boolean): void {
    stream.sent++;
    if (fate === PENDING) return void this.inFlight++;
    const { probes } = this;
    const { tally } = this.path;
    const index = this.length++;
    probes.seq[index] = index;
    probes.sentSeconds[index] = sentSeconds;
    probes.receivedSeconds[index] = fate;
    probes.bytes[index] = row.wireBytes;
    this.streamIndexes[index] = stream.index;
    if (isLost(fate)) stream.lost++;
    else if (row.has(Note.unseen)) tally.uncaptured++;
    if (row.has(Note.late)) tally.late++;
    if (isMarked) this.markedSentSeconds.push(sentSeconds);
  }

  /** `streams`: those that the rows came from. */
  finish(place: CapturePlace, traits: ProbeTraits, streams: readonly Stream[]): ProbeFlow {
    const { path, length, inFlight } = this;
    const probes = inSendingOrder(sliceBatch(this.probes, 0, length));
    const isAsAdded = probes.seq.buffer === this.probes.seq.buffer;
    const added = this.streamIndexes.subarray(0, length);
    const connectionOfSeq =
      path.handedOver > 0 ? undefined : isAsAdded ? added : added.map((_, i) => added[probes.seq[i]]);
    for (let i = 0; i < length; i++) probes.seq[i] = path.handedOver++;
    const { duplicates } = path.tally;
    path.tally.duplicates = 0;
    path.tally.ecnMarks += this.markedSentSeconds.length;
    const transfer = { ...this.facts(place, traits, streams), connectionOfSeq };
    const warnings = transferWarnings(path, transfer, traits);
    return {
      id: path.id,
      kind: 'tcp',
      route: path.route,
      probes,
      duplicates,
      inFlight,
      traits,
      warnings,
      transfer,
    };
  }

  private facts(place: CapturePlace, traits: ProbeTraits, streams: readonly Stream[]): TransferFacts {
    const { tally, limits, signs } = this.path;
    const seesSender = showsLimits(place) && tally.acks > 0;
    return {
      place,
      connections: tally.connections,
      retransmissions: tally.retransmissions,
      needlessRetransmissions: tally.needlessRetransmissions,
      timeouts: tally.timeouts,
      reordered: traits.sendTimes === 'measured' ? tally.reordered : tally.late,
      uncaptured: tally.uncaptured,
      ecnMarks: tally.ecnMarks,
      activeSeconds: limits.activeSeconds,
      receiverLimitedSeconds: seesSender ? limits.receiverSeconds : 0,
      applicationLimitedSeconds: seesSender ? limits.applicationSeconds : 0,
      receiveWindowBytes: this.path.mainStream?.windowBytes ?? 0,
      handshakeSeconds: signs.handshakeSeconds < Infinity ? signs.handshakeSeconds : 0,
      markedSentSeconds: this.markedSentSeconds.sort((a, b) => a - b),
      largestConnections: largestOf(streams),
    };
  }
}

function largestOf(streams: readonly Stream[]): ConnectionSummary[] {
  const byId = new Map<string, ConnectionSummary>();
  for (const { route, sent, lost } of [...streams].sort((a, b) => b.dataBytes - a.dataBytes)) {
    const { id } = nameOfConnection(route);
    const known = byId.get(id);
    if (!known && byId.size === LISTED_CONNECTIONS) break;
    byId.set(id, { id, sent: sent + (known?.sent ?? 0), lost: lost + (known?.lost ?? 0) });
  }
  return [...byId.values()];
}
