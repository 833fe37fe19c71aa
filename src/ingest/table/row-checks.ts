import type { Warning } from '../../common/warning.js';
import { isLost, isTimed, type ProbeBatch } from '../../probes/batch.js';
import type { ProbeFlow } from '../../probes/flow.js';
import { filterInPlace } from '../text/open-flow.js';

/** Real delays jump this far only when a clock is set; milliseconds taken for seconds do so all the time. */
const IMPLAUSIBLE_STEP_SECONDS = 2;
const IMPLAUSIBLE_SHARE = 0.02;
/** A spreadsheet counts days from 1900, and these are the years 2000 to 2099. Read as seconds, a minute is under 1 ms. */
const SPREADSHEET_DAYS = { least: 36_526, most: 73_050, mostGap: 1e-3 };

/** Rows with one number and one send time are one probe, and its earliest arrival counts. */
export function mergeRepeatedRows(flow: ProbeFlow): ProbeFlow {
  const { seq, sentSeconds, receivedSeconds } = flow.probes;
  let { duplicates } = flow;
  const probes = filterInPlace(flow.probes, (index, kept) => {
    const first = kept - 1;
    if (kept === 0 || seq[index] !== seq[first] || sentSeconds[index] !== sentSeconds[first]) return true;
    const copy = receivedSeconds[index];
    if (!isLost(copy) && !isLost(receivedSeconds[first])) duplicates++;
    if (isLost(receivedSeconds[first]) || copy < receivedSeconds[first]) receivedSeconds[first] = copy;
    return false;
  });
  return { ...flow, probes, duplicates };
}

/** What a table that reads without fault may still have meant otherwise. */
export function doubtsAbout(probes: ProbeBatch, fileName: string): Warning[] {
  let [lost, skipped, largeSteps] = [0, 0, 0];
  let lastDelaySeconds = NaN;
  for (let i = 0; i < probes.length; i++) {
    if (i > 0) skipped += Math.max(0, probes.seq[i] - probes.seq[i - 1] - 1);
    if (isLost(probes.receivedSeconds[i])) lost++;
    if (!isTimed(probes.receivedSeconds[i])) continue;
    const delaySeconds = probes.receivedSeconds[i] - probes.sentSeconds[i];
    if (Math.abs(delaySeconds - lastDelaySeconds) > IMPLAUSIBLE_STEP_SECONDS) largeSteps++;
    lastDelaySeconds = delaySeconds;
  }
  const warnings: Warning[] = [];
  if (lost === 0 && skipped > 0) {
    warnings.push({
      code: 'rows-missing',
      message: `${fileName}: no row is a loss, but the sequence numbers skip ${skipped}. If those probes were lost, add a row for each, with no receive time.`,
    });
  }
  if (largeSteps > IMPLAUSIBLE_SHARE * probes.length) {
    warnings.push({
      code: 'unit-doubtful',
      message: `${fileName}: the delay often jumps by over ${IMPLAUSIBLE_STEP_SECONDS} s. If the times are not in seconds, name their unit in the header, as in sent_ms.`,
    });
  }
  if (looksLikeSpreadsheetDays(probes)) {
    warnings.push({
      code: 'unit-doubtful',
      message: `${fileName}: the send times are read as seconds, but look like a spreadsheet's count of days. If they are, format them as dates and save again.`,
    });
  }
  return warnings;
}

function looksLikeSpreadsheetDays({ originSeconds, sentSeconds, length }: ProbeBatch): boolean {
  const { least, most, mostGap } = SPREADSHEET_DAYS;
  const first = originSeconds + sentSeconds[0];
  return first > least && first < most && (sentSeconds[length - 1] - sentSeconds[0]) / (length - 1) < mostGap;
}
