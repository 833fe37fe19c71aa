import { randomInt } from 'node:crypto';
import {
  decodeReflectorPacket,
  encodeSenderPacket,
  isOwnReflector,
  STALLED_ERROR_ESTIMATE,
  UNSYNCHRONISED_ERROR_ESTIMATE,
} from '../../ingest/stamp-codec.js';
import { UNTIMED } from '../../probes/batch.js';
import { isSigned, layoutFor, sign } from '../authentication.js';
import { fromStampTime, monotonicSeconds, toStampTime } from '../clock.js';
import { anyPortFor, openPacketSocket } from '../socket/open-socket.js';
import type { PacketSocket } from '../socket/packet-socket.js';
import { Channel } from './channel.js';
import { Ledger, type Reply } from './ledger.js';
import type { Settings } from './settings.js';

/**
 * STAMP to one reflector. The socket is not connected, because a reflector with several addresses may answer from
 * another; a reply is known by the time that it quotes, in whole microseconds, which is the packet's tag.
 */
export class StampChannel extends Channel {
  private readonly sessionId = randomInt(1, 2 ** 16);
  private lastTag = 0;

  static async open(settings: Settings, address: string): Promise<StampChannel> {
    let onBytes: ((bytes: Buffer) => void) | undefined = undefined;
    const socket = await openPacketSocket(anyPortFor(address), ({ bytes }) => onBytes?.(bytes));
    const channel = new StampChannel(settings, address, socket);
    onBytes = (bytes) => channel.receive(channel.replyIn(bytes));
    return channel;
  }

  private constructor(
    settings: Settings,
    address: string,
    protected readonly transport: PacketSocket,
  ) {
    super(settings, new Ledger(), address);
  }

  send(firstSeq: number, payloadSizes: readonly number[], isQuery: boolean): number {
    const firstTag = Math.max(Math.round(1e6 * monotonicSeconds()), this.lastTag + 1);
    this.lastTag = firstTag + payloadSizes.length - 1;
    const packets = payloadSizes.map((size, i) => this.packetOf(firstSeq + i, firstTag + i, size));
    const times = this.transport.sendTimed(packets, this.address, this.settings.target.port);
    // What this host would not take is lost in its queue, like any other loss on the way out.
    while (times.length < packets.length) times.push({ atSeconds: monotonicSeconds(), isStalled: true });
    times.forEach(({ atSeconds: sentSeconds, isStalled }, i) => {
      const [seq, tag, payloadBytes] = [firstSeq + i, firstTag + i, payloadSizes[i]];
      this.ledger.noteDeparture({ seq, tag, payloadBytes, sentSeconds, isStalled, isQuery });
    });
    return times[0].atSeconds;
  }

  private packetOf(seq: number, tag: number, payloadBytes: number): Buffer {
    const { key } = this.settings;
    const bytes = Buffer.allocUnsafe(payloadBytes).fill(0);
    const sent = toStampTime(tag / 1e6);
    const packet = { seq, sent, errorEstimate: UNSYNCHRONISED_ERROR_ESTIMATE, sessionId: this.sessionId };
    encodeSenderPacket(bytes, packet, layoutFor(key));
    if (key) sign(bytes, key);
    return bytes;
  }

  private replyIn(bytes: Buffer): Reply | null {
    const { key } = this.settings;
    if (key && !isSigned(bytes, key)) return null;
    const packet = decodeReflectorPacket(bytes, 0, bytes.length, layoutFor(key));
    if (!packet?.senderSent) return null;
    const received = packet.received ?? packet.sent;
    return {
      senderSeq: packet.senderSeq,
      tag: Math.round(1e6 * fromStampTime(packet.senderSent)),
      counter: packet.seq,
      receivedSeconds: received ? fromStampTime(received) : UNTIMED,
      isStalled: packet.errorEstimate === STALLED_ERROR_ESTIMATE,
      isOwn: isOwnReflector(packet.errorEstimate),
      readAtSeconds: monotonicSeconds(),
    };
  }
}
