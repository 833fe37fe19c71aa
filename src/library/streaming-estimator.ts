import { z } from 'zod';
import { wallClockSeconds } from '../daemon/clock.js';
import type { LastKnown, Outages, Totals } from '../daemon/feed/messages.js';
import { estimateWindow } from '../daemon/paths/estimate-window.js';
import { WatchedPath, type Receipt } from '../daemon/paths/watched-path.js';
import type { AnalyzeOptions, Report } from '../estimate/report.js';
import { concatBatches } from '../probes/batch.js';
import { checked, optionsSchema, type ProbeInput } from './arguments.js';
import { ProbeStream } from './probe-stream.js';

/** What is known of the path, and how much of it to look at. */
export interface StreamingOptions extends Pick<
  AnalyzeOptions,
  'capacityBps' | 'packetBytes' | 'baseDelaySeconds'
> {
  /** Each report is on the probes of so many seconds, by the sender's clock. Default: 60. */
  windowSeconds?: number;
}

const streamingSchema = optionsSchema
  .pick({ capacityBps: true, packetBytes: true, baseDelaySeconds: true })
  .extend({ windowSeconds: z.number().positive().default(60) });

/**
 * One path of the daemon, inside your own program: a sliding window in bounded memory, which remembers the base
 * delay, the capacity and the last known buffer. It estimates on the calling thread.
 *
 * @example
 * const estimator = new StreamingEstimator({ windowSeconds: 30 });
 * await estimator.add([{ sentSeconds: 12.001, receivedSeconds: 12.024, bytes: 128 }]);
 * const { estimate } = await estimator.report();
 */
export class StreamingEstimator {
  private readonly path: WatchedPath;
  private readonly stream = new ProbeStream();
  private added: Promise<unknown> = Promise.resolve();

  /** Throws `UsageError` for a wrong option. */
  constructor(options: StreamingOptions = {}) {
    const { windowSeconds, ...rest } = checked('options', streamingSchema, options);
    this.path = new WatchedPath('probes', {
      windowSeconds,
      options: rest,
      analyze: (flow, options) =>
        Promise.resolve(estimateWindow({ flow: { ...flow, probes: concatBatches([flow.probes]) }, options })),
    });
  }

  /** Adds probes whose fate is known. Those of a flow or a batch may come late or twice, and count once. */
  add(probes: ProbeInput): Promise<Receipt> {
    const receipt = this.path.accept(this.stream.take(probes), wallClockSeconds());
    this.added = receipt;
    return receipt;
  }

  /** The report on the window, with all that was added before the call. Probes that fit in it give what `analyze` gives. */
  async report(): Promise<Report> {
    await this.added;
    return this.path.report();
  }

  /** The capacity, the buffer and the diagnosis as they were last seen, in a report or at the end of a half window. */
  get lastKnown(): LastKnown {
    return this.path.lastKnown;
  }

  /** Of all the distinct probes so far. */
  get totals(): Totals {
    return this.path.totals;
  }

  /** The times when nothing got through. */
  get outages(): Outages {
    return this.path.outages;
  }
}
