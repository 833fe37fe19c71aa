import type { JsMsg } from '@nats-io/jetstream';
import { causeOf } from '../../common/errors.js';
import type { Report } from '../../estimate/report.js';
import { parseProbeTable } from '../../ingest/read-trace.js';
import { sliceBatch } from '../../probes/batch.js';
import { MAX_PROBES_PER_TABLE, tableOf } from '../client/transport.js';
import type { Engine } from '../engine.js';
import { UnavailableError } from '../errors.js';
import { estimateSchema, type HistoryPoint } from '../feed/messages.js';
import type { HistoryRange, PathHistory } from '../history/range.js';
import type { OwnPaths } from '../own-paths.js';
import { faultOfPathName } from '../path-name.js';
import { parseCheckpoint, type Checkpoint, type Journal, type Probes } from '../paths/checkpoint.js';
import type { Broker } from './broker.js';
import { followStream } from './follow-stream.js';
import { filtersOf, owns, pathOfSubject, WHOLE_FLEET, type Shard, type SubjectKind } from './subjects.js';

const NOTICE_EVERY_MS = 10_000;

/** The stream has the probes already, so all that is left to keep is the place in it. */
class StreamJournal implements Journal {
  position = 0;

  constructor(private readonly broker: Broker) {}

  append(): Promise<void> {
    this.position++;
    return Promise.resolve();
  }

  /** If this one is lost, the one before it and the stream lead to the same state. */
  save(checkpoint: Checkpoint): Promise<void> {
    this.broker.publish('checkpoints', checkpoint.path, JSON.stringify(checkpoint)).catch(() => undefined);
    return Promise.resolve();
  }
}

/** Estimates one shard's paths from the fleet's stream, and shows the estimates of every shard. */
export class ShardEngine implements Engine {
  private readonly checkpoints = new Map<string, Checkpoint>();
  private readonly journals = new Map<string, StreamJournal>();
  private readonly closing = new AbortController();
  private noticedAtMs = -Infinity;

  constructor(
    private readonly broker: Broker,
    private readonly shard: Shard,
    private readonly own: OwnPaths,
    private readonly onNotice: (message: string) => void,
  ) {}

  /** Returns once the fleet's latest estimates are on the board. The windows are rebuilt meanwhile. */
  async start(): Promise<void> {
    const { signal } = this.closing;
    const checkpointsRead = new AbortController();
    await this.follow('estimates', WHOLE_FLEET, signal, (message) => this.show(message));
    await this.follow('checkpoints', this.shard, checkpointsRead.signal, (message) => {
      const checkpoint = parseCheckpoint(message.string());
      this.checkpoints.set(checkpoint.path, checkpoint);
    });
    checkpointsRead.abort();
    // A window that is half rebuilt would give an estimate older than the one already published.
    void this.follow('probes', this.shard, signal, (message) => this.take(message)).then(() => {
      if (!signal.aborted) this.own.watcher.startTicking();
    });
  }

  async accept(path: string, { probes, traits }: Probes): Promise<{ accepted: number }> {
    try {
      if (!this.broker.isConnected) throw new Error('it cannot be reached');
      for (let at = 0; at < probes.length; at += MAX_PROBES_PER_TABLE) {
        const part = sliceBatch(probes, at, at + MAX_PROBES_PER_TABLE);
        await this.broker.publishProbes(path, tableOf({ probes: part, traits }));
      }
      return { accepted: probes.length };
    } catch (error) {
      throw new UnavailableError(`the broker did not store the probes: ${causeOf(error)}`);
    }
  }

  owns(path: string): boolean {
    return owns(this.shard, path);
  }

  folderOf(): undefined {
    return undefined;
  }

  report(path: string): Promise<Report | undefined> {
    return this.own.report(path);
  }

  history(path: string, range: HistoryRange): Promise<PathHistory | undefined> {
    return this.own.history(path, range);
  }

  recentPoints(path: string): Promise<HistoryPoint[]> {
    return Promise.resolve(this.own.board.recentPoints(path));
  }

  remove(): Promise<boolean> {
    return Promise.reject(new UnavailableError("a fleet's paths cannot be removed"));
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.broker.connection.close();
  }

  /** Resolves when the stream's backlog is handled, and goes on following it. A bad message is passed over. */
  private async follow(
    kind: SubjectKind,
    shard: Shard,
    signal: AbortSignal,
    handle: (message: JsMsg) => void | Promise<void>,
  ): Promise<void> {
    const onMessage = async (message: JsMsg): Promise<void> => {
      try {
        await handle(message);
      } catch (error) {
        this.complain(
          `${pathOfSubject(message.subject)}: ${kind} message ${message.seq} is skipped: ${causeOf(error)}`,
        );
      }
    };
    const onFailure = (error: unknown): void =>
      this.complain(`the ${kind} cannot be read: ${causeOf(error)}`);
    const caughtUp = (filter: string): Promise<void> =>
      new Promise(
        (onCaughtUp) =>
          void followStream(this.broker, kind, filter, { onMessage, onCaughtUp, onFailure, signal }),
      );
    await Promise.all(filtersOf(kind, shard).map(caughtUp));
  }

  private complain(message: string): void {
    if (performance.now() - this.noticedAtMs < NOTICE_EVERY_MS) return;
    this.noticedAtMs = performance.now();
    this.onNotice(message);
  }

  private show(message: JsMsg): void {
    const { data: estimate } = estimateSchema.safeParse(message.json());
    if (!estimate) throw new Error('it is not an estimate that this release can read');
    this.own.board.post(estimate);
  }

  private async take(message: JsMsg): Promise<void> {
    const name = pathOfSubject(message.subject);
    const fault = faultOfPathName(name);
    if (fault) throw new Error(fault);
    const checkpoint = this.checkpoints.get(name);
    const arrivedSeconds = message.time.getTime() / 1000;
    // The time matters when the stream was made anew, and counts from 1 again.
    const isCounted =
      checkpoint && message.seq < checkpoint.upTo && arrivedSeconds <= checkpoint.heardSeconds;
    if (isCounted && message.seq < Math.min(...checkpoint.lapsFrom)) return;

    const flow = parseProbeTable(message.data, 'its table');
    const journal = this.journals.get(name) ?? new StreamJournal(this.broker);
    const path = this.own.watcher.get(name) ?? this.own.watcher.add(name, journal, checkpoint);
    this.journals.set(name, journal);
    journal.position = message.seq;
    if (isCounted) path.refill(flow.probes);
    else await path.accept(flow, arrivedSeconds);
  }
}
