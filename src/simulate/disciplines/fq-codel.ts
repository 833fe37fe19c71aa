import { FULL_PACKET_BYTES } from '../../common/frame-bytes.js';
import type { Flow } from '../links/passage.js';
import type { FqCodelSpec } from '../scenario.js';
import { Codel } from './codel.js';
import { type Discipline, type Packet, type QueueContext } from './discipline.js';

interface FlowQueue {
  codel: Codel;
  /** What it may still send in this turn. */
  creditBytes: number;
  isListed: boolean;
}

/**
 * fq_codel (RFC 8290): a CoDel queue for each flow, served by turns. A flow whose queue had emptied goes first,
 * so a light one waits only for the packet in service. Flows are told apart exactly, with no hash to collide.
 */
export class FqCodel implements Discipline {
  private readonly queues = new WeakMap<Flow, FlowQueue>();
  private readonly newFlows: FlowQueue[] = [];
  private readonly oldFlows: FlowQueue[] = [];
  private readonly quantumBytes: number;

  constructor(
    private readonly spec: FqCodelSpec,
    private readonly context: QueueContext,
  ) {
    this.quantumBytes = spec.quantumBytes ?? FULL_PACKET_BYTES;
  }

  enqueue(packet: Packet): boolean {
    let queue = this.queues.get(packet.flow);
    if (!queue) {
      queue = { codel: new Codel(this.spec, this.context), creditBytes: 0, isListed: false };
      this.queues.set(packet.flow, queue);
    }
    if (!queue.isListed) {
      queue.isListed = true;
      queue.creditBytes = this.quantumBytes;
      this.newFlows.push(queue);
    }
    return queue.codel.enqueue(packet);
  }

  dequeue(nowSeconds: number): Packet | undefined {
    const { newFlows, oldFlows } = this;
    while (newFlows.length + oldFlows.length > 0) {
      const list = newFlows.length > 0 ? newFlows : oldFlows;
      const queue = list[0];
      const hasCredit = queue.creditBytes > 0;
      const packet = hasCredit ? queue.codel.dequeue(nowSeconds) : undefined;
      if (packet) {
        queue.creditBytes -= packet.bytes;
        return packet;
      }
      list.shift();
      if (!hasCredit) queue.creditBytes += this.quantumBytes;
      // An emptied new flow goes round once as an old one, or it could stay ahead of the others for ever.
      queue.isListed = !hasCredit || (list === newFlows && oldFlows.length > 0);
      if (queue.isListed) oldFlows.push(queue);
    }
    return undefined;
  }

  /** From the head of the flow with the most bytes waiting. */
  evict(): Packet | undefined {
    let fattest: Codel | undefined;
    for (const list of [this.newFlows, this.oldFlows])
      for (const { codel } of list) if (codel.line.bytes > (fattest?.line.bytes ?? 0)) fattest = codel;
    return fattest?.line.shift();
  }
}
