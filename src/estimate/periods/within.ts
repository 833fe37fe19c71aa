import { countUpTo, sortedCopy } from '../../numerics/order.js';
import type { Waits } from '../delay/waits.js';
import type { Span } from './outages.js';

/** The waits of the probes within these spans. */
export function waitsWithin(waits: Waits, spans: readonly Span[]): Waits {
  const ranges = spans.map(({ start, end }) =>
    [start, end].map((place) => countUpTo(waits.index, place - 1)),
  );
  const length = ranges.reduce((sum, [from, to]) => sum + to - from, 0);
  if (length === waits.length) return waits;
  function gather<Column extends Float64Array | Uint32Array>(column: Column): Column {
    if (ranges.length === 1) return column.subarray(...ranges[0]) as Column;
    const gathered = column.slice(0, length) as Column;
    ranges.reduce((at, [from, to]) => (gathered.set(column.subarray(from, to), at), at + to - from), 0);
    return gathered;
  }
  const waitSeconds = gather(waits.waitSeconds);
  const columns = {
    index: gather(waits.index),
    sentSeconds: gather(waits.sentSeconds),
    bytes: gather(waits.bytes),
  };
  return { ...waits, ...columns, length, waitSeconds, sortedSeconds: sortedCopy(waitSeconds) };
}
