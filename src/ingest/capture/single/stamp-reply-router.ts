import type { ReflectorPacket } from '../../stamp-codec.js';
import type { Packet } from '../packet/packet.js';
import { FlowIndex, type Flow } from './flow-list.js';
import { StampStream, type Seen } from './stamp-stream.js';

const MOST_EARLY_REPLIES = 64;

/** Hands each reply to its probe's stream. A reflector may answer from another address or port than it was sent to. */
export class StampReplyRouter {
  private readonly bySourcePort = new FlowIndex<number, StampStream>();
  /** The latest replies that found no stream; their probes may not have been proven a flow yet. */
  private early: (Seen & { reply: ReflectorPacket; port: number })[] = [];

  register(flow: Flow<StampStream>): void {
    const { sourcePort } = flow.route;
    this.bySourcePort.add(sourcePort, flow);
    this.early = this.early.filter(
      (held) => held.port !== sourcePort || !flow.stream?.addReply(held.reply, held),
    );
  }

  forgetEnded(): void {
    this.bySourcePort.forgetEnded();
  }

  /** Returns whether the reply found its probe. Many flows may share a port, so the `likeliest` are tried first. */
  add(reply: ReflectorPacket, packet: Packet, likeliest: readonly Flow[]): boolean {
    const { destinationPort: port, seconds, isTimed } = packet;
    const takes = ({ stream }: Flow): boolean =>
      stream instanceof StampStream && stream.addReply(reply, packet);
    if (likeliest.some(takes) || this.bySourcePort.get(port).some(takes)) return true;
    if (this.early.push({ reply, port, seconds, isTimed }) > MOST_EARLY_REPLIES) this.early.shift();
    return false;
  }
}
