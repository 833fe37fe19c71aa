import { LOST } from '../../probes/batch.js';
import { ProbeBuilder } from '../../probes/builder.js';
import { flowOf } from '../../probes/flow.js';
import type { ReadOptions, Trace } from '../format.js';
import { Capture } from './capture.js';
import type { Packet } from './packet/packet.js';

export interface CapturePair {
  sender: { write(chunk: Buffer): void };
  receiver: { write(chunk: Buffer): void };
  end(): Trace;
}

const keyOf = ({ view, payloadAt, capturedBytes }: Packet): string =>
  Buffer.from(view.buffer, view.byteOffset + payloadAt, Math.min(capturedBytes, 16)).toString('latin1');

/** Matches the packets of two captures by the start of their payloads. */
export function openCapturePair(senderName: string, receiverName: string, options: ReadOptions): CapturePair {
  const builders = new Map<string, ProbeBuilder>();
  const sent = new Map<string, [ProbeBuilder, number]>();
  const sender: Capture = new Capture(senderName, {
    packet(packet) {
      const id = `udp-${packet.sourcePort}`;
      if ((options.flowId ?? id) !== id) return;
      const base = { originSeconds: sender.originSeconds, receiverOffsetSeconds: 0 };
      const probes = builders.get(id) ?? new ProbeBuilder(base);
      builders.set(id, probes);
      sent.set(keyOf(packet), [probes, probes.add(probes.length, packet.seconds, LOST, packet.wireBytes)]);
    },
  });
  const receiver: Capture = new Capture(receiverName, {
    packet(packet) {
      const match = sent.get(keyOf(packet));
      match?.[0].setReceived(match[1], packet.seconds + (receiver.originSeconds - sender.originSeconds));
    },
  });
  const end = (): Trace => ({
    warnings: [...sender.end(), ...receiver.end()],
    format: sender.format,
    packets: sender.packets + receiver.packets,
    flows: [...builders].map(([id, probes]) => flowOf(probes.view(), { id, kind: 'udp' })),
    contents: sender.describeContents(),
  });
  return { sender, receiver, end };
}
