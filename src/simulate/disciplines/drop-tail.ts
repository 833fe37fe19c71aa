import { PacketLine, type Discipline, type Packet, type QueueContext } from './discipline.js';

/** First in, first out, with no drops but those of the link's hard limit. */
export class DropTail implements Discipline {
  protected readonly line = new PacketLine();

  constructor(protected readonly context: QueueContext) {}

  enqueue(packet: Packet): boolean {
    this.line.push(packet);
    return true;
  }

  dequeue(): Packet | undefined {
    return this.line.shift();
  }
}
