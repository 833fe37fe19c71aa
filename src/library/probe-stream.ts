import { concatBatches, inSendingOrder } from '../probes/batch.js';
import type { ProbeFlow } from '../probes/flow.js';
import { asFlow, type ProbeInput } from './arguments.js';

/** Takes a caller's probes part by part. Plain ones have no numbers, so they are counted on from the last part. */
export class ProbeStream {
  private nextSeq = 0;

  /** A copy in sending order, so the caller may reuse its memory. */
  take(input: ProbeInput): ProbeFlow {
    const flow = asFlow(input);
    const probes = inSendingOrder(concatBatches([flow.probes]));
    if (Array.isArray(input)) for (let i = 0; i < probes.length; i++) probes.seq[i] = this.nextSeq++;
    return { ...flow, probes };
  }
}
