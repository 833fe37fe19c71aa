import { frameBytes } from '../../common/frame-bytes.js';
import type { TraceFormat } from '../format.js';
import { LineReader } from '../text/line-reader.js';
import { DayCounter, parseDecimalTime, type SplitTime } from '../text/time-text.js';
import { counted } from '../text/wording.js';
import { NumberedFlow } from './numbered-flow.js';

// 06:16:38.172539 RECV proto>UDP flow>1 seq>0 src>192.0.2.1/39043 dst>192.0.2.2/8620 sent>06:16:38.093158 size>100 …
// Version 4 has no proto>.
const RECEIVED =
  /^\s*([\d:.]+) +RECV +(?:proto>(\w+) +)?flow>(\d{1,10}) +seq>(\d{1,10}) +src>(\S+) +dst>(\S+) +sent>([\d:.]+) +size>(\d{1,9})/;

class MgenReader extends LineReader {
  protected readonly format = 'mgen';
  private readonly flowsByKey = new Map<string, NumberedFlow>();
  private readonly days = new DayCounter();
  private sendLines = 0;

  protected readLine(line: string): void {
    if (line.includes(' SEND ')) this.sendLines++;
    if (!line.includes(' RECV ')) return;
    const match = RECEIVED.exec(line);
    const received = match && this.timeOf(match[1]);
    const sent = match && this.timeOf(match[7]);
    if (!received || !sent) return this.skipLine();

    const [, , protocol, flowNumber, seqText, source, destination, , size] = match;
    const flow = this.flowOf(`${flowNumber} ${source} ${destination}`, flowNumber, protocol);
    const seq = Number(seqText);
    const sentSeconds = flow.clock.sent(sent);
    if (flow.isReused(seq, sentSeconds)) flow.startRun();
    flow.bytes = frameBytes(Number(size), destination);
    flow.list(seq, sentSeconds, flow.clock.received(received) - sentSeconds);
    this.records++;
  }

  /** MGEN puts a blank after every field. */
  protected isWhole(line: string): boolean {
    return / size>\d+ | (STOP|START)\b/.test(line);
  }

  protected contents(): string {
    return this.sendLines > 0
      ? `MGEN's log of ${counted(this.sendLines, 'packet')} sent; give the receiver's log, which has both times`
      : 'an MGEN log with no RECV line';
  }

  private timeOf(text: string): SplitTime | undefined {
    return text.includes(':') ? this.days.parse(text) : parseDecimalTime(text);
  }

  private flowOf(key: string, flowNumber: string, protocol: string | undefined): NumberedFlow {
    let flow = this.flowsByKey.get(key);
    if (!flow) {
      const kind = protocol === 'TCP' ? 'tcp' : 'mgen';
      flow = new NumberedFlow(this.flows, { id: `mgen-${flowNumber}`, kind }, 0);
      this.flowsByKey.set(key, flow);
    }
    return flow;
  }
}

/** The text log of MGEN's receiver. */
export const mgenFormat: TraceFormat = {
  name: 'mgen',
  encoding: 'text',
  recognizes: (head) =>
    /^ *[\d:.]+ +(START Mgen|(RECV|SEND|LISTEN) +(proto|flow)>)/m.test(head.toString('latin1')),
  open: (fileName, options) => new MgenReader(fileName, options),
};
