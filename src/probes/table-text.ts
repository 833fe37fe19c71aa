import { isLost, isTimed, type ProbeBatch } from './batch.js';
import { PLAIN_TRAITS, type ProbeTraits } from './flow.js';
import { TRANSFER_FIGURES, type TransferFacts } from './transfer.js';

/** A probe table's first row. */
export const TABLE_HEADER = 'seq,sent,received,bytes\n';
/** Rises only with a change that an older reader would misread. */
export const TABLE_FORMAT_VERSION = 1;
/** What `received` holds for a probe that arrived at an unknown time. */
export const UNTIMED_CELL = 'arrived';

/** The optional first line of a table: the format's version, each trait that is not the plain one, and a transfer's facts. */
export function tableAnnotation(traits: ProbeTraits, transfer?: TransferFacts): string {
  const names = [...Object.keys(PLAIN_TRAITS), 'load'] as (keyof ProbeTraits)[];
  const unusual = names.filter((name) => traits[name] !== PLAIN_TRAITS[name]);
  const pairs = unusual.map((name) => ` ${name}=${traits[name]}`).join('');
  const facts = transfer
    ? [
        ` tcp.place=${transfer.place}`,
        ...TRANSFER_FIGURES.map((name) => ` tcp.${name}=${Number(transfer[name].toFixed(9))}`),
      ]
    : [];
  return `# queuescope-probes ${TABLE_FORMAT_VERSION}${pairs}${facts.join('')}\n`;
}

/** Exact to the nanosecond, which adding the two parts as doubles would not be. */
export function timeText(wholeSeconds: number, seconds: number): string {
  const floor = Math.floor(seconds);
  let whole = wholeSeconds + floor;
  let nanoseconds = Math.round((seconds - floor) * 1e9);
  if (nanoseconds === 1e9) [whole, nanoseconds] = [whole + 1, 0];
  if (whole < 0 && nanoseconds > 0) return `-${-whole - 1}.${String(1e9 - nanoseconds).padStart(9, '0')}`;
  return `${whole}.${String(nanoseconds).padStart(9, '0')}`;
}

/** The rows of a probe table, without its header. Slice a long batch first, to keep the string small. */
export function tableRows(batch: ProbeBatch): string {
  const receiverOrigin = batch.originSeconds + batch.receiverOffsetSeconds;
  let rows = '';
  for (let i = 0; i < batch.length; i++) {
    const time = batch.receivedSeconds[i];
    const received = isTimed(time) ? timeText(receiverOrigin, time) : isLost(time) ? '' : UNTIMED_CELL;
    rows += `${batch.seq[i]},${timeText(batch.originSeconds, batch.sentSeconds[i])},${received},${batch.bytes[i]}\n`;
  }
  return rows;
}
