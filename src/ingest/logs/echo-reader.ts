import { isTimed } from '../../probes/batch.js';
import type { ProbeFlow } from '../../probes/flow.js';
import type { Trace } from '../format.js';
import { LineReader } from '../text/line-reader.js';
import { ROUND_TRIP_TRAITS } from '../text/open-flow.js';
import { DayCounter, parseDateTime, parseDecimalTime, splitTime, type SplitTime } from '../text/time-text.js';
import { LinePacer } from './line-pacer.js';
import { NumberedFlow } from './numbered-flow.js';

const DEFAULT_INTERVAL_SECONDS = 1;
/** The patterns are not made for more; the tools' own lines are a tenth of this. */
export const MAX_ECHO_LINE_CHARACTERS = 2000;

// A stamp in whole seconds is too coarse to time a probe, so each of these needs a fraction.
const EPOCH_STAMP = /^\[?(\d{9,10}[.,]\d{3,})\b/;
const DATE_STAMP = /^\[?(\d{4}[-/]\d\d[-/]\d\d[T_ ]\d\d:\d\d:\d\d[.,]\d{3,}(?:Z|[-+]\d\d:?\d\d)?)/;
const CLOCK_STAMP = /^.{0,30}?\b(\d\d?:\d\d:\d\d[.,]\d{3,})/;

/** One reply, as a log gives it. */
export interface Echo {
  /** Or `UNTIMED`. */
  delaySeconds: number;
  resolutionSeconds: number;
}

/** What the logs of ping and its like share: a flow for each target, and send times from stamps or from arrival. */
export abstract class EchoReader extends LineReader {
  private readonly flowsByTarget = new Map<string, NumberedFlow>();
  private readonly days = new DayCounter();
  /** When the line that is being read came, if it came live. */
  private arrivalSeconds: number | undefined;
  private readonly pacer = this.openPacer();

  override write(chunk: Buffer): void {
    if (this.pacer) this.pacer.write(chunk);
    else super.write(chunk);
  }

  override drain(): ProbeFlow[] {
    this.pacer?.poll();
    return super.drain();
  }

  override end(isCutOff?: boolean): Trace {
    this.pacer?.flush();
    return super.end(isCutOff);
  }

  protected flowTo(target: string): NumberedFlow {
    let flow = this.flowsByTarget.get(target);
    if (!flow) {
      const traits = { ...ROUND_TRIP_TRAITS, sendTimes: 'inferred' } as const;
      const details = { id: target ? `ping-${target}` : 'ping', kind: 'ping', traits };
      flow = new NumberedFlow(this.flows, details, this.options.intervalSeconds ?? DEFAULT_INTERVAL_SECONDS);
      this.flowsByTarget.set(target, flow);
    }
    return flow;
  }

  /** `line` may start with the time at which the reply was printed. */
  protected listReply(flow: NumberedFlow, seq: number, echo: Echo, line: string): void {
    const { delaySeconds, resolutionSeconds } = echo;
    const { traits } = flow.probes;
    traits.resolutionSeconds = Math.max(traits.resolutionSeconds, resolutionSeconds);
    const outSeconds = isTimed(delaySeconds) ? delaySeconds : 0;
    const stamp = this.stampOf(line);
    if (!stamp && this.arrivalSeconds !== undefined)
      flow.listLive(seq, splitTime(this.arrivalSeconds - outSeconds), delaySeconds);
    else flow.list(seq, stamp && flow.clock.sent(stamp) - outSeconds, delaySeconds);
  }

  private stampOf(line: string): SplitTime | undefined {
    const epoch = EPOCH_STAMP.exec(line);
    if (epoch) return parseDecimalTime(epoch[1].replace(',', '.'));
    const date = DATE_STAMP.exec(line);
    return date ? parseDateTime(date[1]) : this.days.parse(CLOCK_STAMP.exec(line)?.[1] ?? '');
  }

  private openPacer(): LinePacer | undefined {
    const { nowSeconds, intervalSeconds } = this.options;
    if (!nowSeconds || intervalSeconds !== undefined) return undefined;
    return new LinePacer(nowSeconds, (text, seconds) => {
      this.arrivalSeconds = seconds;
      super.write(text);
    });
  }
}

/** A time that was printed in milliseconds, from the digits before and after its decimal mark. */
export function echoOfMilliseconds(whole: string, fraction = ''): Echo {
  return {
    delaySeconds: Number(`${whole}.${fraction}e-3`),
    resolutionSeconds: Number(`1e-${3 + fraction.length}`),
  };
}

/** The whole lines in the first bytes of an input, bar those too long to be an echo's. */
export function headLines(head: Buffer): string[] {
  const lines = head.toString().split('\n').slice(0, -1);
  return lines.filter((line) => line.length <= MAX_ECHO_LINE_CHARACTERS);
}
