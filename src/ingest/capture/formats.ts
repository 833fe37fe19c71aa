import type { ReadOptions, TraceFormat, TraceReader } from '../format.js';
import { Capture } from './capture.js';
import { isPcap } from './container/pcap.js';
import { isPcapng } from './container/pcapng.js';
import { ProbeFinder } from './single/probe-finder.js';

function open(fileName: string, options: ReadOptions): TraceReader {
  const finder = new ProbeFinder(fileName, options);
  const capture = new Capture(fileName, finder);
  return {
    write: (chunk) => capture.write(chunk),
    drain: () => finder.take({ seconds: capture.nowSeconds, isFinal: false }, capture.resolutionSeconds),
    end() {
      const warnings = capture.end();
      const flows = finder.take({ seconds: capture.latestSeconds, isFinal: true }, capture.resolutionSeconds);
      return {
        format: capture.format,
        packets: capture.packets,
        flows,
        contents: capture.describeContents(flows.length === 0 && !options.flowId ? finder.advice : undefined),
        warnings,
      };
    },
  };
}

export const pcapFormat: TraceFormat = { name: 'pcap', encoding: 'binary', recognizes: isPcap, open };
export const pcapngFormat: TraceFormat = { name: 'pcapng', encoding: 'binary', recognizes: isPcapng, open };
