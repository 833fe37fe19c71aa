import { EventEmitter } from 'node:events';
import {
  JetStreamApiCodes,
  JetStreamApiError,
  RetentionPolicy,
  type StreamConfig,
  type StreamInfo,
} from '@nats-io/jetstream';
import { nanos } from '@nats-io/transport-node';
import type { Session } from './session.js';
import { filtersOf, streamOf, WHOLE_FLEET, type SubjectKind } from './subjects.js';

const HOUR_MS = 3_600_000;

const LATEST_ONLY = { max_msgs_per_subject: 1, max_age: nanos(7 * 24 * HOUR_MS) };
const USUAL_LIMITS: Record<SubjectKind, Partial<StreamConfig>> = {
  probes: { max_age: nanos(HOUR_MS) },
  estimates: LATEST_ONLY,
  checkpoints: LATEST_ONLY,
  summaries: LATEST_ONLY,
};

/** Every stream of a fleet. The probes come first, as the others take their replicas from it. */
export const STREAM_KINDS = Object.keys(USUAL_LIMITS) as SubjectKind[];

/** The fleet's streams, as they were last seen. 'replaced' tells of one that was deleted and made again. */
export class Streams extends EventEmitter<{ replaced: [kind: SubjectKind] }> {
  private readonly seen = new Map<SubjectKind, StreamInfo>();
  private readonly refused = new Set<SubjectKind>();

  /** Undefined unless the stream could be used when it was last seen. */
  usable(kind: SubjectKind): StreamInfo | undefined {
    return this.refused.has(kind) ? undefined : this.seen.get(kind);
  }

  /**
   * Makes the stream if it is missing, as it last was. One that exists is left alone, so that operators can choose
   * its replicas and limits, but it is refused if it would drop messages once they are read, or while nobody reads.
   */
  async ensure(session: Session, kind: SubjectKind): Promise<StreamInfo> {
    const info = await this.findOrMake(session, kind);
    const { name, retention } = info.config;
    if (retention !== RetentionPolicy.Limits) {
      this.refused.add(kind);
      throw new Error(
        `${name} has ${retention} retention, which loses ${kind}; make it with limits retention`,
      );
    }
    this.refused.delete(kind);
    const before = this.seen.get(kind);
    this.seen.set(kind, info);
    if (before && before.created !== info.created) this.emit('replaced', kind);
    return info;
  }

  private async findOrMake({ manager: { streams } }: Session, kind: SubjectKind): Promise<StreamInfo> {
    const name = streamOf(kind);
    try {
      return await streams.info(name);
    } catch (error) {
      if (!(error instanceof JetStreamApiError && error.code === JetStreamApiCodes.StreamNotFound))
        throw error;
    }
    const config = this.seen.get(kind)?.config ?? {
      name,
      subjects: filtersOf(kind, WHOLE_FLEET),
      num_replicas: this.seen.get('probes')?.config.num_replicas ?? 1,
      ...USUAL_LIMITS[kind],
    };
    // Someone else may have made it meanwhile.
    return streams.add(config).catch((error: Error) => streams.info(name).catch(() => Promise.reject(error)));
  }
}

/** Says what a stream of probes will lose for being set up as it is, if anything. */
export function shortcomingOf(config: StreamConfig, windowSeconds: number): string | undefined {
  const keptSeconds = config.max_age / nanos(1000) || Infinity;
  if (keptSeconds < windowSeconds)
    return `${config.name} keeps ${keptSeconds} s, too little to rebuild a window`;
  if (config.max_msgs_per_subject > 0)
    return `${config.name} keeps only ${config.max_msgs_per_subject} messages of a path, so a shard that is away may miss probes`;
  return undefined;
}
