import { randomInt } from 'node:crypto';
import type { Socket } from 'node:dgram';
import { isIP } from 'node:net';
import { causeOf } from '../../common/errors.js';
import {
  decodeReflectorPacket,
  encodeSenderPacket,
  isOwnReflector,
  STALLED_ERROR_ESTIMATE,
  UNSYNCHRONISED_ERROR_ESTIMATE,
  type StampLayout,
} from '../../ingest/stamp-codec.js';
import { UNTIMED } from '../../probes/batch.js';
import { isSigned, layoutFor, sign } from '../authentication.js';
import { fromStampTime, nowSeconds, STALL_SECONDS, toStampTime } from '../clock.js';
import { MOST_UNSENT_PACKETS, openSocket, resolveHost } from '../endpoint.js';
import type { Ledger, Reply } from './ledger.js';
import type { Settings } from './settings.js';

/**
 * The socket to one reflector, which enters all that leaves and returns in a ledger. It is not connected,
 * because a reflector with several addresses may answer from another; a reply is known by what it quotes.
 */
export class Channel {
  /** When the last reply was read; null before the first. */
  heardAtSeconds: number | null = null;
  /** Packets that came in and answered nothing. */
  strays = 0;
  /** Why the system last refused to send, if it has since the last reply. */
  sendFailure: string | null = null;
  private readonly sessionId = randomInt(1, 2 ** 16);
  private readonly layout: StampLayout;
  private isResolving = false;

  static async open(settings: Settings, ledger: Ledger): Promise<Channel> {
    const address = await resolveHost(settings.target.host);
    const socket = await openSocket({ host: isIP(address) === 6 ? '::' : '0.0.0.0', port: 0 });
    return new Channel(settings, ledger, socket, address);
  }

  private constructor(
    private readonly settings: Settings,
    private readonly ledger: Ledger,
    private readonly socket: Socket,
    public address: string,
  ) {
    this.layout = layoutFor(settings.key);
    socket.on('message', (bytes) => this.receive(bytes));
    socket.on('error', this.noteFailure);
  }

  /** Returns the send time. */
  send(seq: number, isQuery: boolean): number {
    const { key, payloadBytes, target } = this.settings;
    const bytes = Buffer.allocUnsafe(payloadBytes).fill(0);
    const stampMicroseconds = Math.round(1e6 * nowSeconds());
    const sent = toStampTime(stampMicroseconds / 1e6);
    const packet = { seq, sent, errorEstimate: UNSYNCHRONISED_ERROR_ESTIMATE, sessionId: this.sessionId };
    encodeSenderPacket(bytes, packet, this.layout);
    if (key) sign(bytes, key);
    const hasRoom = this.socket.getSendQueueCount() < MOST_UNSENT_PACKETS;

    const sentSeconds = nowSeconds();
    if (hasRoom) this.socket.send(bytes, target.port, this.address, this.noteFailure);
    const isStalled = nowSeconds() - sentSeconds > STALL_SECONDS || this.socket.getSendQueueCount() > 0;
    this.ledger.noteDeparture({ seq, stampMicroseconds, sentSeconds, isStalled, isQuery });
    return sentSeconds;
  }

  /** Follows a name that has moved. It does not wait, since a lookup can hang during an outage. */
  resolveAgain(): void {
    if (this.isResolving) return;
    this.isResolving = true;
    void resolveHost(this.settings.target.host, isIP(this.address))
      .catch(() => this.address)
      .then((address) => {
        this.address = address;
        this.isResolving = false;
      });
  }

  close(): void {
    this.socket.close();
  }

  private readonly noteFailure = (error: Error | null): void => {
    if (error) this.sendFailure = causeOf(error);
  };

  private receive(bytes: Buffer): void {
    const reply = this.replyIn(bytes);
    if (reply && this.ledger.noteReply(reply)) {
      this.heardAtSeconds = reply.readAtSeconds;
      this.sendFailure = null;
    } else {
      this.strays++;
    }
  }

  private replyIn(bytes: Buffer): Reply | null {
    const { key } = this.settings;
    if (key && !isSigned(bytes, key)) return null;
    const packet = decodeReflectorPacket(bytes, 0, bytes.length, this.layout);
    if (!packet?.senderSent) return null;
    const received = packet.received ?? packet.sent;
    return {
      senderSeq: packet.senderSeq,
      stampMicroseconds: Math.round(1e6 * fromStampTime(packet.senderSent)),
      counter: packet.seq,
      receivedSeconds: received ? fromStampTime(received) : UNTIMED,
      isStalled: packet.errorEstimate === STALLED_ERROR_ESTIMATE,
      isOwn: isOwnReflector(packet.errorEstimate),
      readAtSeconds: nowSeconds(),
    };
  }
}
