import type { TraceFormat, TraceReader } from '../format.js';
import { Capture } from './capture.js';
import { isPcap } from './container/pcap.js';
import { isPcapng } from './container/pcapng.js';

/** Counts packets; the readers of probes in a single capture attach here. */
function open(fileName: string): TraceReader {
  const capture = new Capture(fileName, { packet: () => undefined });
  return {
    write: (chunk) => capture.write(chunk),
    drain: () => [],
    end() {
      const warnings = capture.end();
      const { format, packets } = capture;
      return { format, packets, flows: [], contents: capture.describeContents(), warnings };
    },
  };
}

export const pcapFormat: TraceFormat = { name: 'pcap', encoding: 'binary', recognizes: isPcap, open };
export const pcapngFormat: TraceFormat = { name: 'pcapng', encoding: 'binary', recognizes: isPcapng, open };
