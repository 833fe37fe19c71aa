import type { OpenFlow } from '../text/open-flow.js';
import { TrackedFlow } from '../text/tracked-flow.js';
import type { Ns3Event } from './ns3-lines.js';

/** A number that the source uses again this many packets, or this long, after is a new packet's. */
const REUSE_PACKETS = 32_768;
const REUSE_SECONDS = 5;

/**
 * The trace does not say which node has which address. The source is the first node to send the flow,
 * and the receiver is the one that gets its packets and never passes any on.
 */
export class Ns3Flow {
  readonly tracked: TrackedFlow;
  private readonly packets = new Map<number, { index: number; sentSeconds: number }>();
  private readonly senders = new Set<number>();
  private sourceNode: number | undefined;
  private receiverNode: number | undefined;

  constructor(
    probes: OpenFlow,
    private readonly clock: { readonly nowSeconds: number },
  ) {
    this.tracked = new TrackedFlow(probes, clock);
  }

  follow({ event, node, packetNumber, bytes }: Ns3Event): void {
    if (event === 'r') return this.receive(node, this.packets.get(packetNumber)?.index);
    if (event !== 'd') this.noteSender(node);
    if (node === this.sourceNode && this.isNew(packetNumber)) {
      this.packets.set(packetNumber, { index: this.tracked.send(bytes), sentSeconds: this.clock.nowSeconds });
    }
    const packet = this.packets.get(packetNumber);
    if (event === 'd' && packet) this.tracked.probes.drop(packet.index);
  }

  finish(): void {
    this.tracked.dropOverdue();
    const { id, warnings } = this.tracked.probes;
    const [from, to] = id.split('-').map((end) => /^(\d+\.){3}|^\[([^:]*:){2}/.exec(end)?.[0]);
    if (this.receiverNode !== undefined && this.senders.size === 1 && from !== to) {
      const message = `The packets end at node ${this.receiverNode}, one hop on, though their address is in another subnet. If that node is a router with no route, they were all lost.`;
      warnings.push({ code: 'receiver-doubtful', message });
    }
  }

  private isNew(packetNumber: number): boolean {
    const known = this.packets.get(packetNumber);
    if (!known || this.tracked.probes.count - known.index > REUSE_PACKETS) return true;
    return this.clock.nowSeconds - known.sentSeconds > REUSE_SECONDS;
  }

  private noteSender(node: number): void {
    this.sourceNode ??= node;
    this.senders.add(node);
    if (node !== this.receiverNode) return;
    this.receiverNode = undefined;
    this.tracked.forgetArrivals();
  }

  private receive(node: number, index: number | undefined): void {
    if (index === undefined || this.senders.has(node)) return;
    const { probes } = this.tracked;
    const { nowSeconds } = this.clock;
    this.receiverNode ??= node;
    // The device and the IP layer may each log the one arrival.
    const isLoggedAgain = index >= probes.firstHeld && probes.receivedAt(index) === nowSeconds;
    if (node === this.receiverNode && !isLoggedAgain) this.tracked.arrive(index);
  }
}
