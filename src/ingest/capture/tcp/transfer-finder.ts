import type { Warning } from '../../../common/warning.js';
import { inSendingOrder } from '../../../probes/batch.js';
import { ProbeBuilder } from '../../../probes/builder.js';
import { PLAIN_TRAITS, type ProbeFlow } from '../../../probes/flow.js';
import type { ReadOptions } from '../../format.js';
import type { PacketSink } from '../capture.js';
import type { Packet } from '../packet/packet.js';
import type { Moment } from '../single/stream.js';
import { namesTransfer } from './flow-names.js';
import { Note, PENDING, slotOf } from './ledger.js';
import type { Path } from './path.js';
import { Tracker } from './tracker.js';

/** Less than a first window of ten segments is an exchange of messages, and cannot have loaded anything. */
const LEAST_TRANSFER_BYTES = 14_000;

/** Finds the TCP transfers in a single capture. */
export class TransferFinder implements PacketSink {
  readonly warnings: Warning[] = [];
  private readonly tracker: Tracker;

  /** None if the user asked for a flow of another kind. */
  static open(_fileName: string, { flowId }: ReadOptions): TransferFinder | undefined {
    return flowId === undefined || namesTransfer(flowId) ? new TransferFinder(flowId) : undefined;
  }

  private constructor(flowId: string | undefined) {
    this.tracker = new Tracker(flowId);
  }

  packet(packet: Packet): void {
    this.tracker.packet(packet);
  }

  take(moment: Moment, resolutionSeconds: number): ProbeFlow[] {
    if (!moment.isFinal) return [];
    const { ledger, senders, originSeconds } = this.tracker;
    this.tracker.closeAll();
    const parts = new Map<
      Path,
      { probes: ProbeBuilder; inFlight: number; unseen: number; marks: number[] }
    >();
    for (let row = ledger.firstRow; row < ledger.endRow; row++) {
      const [page, slot] = [ledger.pageOf(row), slotOf(row)];
      const { path } = senders[page.senders[slot]];
      if (path.tally.dataBytes < LEAST_TRANSFER_BYTES) continue;
      let part = parts.get(path);
      if (!part) {
        const probes = new ProbeBuilder({ originSeconds, receiverOffsetSeconds: 0 });
        parts.set(path, (part = { probes, inFlight: 0, unseen: 0, marks: [] }));
      }
      if (page.notes[slot] & Note.unseen) part.unseen++;
      if (page.notes[slot] & Note.marked) part.marks.push(page.seconds[slot]);
      if (page.fates[slot] === PENDING) part.inFlight++;
      else part.probes.add(path.handedOver++, page.seconds[slot], page.fates[slot], page.wireBytes[slot]);
    }
    return [...parts].map(([{ id, route, tally, limits, signs }, { probes, inFlight, unseen, marks }]) => ({
      id,
      kind: 'tcp',
      route,
      probes: inSendingOrder(probes.view()),
      duplicates: tally.duplicates,
      inFlight,
      traits: { ...PLAIN_TRAITS, delay: 'round-trip', clocks: 'shared', resolutionSeconds, load: 'tcp' },
      warnings: [],
      transfer: {
        place: signs.place(tally),
        connections: tally.connections,
        retransmissions: tally.retransmissions,
        needlessRetransmissions: tally.needlessRetransmissions,
        timeouts: tally.timeouts,
        reordered: tally.reordered,
        uncaptured: unseen - tally.lostBefore,
        ecnMarks: marks.length,
        activeSeconds: limits.activeSeconds,
        receiverLimitedSeconds: limits.receiverSeconds,
        applicationLimitedSeconds: limits.applicationSeconds,
        receiveWindowBytes: tally.receiveWindowBytes,
        handshakeSeconds: signs.handshakeSeconds < Infinity ? signs.handshakeSeconds : 0,
        markedSentSeconds: marks,
      },
    }));
  }
}
