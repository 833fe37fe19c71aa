import { InputError } from '../../common/errors.js';

/** One pcap record or pcapng block. tcpdump writes at most 256 KiB; Wireshark's largest common block is 16 MiB. */
export const MAX_RECORD_BYTES = 16 * 2 ** 20;
export const MAX_INTERFACES = 65_536;
/** Flows held at once. A capture that is still being written forgets those that have ended. */
export const MAX_FLOWS = 50_000;
/** Probes held at once, over all flows. */
export const MAX_PROBES = 100_000_000;

export function pastLimit(fileName: string, limit: number, things: string): InputError {
  return new InputError(
    `${fileName}: more than ${limit.toLocaleString('en-US')} ${things}; narrow it with a tcpdump filter`,
  );
}
