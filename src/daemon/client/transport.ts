import { InputError } from '../../common/errors.js';
import { TABLE_HEADER, tableAnnotation, tableRows } from '../../probes/table-text.js';
import type { Probes } from '../paths/checkpoint.js';
import type { Receipt } from '../paths/watched-path.js';

/** The far end said no, and would say so again. Any other failure is worth another try. */
export class Refusal extends InputError {}

/** What a lone daemon says of probes that did not go into its window. */
export type Remarks = Pick<Receipt, 'duplicates' | 'late'>;

/** Carries one path's probe tables to a daemon or a fleet. */
export interface Transport {
  /** Resolves once the far end has stored the table. Delivering it twice does no harm. */
  deliver(table: string): Promise<Remarks | void>;
  /** Also ends a delivery that is under way. */
  close(): Promise<void>;
}

/** Few enough that a table fits the 1 MB that a NATS server takes by default. */
export const MAX_PROBES_PER_TABLE = 10_000;

/** The probes as one probe table, annotated so that their traits travel with them. */
export const tableOf = ({ probes, traits }: Probes): string =>
  tableAnnotation(traits) + TABLE_HEADER + tableRows(probes);
