import { createHash } from 'node:crypto';

/**
 * A subject is `queuescope.KIND.` + the path's partition, a bit to a token, + its name in base64url.
 * A shard owns a range of partitions. With bits as tokens a range is a few wildcard filters, much as a
 * range of addresses is a few prefixes, and publishers need not know how many shards there are.
 */
const PARTITION_BITS = 10;
/** So many shards can a fleet have. */
export const PARTITIONS = 2 ** PARTITION_BITS;

/** Each kind has a stream of its own. */
export type SubjectKind = 'probes' | 'estimates' | 'checkpoints' | 'summaries';

/** One of `count` equal shares of the paths. `index` counts from 0. */
export interface Shard {
  index: number;
  count: number;
}

/** The share that has every path. */
export const WHOLE_FLEET: Shard = { index: 0, count: 1 };

/** As `--shard` takes it. */
export const shardText = ({ index, count }: Shard): string => `${index}/${count}`;

/** The name of the kind's stream. */
export const streamOf = (kind: SubjectKind): string => `QUEUESCOPE_${kind.toUpperCase()}`;

/** From 0 to `PARTITIONS` − 1. */
export function partitionOf(path: string): number {
  return createHash('sha256').update(path).digest().readUInt16BE() >> (16 - PARTITION_BITS);
}

/** The shard's partitions, without `end`. */
export function rangeOf({ index, count }: Shard): [start: number, end: number] {
  return [Math.ceil((index * PARTITIONS) / count), Math.ceil(((index + 1) * PARTITIONS) / count)];
}

function subject(kind: SubjectKind, partition: number, leadingBits: number, last: string): string {
  const bits = partition.toString(2).padStart(PARTITION_BITS, '0').slice(0, leadingBits);
  return ['queuescope', kind, ...bits, last].join('.');
}

/** Where the path's messages of that kind go. */
export function subjectOf(kind: SubjectKind, path: string): string {
  return subject(kind, partitionOf(path), PARTITION_BITS, Buffer.from(path).toString('base64url'));
}

/** Undoes `subjectOf`. */
export function pathOfSubject(text: string): string {
  return Buffer.from(text.slice(text.lastIndexOf('.') + 1), 'base64url').toString();
}

/** Which of `count` shards owns the partition. */
export function ownerOf(partition: number, count: number): Shard {
  return { index: Math.floor((partition * count) / PARTITIONS), count };
}

/** Whether the shard estimates the path. */
export function owns(shard: Shard, path: string): boolean {
  return ownerOf(partitionOf(path), shard.count).index === shard.index;
}

/** The fewest filters that match the chosen partitions and no others. */
export function filtersWhere(kind: SubjectKind, isChosen: (partition: number) => boolean): string[] {
  const chosen = Array.from({ length: PARTITIONS }, (_, partition) => isChosen(partition));
  const cover = (start: number, leadingBits: number): string[] => {
    const block = chosen.slice(start, start + (PARTITIONS >> leadingBits));
    if (!block.includes(true)) return [];
    if (!block.includes(false)) return [subject(kind, start, leadingBits, '>')];
    return [start, start + block.length / 2].flatMap((half) => cover(half, leadingBits + 1));
  };
  return cover(0, 0);
}

/** The filters of a shard's paths: one if the count is a power of two. */
export function filtersOf(kind: SubjectKind, { index, count }: Shard): string[] {
  return filtersWhere(kind, (partition) => ownerOf(partition, count).index === index);
}
