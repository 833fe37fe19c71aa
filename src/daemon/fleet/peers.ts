import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { Member } from './member.js';
import { ownerOf, PARTITIONS, rangeOf, shardText, type Shard } from './subjects.js';

const SUBJECT = 'queuescope.shards';
const BEAT_EVERY_MS = 2000;
/** Three beats may be late on a busy machine. */
const GONE_AFTER_MS = 7000;
/** A shard that is started again may overlap the one before it for a moment. */
const BEATS_BEFORE_COMPLAINT = 3;

const beatSchema = z.object({
  id: z.string(),
  shard: z.object({ index: z.int().nonnegative(), count: z.int().positive().max(PARTITIONS) }),
  /** It asks the others to beat at once. */
  isNew: z.boolean(),
  /** The stream has its word on each of its paths. */
  isVouching: z.boolean(),
});

/** Which other shards are running. Nothing is decided by it: a path's owner follows from its name alone. */
export class Peers {
  /** Set once this shard has announced its paths. */
  hasAnnounced = false;
  private readonly id = randomUUID();
  private readonly heard = new Map<string, { shard: Shard; untilMs: number; beats: number }>();
  /** By partition. */
  private readonly vouchedUntilMs = new Float64Array(PARTITIONS);
  private readonly claimed = new Uint8Array(PARTITIONS);
  private readonly timer = setInterval(() => this.beat(), BEAT_EVERY_MS).unref();

  constructor(private readonly member: Member) {
    this.claim(member.shard);
    member.broker.eachSession(({ connection }) => {
      connection.subscribe(SUBJECT, { callback: (error, message) => void (error ?? this.hear(message)) });
      this.beat(true);
    });
  }

  /** The other shards that have been heard of late. */
  running(): Shard[] {
    const shards = [...this.heard.values()].filter(({ untilMs }) => untilMs > performance.now());
    const byName = new Map(shards.map(({ shard }) => [shardText(shard), shard]));
    byName.delete(shardText(this.member.shard));
    return [...byName.values()];
  }

  /** Whether the partition's owner would have told us, had one of its paths gone stale. */
  isVouchedFor(partition: number): boolean {
    return this.vouchedUntilMs[partition] > performance.now();
  }

  /** Whether the partition's owner is known to send summaries, which release 0.1 does not. */
  isClaimed(partition: number): boolean {
    return this.claimed[partition] === 1;
  }

  /** Notes that a summary of the partition was seen. */
  noteSummaryIn(partition: number): void {
    if (!this.isClaimed(partition)) this.claim(ownerOf(partition, this.member.shard.count));
  }

  /** Sends a sign of life. */
  beat(isNew = false): void {
    const { broker, shard, writer } = this.member;
    for (const [id, { untilMs }] of this.heard) if (untilMs < performance.now()) this.heard.delete(id);
    const beat = { id: this.id, shard, isNew, isVouching: this.hasAnnounced && writer.isUpToDate };
    if (broker.isConnected) broker.session.connection.publish(SUBJECT, JSON.stringify(beat));
  }

  close(): void {
    clearInterval(this.timer);
  }

  private claim(shard: Shard): void {
    this.claimed.fill(1, ...rangeOf(shard));
  }

  private hear(message: { json(): unknown }): void {
    let beat;
    try {
      beat = beatSchema.parse(message.json());
    } catch {
      return this.member.complain(`a message on ${SUBJECT} is not from a shard that this release knows`);
    }
    const { id, shard, isNew, isVouching } = beat;
    if (id === this.id) return;
    const untilMs = performance.now() + GONE_AFTER_MS;
    const beats = (this.heard.get(id)?.beats ?? 0) + 1;
    this.heard.set(id, { shard, untilMs, beats });
    this.claim(shard);
    if (isVouching) this.vouchedUntilMs.fill(untilMs, ...rangeOf(shard));
    if (isNew) this.beat();
    const ours = this.member.shard;
    if (beats >= BEATS_BEFORE_COMPLAINT && (shard.count !== ours.count || shard.index === ours.index))
      this.member.complain(
        `another daemon runs as shard ${shardText(shard)} beside this ${shardText(ours)}; give all the same N, and each its own I`,
      );
  }
}
