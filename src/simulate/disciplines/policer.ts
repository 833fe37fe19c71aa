import type { TokenBucket } from '../links/token-bucket.js';
import type { Packet, QueueContext } from './discipline.js';
import { DropTail } from './drop-tail.js';

/** Drops each packet that finds too few tokens. The rest go on at the line's rate, so they hardly wait. */
export class Policer extends DropTail {
  constructor(
    private readonly bucket: TokenBucket,
    context: QueueContext,
  ) {
    super(context);
  }

  override enqueue(packet: Packet): boolean {
    if (this.bucket.bytesAt(packet.offeredSeconds) < packet.bytes) return false;
    this.bucket.take(packet.offeredSeconds, packet.bytes);
    return super.enqueue(packet);
  }
}
