import type { Warning } from '../common/warning.js';
import type { FlowSummary, ProbeFlow } from '../probes/flow.js';

/** What the user may tell a reader. */
export interface ReadOptions {
  /** Keep only the flow with this id, which lets a reader skip the work for the others. */
  flowId?: string;
  /** In a simulator's trace, only count the long flows that are not the most probe-like, to save memory. */
  countCrossTraffic?: boolean;
  /** Only the default flow is wanted, so a capture's TCP is passed over once real probes are found in it. */
  isForDefaultFlow?: boolean;
  /** The RTP clock rate, where it should not be inferred. */
  rtpClockRateHz?: number;
  /** The time between probes, for logs that hold no send times. */
  intervalSeconds?: number;
  /** For live input: the time in seconds since 1970, by which lines with no stamp are timed as they come. */
  nowSeconds?: () => number;
}

/** What one input, or one pair of captures, holds. */
export interface Trace {
  /** The name of the format, as in the table of formats. */
  format: string;
  /** Every packet record or row, probe or not. */
  packets: number;
  flows: ProbeFlow[];
  /** The flows that `countCrossTraffic` kept out of `flows`. */
  countedFlows?: FlowSummary[];
  /** What else is there, for when there are no probes: "10 TCP packets". */
  contents: string;
  warnings: Warning[];
}

/** Turns bytes into flows. It is handed chunks, cut anywhere, and knows nothing of files. */
export interface TraceReader {
  /** The caller may reuse `chunk` once this returns. Throws `InputError`, naming the file and the place. */
  write(chunk: Buffer): void;
  /**
   * For input that is still open: the probes whose fate has been settled since the last call, by flow.
   * The reader forgets them, so its memory stays bounded, and `end` returns only the rest.
   */
  drain(): ProbeFlow[];
  /**
   * Input that stops in mid-record gives the result so far, with a `cut-off` warning.
   * `isCutOff`: the caller knows that it was cut, so a last line is torn however whole it looks.
   */
  end(isCutOff?: boolean): Trace;
}

/** One row of the table of formats. */
export interface TraceFormat {
  name: string;
  /** Text formats are handed UTF-8 with no byte-order mark, however the file was saved. */
  encoding: 'binary' | 'text';
  /** Whether input that starts with `head` is in this format. */
  recognizes(head: Buffer): boolean;
  /** `fileName` is only for messages. */
  open(fileName: string, options: ReadOptions): TraceReader;
}
