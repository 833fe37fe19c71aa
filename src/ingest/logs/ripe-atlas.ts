import { frameBytes } from '../../common/frame-bytes.js';
import { LOST, UNTIMED } from '../../probes/batch.js';
import type { ProbeFlow } from '../../probes/flow.js';
import type { Trace, TraceFormat } from '../format.js';
import { MAX_LINE_BYTES } from '../limits.js';
import { ROUND_TRIP_TRAITS, type OpenFlow } from '../text/open-flow.js';
import { counted } from '../text/wording.js';
import { JsonReader, member, numberIn, textIn } from './json-reader.js';

/** A result has one time, in whole seconds. Its packets leave this far apart unless the measurement says otherwise. */
const DEFAULT_INTERVAL_SECONDS = 1;
/** The year 2286. */
const LATEST_SECONDS = 1e10;
const MAX_PAYLOAD_BYTES = 65_535;

/** Results of ping measurements, in an array or one a line. Each Atlas probe and target make a flow. */
class AtlasReader extends JsonReader {
  protected readonly format = 'ripe-atlas';
  private readonly flowsById = new Map<string, { flow: OpenFlow; seen: Set<string> }>();
  private otherResults = 0;
  private unsent = 0;

  limitOfPart(): number {
    return MAX_LINE_BYTES;
  }

  part(json: string): void {
    const result = this.parse(json);
    const packets = member(result, 'result');
    const isPing = (textIn(result, 'type') || 'ping') === 'ping' && member(result, 'rcvd') !== undefined;
    if (isPing && Array.isArray(packets)) this.readPing(result, packets);
    else this.otherResults++;
  }

  override drain(): ProbeFlow[] {
    for (const { seen } of this.flowsById.values()) seen.clear();
    return super.drain().map(numberedInOrder);
  }

  override end(): Trace {
    const trace = super.end();
    return { ...trace, flows: trace.flows.map(numberedInOrder) };
  }

  protected contents(): string {
    return `${counted(this.otherResults, 'result')} of RIPE Atlas, and no ping that lists its packets`;
  }

  protected override finish(): void {
    if (this.unsent === 0) return;
    const count = counted(this.unsent, 'ping');
    this.warn(
      'probes-skipped',
      `${count} could not be sent, as when a name is not found; those are not losses.`,
    );
  }

  private readPing(result: unknown, entries: unknown[]): void {
    const [probe, seconds] = [numberIn(result, 'prb_id'), Math.floor(numberIn(result, 'timestamp'))];
    if (Number.isNaN(probe + seconds)) this.fail('the result that ends here has no prb_id or no timestamp');
    if (seconds > LATEST_SECONDS) this.fail(`the timestamp ${seconds} is not in seconds, as Atlas gives it`);
    const stated = { sent: numberIn(result, 'sent'), received: numberIn(result, 'rcvd') };
    const has = (entry: unknown, key: string): boolean => member(entry, key) !== undefined;
    const distinct = entries.filter((entry) => !member(entry, 'dup') && !has(entry, 'late'));
    const errorFree = distinct.filter((entry) => !has(entry, 'error'));
    // An error is a loss only if the packet had left, and then "sent" counts it.
    const packets = stated.sent > errorFree.length ? distinct : errorFree;
    this.unsent += distinct.length - packets.length;
    if (packets.length === 0) return;

    const target = textIn(result, 'dst_addr') || textIn(result, 'addr') || textIn(result, 'dst_name');
    const { flow, seen } = this.flowOf(probe, target, seconds);
    // Downloads that overlap hold some results twice.
    const key = `${numberIn(result, 'msm_id')} ${seconds}`;
    if (seen.has(key)) return;
    seen.add(key);

    const size = numberIn(result, 'size');
    const bytes = size >= 0 && size <= MAX_PAYLOAD_BYTES ? frameBytes(size, target) : 0;
    const intervalSeconds = this.options.intervalSeconds ?? DEFAULT_INTERVAL_SECONDS;
    packets.forEach((packet, i) => {
      const sentSeconds = seconds - flow.base.originSeconds + i * intervalSeconds;
      const delaySeconds = numberIn(packet, 'rtt') / 1000;
      const fate = !has(packet, 'rtt') ? LOST : delaySeconds >= 0 ? sentSeconds + delaySeconds : UNTIMED;
      flow.add(flow.count, sentSeconds, fate, bytes);
    });
    flow.duplicates += entries.filter((entry) => member(entry, 'dup')).length;
    this.records += packets.length;
    const read = { sent: packets.length, received: packets.filter((packet) => has(packet, 'rtt')).length };
    if (stated.sent + stated.received >= 0)
      this.summaries.compare(`of probe ${probe} at ${seconds}`, stated, read);
  }

  private flowOf(probe: number, target: string, seconds: number): { flow: OpenFlow; seen: Set<string> } {
    const id = `atlas-${probe}-${target}`;
    if (!this.flowsById.has(id)) {
      const flow = this.flows.open({
        id,
        kind: 'ping',
        traits: { ...ROUND_TRIP_TRAITS, sendTimes: 'inferred' },
      });
      flow.base.originSeconds = seconds;
      this.flowsById.set(id, { flow, seen: new Set() });
    }
    return this.flowsById.get(id)!;
  }
}

/** Results may come in any order. Their probes have been put in order of time, and the numbers must follow. */
function numberedInOrder(flow: ProbeFlow): ProbeFlow {
  flow.probes.seq.sort();
  return flow;
}

/** RIPE Atlas's results, as its API gives them. */
export const ripeAtlasFormat: TraceFormat = {
  name: 'ripe-atlas',
  encoding: 'text',
  recognizes: (head) => /"prb_id"\s*:/.test(head.toString('latin1')),
  open: (fileName, options) => new AtlasReader(fileName, options),
};
