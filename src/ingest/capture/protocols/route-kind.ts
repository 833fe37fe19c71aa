import { UDP, type Packet } from '../packet/packet.js';
import { sightEveryWay, SIGHTERS } from './every-way.js';
import { provenOf, type Sighting } from './sighting.js';

const PACKETS_TO_TELL = 64;

/** Tells from its first packets which protocol a route carries, where the whole route is one flow. */
export class RouteKind {
  /** A protocol of probes, or else `udp`, `ping`, or an encrypted tunnel's name in lower case. */
  name: string;
  /** The packet that proved the protocol. */
  proof: Sighting | undefined;
  private held: Sighting[] | undefined;
  private ordinals: number[] = [];
  private packets = 0;

  /** `onSighting` is handed each packet of the proven stream, with its place among all that were added. */
  constructor(
    first: Packet,
    private readonly onSighting: (sighting: Sighting, ordinal: number) => void,
  ) {
    const isUdp = first.protocol === UDP;
    this.name = first.tunnel?.hides ? first.tunnel.name.toLowerCase() : isUdp ? 'udp' : 'ping';
    this.held = isUdp ? [] : undefined;
  }

  get ssrc(): number {
    return this.proof?.ssrc ?? 0;
  }

  add(packet: Packet): void {
    const ordinal = this.packets++;
    const { proof, held } = this;
    if (held) return this.consider(packet, held, ordinal);
    const sighting = proof && SIGHTERS[proof.kind](packet);
    if (proof && sighting?.isOfStream(proof)) this.onSighting(sighting, ordinal);
  }

  private consider(packet: Packet, held: Sighting[], ordinal: number): void {
    const ways = sightEveryWay(packet);
    const proof = provenOf(held, ways);
    held.push(...ways);
    this.ordinals.push(...ways.map(() => ordinal));
    // WireGuard opens with a handshake.
    if (packet.tunnel?.hides) this.name = packet.tunnel.name.toLowerCase();
    if (proof) {
      [this.proof, this.name] = [proof, proof.kind];
      held.forEach(
        (sighting, i) => sighting.isOfStream(proof) && this.onSighting(sighting, this.ordinals[i]),
      );
    }
    if (proof || this.packets >= PACKETS_TO_TELL) [this.held, this.ordinals] = [undefined, []];
  }
}
