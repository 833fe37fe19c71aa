import type { ProbeFlow } from '../../probes/flow.js';
import { namesTransfer } from '../../probes/transfer.js';
import type { ReadOptions, TraceFormat, TraceReader } from '../format.js';
import { Capture, type PacketSink } from './capture.js';
import { isPcap } from './container/pcap.js';
import { isPcapng } from './container/pcapng.js';
import { ProbeFinder } from './single/probe-finder.js';
import type { Moment } from './single/stream.js';
import { TransferFinder } from './tcp/transfer-finder.js';

const IGNORED: PacketSink = { packet: () => undefined };

/** A reader of the flows in a single capture. Its bytes go to `capture`, file by file, or to `write`. */
export function openCapture(fileName: string, options: ReadOptions): TraceReader & { capture: Capture } {
  const finder = new ProbeFinder(fileName, options);
  const transfers = TransferFinder.open(
    fileName,
    options,
    () => options.isForDefaultFlow === true && finder.hasAmpleFlow,
  );
  const wantsTcpOnly = options.flowId !== undefined && namesTransfer(options.flowId);
  const capture = new Capture(fileName, wantsTcpOnly ? IGNORED : finder, transfers);
  const take = (moment: Moment): ProbeFlow[] => [
    ...finder.take(moment, capture),
    ...(transfers?.take(moment, capture.resolutionSeconds) ?? []),
  ];
  return {
    capture,
    write: (chunk) => capture.write(chunk),
    drain: () => take({ seconds: capture.nowSeconds, isFinal: false }),
    end() {
      const warnings = capture.end();
      const flows = take({ seconds: capture.timeline.latestSeconds, isFinal: true });
      return {
        format: capture.format,
        packets: capture.packets,
        flows,
        contents: capture.describeContents(flows.length === 0 && !options.flowId ? finder.advice : undefined),
        warnings: [...warnings, ...finder.warnings, ...(transfers?.warnings ?? [])],
      };
    },
  };
}

/** pcap's row in the table of formats. */
export const pcapFormat: TraceFormat = {
  name: 'pcap',
  encoding: 'binary',
  recognizes: isPcap,
  open: openCapture,
};
/** pcapng's. Either reads both. */
export const pcapngFormat: TraceFormat = {
  name: 'pcapng',
  encoding: 'binary',
  recognizes: isPcapng,
  open: openCapture,
};
