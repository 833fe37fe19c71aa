import { LOST } from '../../probes/batch.js';
import { parsePlainSeconds } from '../text/time-text.js';
import type { Row } from './row-parser.js';

/** Four decimals leave no doubt about the mark, and ten digits before it none about the unit. */
const PLAIN_ROW = /^(\d{1,15}),(\d{1,10}\.\d{4,}),([1-9]\d{0,9}\.\d{4,})?,(\d{1,9})$/;

/** A row as we write it, which most rows are. This takes a third of the time of allowing for every form. */
export function parsePlainRow(line: string): Row | undefined {
  const match = PLAIN_ROW.exec(line);
  if (!match) return undefined;
  const arrival = match[3] ? parsePlainSeconds(match[3]) : LOST;
  return {
    flowName: '',
    seq: Number(match[1]),
    sent: parsePlainSeconds(match[2]),
    arrival,
    bytes: Number(match[4]),
  };
}
