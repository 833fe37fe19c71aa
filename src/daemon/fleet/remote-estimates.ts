import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Subscription } from '@nats-io/transport-node';
import { causeOf } from '../../common/errors.js';
import type { Report } from '../../estimate/report.js';
import type { EstimateMessage } from '../feed/messages.js';
import { faultOfPathName } from '../path-name.js';
import type { Member } from './member.js';
import { turnTaker } from './pause.js';
import type { Peers } from './peers.js';
import { parseEstimateRecord } from './records.js';
import type { RemoteRows } from './remote-rows.js';
import type { Session } from './session.js';
import { filtersWhere, ownerOf, owns, pathOfSubject, subjectOf } from './subjects.js';

const REVIEW_EVERY_MS = 1000;

/** One that was fetched can come after a newer one that was heard, and a shard may store one twice. */
const isNewer = (estimate: EstimateMessage, held: EstimateMessage | undefined): boolean =>
  !held || estimate.tickSeconds > held.tickSeconds || estimate.heardSeconds > held.heardSeconds;

/**
 * Brings other shards' full estimates here while a client of the feed wants them, and not otherwise.
 * The exception is a shard that sends no summaries: its estimates are all that lists its paths.
 */
export class RemoteEstimates {
  /** Null for all paths. */
  private wanted: ReadonlySet<string> | null = new Set();
  private wantedSubjects: string[] = [];
  /** By filter. They hear each estimate on its way to the stream, so they need no consumer. */
  private readonly subscriptions = new Map<string, Subscription>();
  /** Filters whose stored estimates have yet to be fetched. */
  private readonly unread = new Set<string>();
  /** By subject, so that an instance that cannot keep up skips to each path's newest. */
  private readonly arrived = new Map<string, Uint8Array>();
  /** Paths whose estimate is on the board. */
  private readonly held = new Set<string>();
  private fetching: Promise<void> | undefined;
  private isPosting = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly member: Member,
    private readonly peers: Peers,
    private readonly rows: RemoteRows,
  ) {}

  /** Call it once the summaries are read. It resolves when the paths that have none are listed too. */
  async start(): Promise<void> {
    this.member.broker.eachSession(() => {
      this.subscriptions.clear();
      this.review();
    });
    this.timer = setInterval(() => this.review(), REVIEW_EVERY_MS).unref();
    await this.fetching;
  }

  /** See `Engine.supply`. */
  supply(paths: ReadonlySet<string> | null): void {
    const { shard, own } = this.member;
    // What was dropped, as nobody wanted it, is fetched again even where its filter stays.
    if (this.wanted && !paths) for (const filter of this.subscriptions.keys()) this.unread.add(filter);
    this.wanted = paths;
    // A client may name anything, and the broker hangs up on a subject that is empty or too long.
    const remote = [...(paths ?? [])].filter((path) => !faultOfPathName(path) && !owns(shard, path));
    this.wantedSubjects = remote.map((path) => subjectOf('estimates', path));
    for (const path of this.held) {
      if (!this.isWanted(path) && this.held.delete(path)) own.board.dropEstimate(path);
    }
    this.review();
  }

  /** The path's latest report. It comes from the broker, so its shard need not be running. */
  async report(path: string): Promise<Report | undefined> {
    const { broker, own } = this.member;
    const held = own.board.latest(path);
    if (held) return held.report;
    const stored = await broker.session.lastOf('estimates', path);
    const record = stored && parseEstimateRecord(stored.data);
    return record?.type === 'estimate' ? record.report : undefined;
  }

  close(): void {
    clearInterval(this.timer);
  }

  private isWanted(path: string): boolean {
    return this.wanted?.has(path) ?? true;
  }

  private review(): void {
    const { broker, shard } = this.member;
    if (!broker.isConnected) return;
    const isNeeded = (partition: number): boolean =>
      this.wanted ? !this.peers.isClaimed(partition) : ownerOf(partition, shard.count).index !== shard.index;
    const filters = new Set([...this.wantedSubjects, ...filtersWhere('estimates', isNeeded)]);
    for (const [filter, subscription] of this.subscriptions) {
      if (filters.has(filter)) continue;
      subscription.unsubscribe();
      this.subscriptions.delete(filter);
    }
    for (const filter of filters) if (!this.subscriptions.has(filter)) this.subscribe(broker.session, filter);
    this.fetching ??= this.fetchUnread(broker.session).finally(() => (this.fetching = undefined));
  }

  private subscribe({ connection }: Session, filter: string): void {
    const subscription = connection.subscribe(filter, {
      callback: (error, message) => {
        if (error) return this.member.complain(`other shards' estimates are refused: ${causeOf(error)}`);
        this.arrived.set(message.subject, message.data);
        if (!this.isPosting) void this.postArrived();
      },
    });
    this.subscriptions.set(filter, subscription);
    this.unread.add(filter);
  }

  /** What fails is tried again at the next review. */
  private async fetchUnread(session: Session): Promise<void> {
    for (const filter of this.unread) {
      this.unread.delete(filter);
      try {
        // The subscription has heard whatever comes after this.
        const { state } = await this.member.broker.streams.ensure(session, 'estimates');
        for (let seq = 1; seq <= state.last_seq && this.subscriptions.has(filter);) {
          const stored = await session.nextOf('estimates', filter, seq);
          if (!stored) break;
          this.post(stored.subject, stored.data);
          seq = stored.seq + 1;
        }
      } catch {
        return void this.unread.add(filter);
      }
    }
  }

  private async postArrived(): Promise<void> {
    this.isPosting = true;
    await nextTurn();
    const takeTurns = turnTaker();
    for (const [subject, bytes] of this.arrived) {
      this.arrived.delete(subject);
      this.post(subject, bytes);
      await takeTurns();
    }
    this.isPosting = false;
  }

  private post(subject: string, bytes: Uint8Array): void {
    const { board } = this.member.own;
    const path = pathOfSubject(subject);
    const isListed = this.rows.has(path);
    if (isListed && !this.isWanted(path)) return;
    try {
      const record = parseEstimateRecord(bytes);
      if (record.type === 'removed') return isListed ? board.dropEstimate(path) : board.remove(path);
      if (!isNewer(record, board.latest(path))) return;
      board.post(record);
      if (this.isWanted(path)) this.held.add(path);
      else board.dropEstimate(path);
    } catch (error) {
      this.member.complain(`${path}: an estimate is skipped: ${causeOf(error)}`);
    }
  }
}
