import { InputError } from '../../common/errors.js';
import { FREE_UNLISTED_LOSSES, MAX_FLOWS, MAX_PROBES } from '../limits.js';

/** One pcap record or pcapng block. tcpdump writes at most 256 KiB a packet. */
export const MAX_RECORD_BYTES = 16 * 2 ** 20;
/** In one pcapng section. */
export const MAX_INTERFACES = 65_536;
/** In each capture of a pair, where every UDP conversation is kept until the end. */
const MAX_ROUTES = 1_000_000;

/** A gap in sequence numbers takes memory that no bytes of the file stand for, so gaps are rationed. */
const GAP_PROBES_PER_PACKET = 100;

/** What all the flows of one input may hold at once. A capture that is still being written forgets what it hands on. */
export class Allowance {
  private probes = 0;
  private gapProbes = FREE_UNLISTED_LOSSES;

  constructor(private readonly fileName: string) {}

  checkFlows(count: number): void {
    if (count > MAX_FLOWS) throw this.refusal(MAX_FLOWS, 'flows');
  }

  checkRoutes(count: number): void {
    if (count > MAX_ROUTES) throw this.refusal(MAX_ROUTES, 'conversations');
  }

  addProbe(): void {
    this.gapProbes += GAP_PROBES_PER_PACKET;
    if (++this.probes > MAX_PROBES) throw this.refusal(MAX_PROBES, 'probes');
  }

  /** Whether a gap of this many probes may be filled in; if so, they are counted. */
  addGap(count: number): boolean {
    if (count > this.gapProbes || this.probes + count > MAX_PROBES) return false;
    this.gapProbes -= count;
    this.probes += count;
    return true;
  }

  release(count: number): void {
    this.probes -= count;
  }

  private refusal(limit: number, things: string): InputError {
    const most = limit.toLocaleString('en-US');
    return new InputError(`${this.fileName}: more than ${most} ${things}; narrow it with a tcpdump filter`);
  }
}
