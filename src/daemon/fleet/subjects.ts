import { createHash } from 'node:crypto';

/**
 * A subject is `queuescope.KIND.` + the path's partition, a bit to a token, + its name in base64url.
 * A shard owns a range of partitions. With bits as tokens a range is a few wildcard filters, much as a
 * range of addresses is a few prefixes, and publishers need not know how many shards there are.
 */
const PARTITION_BITS = 10;
export const PARTITIONS = 2 ** PARTITION_BITS;

export type SubjectKind = 'probes' | 'estimates' | 'checkpoints';

export interface Shard {
  index: number;
  count: number;
}

export const WHOLE_FLEET: Shard = { index: 0, count: 1 };

function partitionOf(path: string): number {
  return createHash('sha256').update(path).digest().readUInt16BE() >> (16 - PARTITION_BITS);
}

function rangeOf({ index, count }: Shard): [start: number, end: number] {
  return [Math.ceil((index * PARTITIONS) / count), Math.ceil(((index + 1) * PARTITIONS) / count)];
}

function subject(kind: SubjectKind, partition: number, leadingBits: number, last: string): string {
  const bits = partition.toString(2).padStart(PARTITION_BITS, '0').slice(0, leadingBits);
  return ['queuescope', kind, ...bits, last].join('.');
}

export function subjectOf(kind: SubjectKind, path: string): string {
  return subject(kind, partitionOf(path), PARTITION_BITS, Buffer.from(path).toString('base64url'));
}

export function pathOfSubject(text: string): string {
  return Buffer.from(text.slice(text.lastIndexOf('.') + 1), 'base64url').toString();
}

export function owns(shard: Shard, path: string): boolean {
  const [start, end] = rangeOf(shard);
  const partition = partitionOf(path);
  return start <= partition && partition < end;
}

/** The fewest filters that match the shard's paths and no others: one if the count is a power of two. */
export function filtersOf(kind: SubjectKind, shard: Shard): string[] {
  const filters = [];
  const [start, end] = rangeOf(shard);
  for (let at = start; at < end;) {
    let freeBits = PARTITION_BITS;
    while (at % 2 ** freeBits !== 0 || at + 2 ** freeBits > end) freeBits--;
    filters.push(subject(kind, at, PARTITION_BITS - freeBits, '>'));
    at += 2 ** freeBits;
  }
  return filters;
}
