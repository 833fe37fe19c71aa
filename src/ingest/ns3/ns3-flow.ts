import type { OpenFlow } from '../text/open-flow.js';
import { TrackedFlow } from '../text/tracked-flow.js';
import type { Ns3Event } from './ns3-lines.js';

/** How long a node must keep the flow's packets before it is trusted to be their receiver. */
const RECEIVER_PROOF_SECONDS = 1;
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
  private receiver: { node: number; sinceSeconds: number } | undefined;

  constructor(
    probes: OpenFlow,
    private readonly clock: { readonly nowSeconds: number },
  ) {
    this.tracked = new TrackedFlow(probes, clock);
    probes.settledCount = () =>
      clock.nowSeconds < (this.receiver?.sinceSeconds ?? -Infinity) + RECEIVER_PROOF_SECONDS
        ? 0
        : this.tracked.settledCount();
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

  private isNew(packetNumber: number): boolean {
    const known = this.packets.get(packetNumber);
    if (!known || this.tracked.probes.count - known.index > REUSE_PACKETS) return true;
    return this.clock.nowSeconds - known.sentSeconds > REUSE_SECONDS;
  }

  private noteSender(node: number): void {
    this.sourceNode ??= node;
    this.senders.add(node);
    if (node !== this.receiver?.node) return;
    this.receiver = undefined;
    this.tracked.forgetArrivals();
  }

  private receive(node: number, index: number | undefined): void {
    if (index === undefined || this.senders.has(node)) return;
    const { probes } = this.tracked;
    const { nowSeconds } = this.clock;
    this.receiver ??= { node, sinceSeconds: nowSeconds };
    // The device and the IP layer may each log the one arrival.
    const isLoggedAgain = index >= probes.firstHeld && probes.receivedAt(index) === nowSeconds;
    if (node === this.receiver.node && !isLoggedAgain) this.tracked.arrive(index);
  }
}
