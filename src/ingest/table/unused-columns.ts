import { quoted } from '../text/wording.js';
import { FAILURE, NO_VALUE } from './fate-columns.js';
import type { Column, Header } from './header.js';

const HOST_TITLE =
  /host|target|dest|dst|server|addr|source|src|client|peer|site|node|url|iface|interface|(^|[^a-z])ip([^a-z]|v?[46]|$)/i;
const STATUS_TITLE =
  /status|state|result|succe|fail|error|lost|loss|drop|timeout|reach|alive|(^|[^a-z])(ok|up|rc)([^a-z]|$)/i;
const ADDRESS = /^(\d{1,3}(\.\d{1,3}){3}(:\d+)?|[\da-f:]*::[\da-f:]*|([a-z][a-z\d-]*\.)+[a-z]{2,})$/i;
const FLAG = /^(true|false|yes|no)$/i;
const MAX_CELL_CHARACTERS = 255;

/** Watches the columns that are not read, for one that may tell hosts apart or mark losses. */
export class UnusedColumns {
  private columns: Column[];
  private readonly firstRows = new Map<string, string[]>();

  /** `doubt` is told of such a column, with a sentence for the user. */
  constructor(
    { unused }: Header,
    private readonly doubt: (column: Column, sentence: string) => void,
  ) {
    this.columns = unused;
  }

  /** A column that never changes within a flow can hide nothing, and nor can one that changes only for losses. */
  seeArrival(flowName: string, cells: string[]): void {
    if (this.columns.length === 0) return;
    const first = this.firstRows.get(flowName) ?? cells;
    this.firstRows.set(flowName, first);
    for (const column of this.columns) {
      const [before, now] = [first[column.index] ?? '', cells[column.index] ?? ''];
      const advice = before !== now && adviceOn(column.title, before, now);
      if (!advice) continue;
      this.doubt(column, `is not used, but holds both ${quoted(before)} and ${quoted(now)}. ${advice}`);
      this.columns = this.columns.filter((other) => other !== column);
    }
  }
}

function adviceOn(title: string, ...cells: string[]): string | undefined {
  const values = cells.filter((cell) => cell.length <= MAX_CELL_CHARACTERS && !NO_VALUE.test(cell));
  const isMeasured = values.some((cell) => /^-?\d*[.,]\d+$|\d:\d\d:\d\d/.test(cell));
  if (isMeasured) return undefined;
  if (values.length > 1 && (HOST_TITLE.test(title) || values.every((cell) => ADDRESS.test(cell))))
    return 'If it tells hosts apart, name it "flow".';
  const marksLoss = STATUS_TITLE.test(title) || values.some((cell) => FAILURE.test(cell) || FLAG.test(cell));
  return marksLoss ? 'If it marks losses, name it "status", "success" or "lost".' : undefined;
}
