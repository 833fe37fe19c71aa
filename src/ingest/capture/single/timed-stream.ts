import { isLost, isTimed, UNTIMED, type ProbeBatch } from '../../../probes/batch.js';
import { PLAIN_TRAITS } from '../../../probes/flow.js';
import { originOfOtherClock } from '../clocks.js';
import type { Allowance } from '../limits.js';
import type { Sighting } from '../protocols/sighting.js';
import { SequenceLog } from './sequence-log.js';
import {
  REORDER_WAIT_SECONDS,
  SendTimeFiller,
  type FlowPart,
  type Moment,
  type ProbeStream,
} from './stream.js';

const SHORTEST_CLOCK_CHECK_SECONDS = 5;
const CLOCK_CHECKS = 8;

/** Probes that carry their own number and send time, as they arrived at the capture. */
export class TimedStream implements ProbeStream {
  protected readonly log: SequenceLog;
  protected readonly filler = new SendTimeFiller();
  protected readonly senderOriginSeconds: number;
  private isClockWrong = false;

  constructor(
    first: Sighting,
    protected readonly captureOriginSeconds: number,
    allowance: Allowance,
  ) {
    const originSeconds = originOfOtherClock(first.senderWhole, captureOriginSeconds, first.seconds);
    const base = { originSeconds, receiverOffsetSeconds: captureOriginSeconds - originSeconds };
    this.senderOriginSeconds = originSeconds;
    this.log = new SequenceLog(first, base, allowance);
  }

  get isUncountable(): boolean {
    return this.log.isUncountable;
  }

  add(sighting: Sighting): void {
    this.log.add(sighting, sighting.senderWhole - this.senderOriginSeconds + sighting.senderFraction);
  }

  take(moment: Moment): FlowPart {
    this.log.splitMerged();
    const { probes, duplicates } = this.log.take(this.log.countSettled(moment, REORDER_WAIT_SECONDS));
    const warnings = this.log.arrivalWarnings();
    this.isClockWrong ||= runsAtAnotherRate(probes);
    if (this.isClockWrong) {
      probes.sentSeconds.set(probes.receivedSeconds);
      probes.receivedSeconds.forEach(
        (seconds, i, column) => (column[i] = isLost(seconds) ? seconds : UNTIMED),
      );
      const message =
        "The send times in these packets do not keep pace with the capture's clock, so only loss is read.";
      warnings.push({ code: 'send-times-unusable', message });
    }
    this.filler.fill(probes);
    const traits = this.isClockWrong ? { ...PLAIN_TRAITS, sendTimes: 'inferred' as const } : PLAIN_TRAITS;
    return { probes, duplicates, inFlight: 0, traits, warnings };
  }
}

/** Some other protocol may have a counter and a clock in the same places, with another unit of time. */
function runsAtAnotherRate({ length, sentSeconds, receivedSeconds }: ProbeBatch): boolean {
  let [wrong, right, last] = [0, 0, -1];
  for (let i = 0; i < length && wrong + right < CLOCK_CHECKS; i++) {
    if (!isTimed(receivedSeconds[i])) continue;
    if (last < 0) last = i;
    const elapsedSeconds = receivedSeconds[i] - receivedSeconds[last];
    if (elapsedSeconds < SHORTEST_CLOCK_CHECK_SECONDS) continue;
    const rate = (sentSeconds[i] - sentSeconds[last]) / elapsedSeconds;
    if (rate > 0.3 && rate < 3) right++;
    else wrong++;
    last = i;
  }
  return wrong > right;
}
