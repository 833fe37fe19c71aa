import type { ProbeFlow } from '../../probes/flow.js';
import type { ReadOptions, TraceFormat, TraceReader } from '../format.js';
import { Capture } from './capture.js';
import { isPcap } from './container/pcap.js';
import { isPcapng } from './container/pcapng.js';
import { ProbeFinder } from './single/probe-finder.js';
import type { Moment } from './single/stream.js';
import { TransferFinder } from './tcp/transfer-finder.js';

function open(fileName: string, options: ReadOptions): TraceReader {
  const finder = new ProbeFinder(fileName, options);
  const transfers = TransferFinder.open(fileName, options);
  const capture = new Capture(fileName, finder, transfers);
  const take = (moment: Moment): ProbeFlow[] => [
    ...finder.take(moment, capture.resolutionSeconds),
    ...(transfers?.take(moment, capture.resolutionSeconds) ?? []),
  ];
  return {
    write: (chunk) => capture.write(chunk),
    drain: () => take({ seconds: capture.nowSeconds, isFinal: false }),
    end() {
      const warnings = capture.end();
      const flows = take({ seconds: capture.latestSeconds, isFinal: true });
      return {
        format: capture.format,
        packets: capture.packets,
        flows,
        contents: capture.describeContents(flows.length === 0 && !options.flowId ? finder.advice : undefined),
        warnings: [...warnings, ...(transfers?.warnings ?? [])],
      };
    },
  };
}

export const pcapFormat: TraceFormat = { name: 'pcap', encoding: 'binary', recognizes: isPcap, open };
export const pcapngFormat: TraceFormat = { name: 'pcapng', encoding: 'binary', recognizes: isPcapng, open };
