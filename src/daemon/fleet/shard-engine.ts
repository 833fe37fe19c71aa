import { causeOf } from '../../common/errors.js';
import type { Report } from '../../estimate/report.js';
import { sliceBatch } from '../../probes/batch.js';
import { MAX_PROBES_PER_TABLE, tableOf } from '../client/transport.js';
import type { Engine } from '../engine.js';
import { UnavailableError } from '../errors.js';
import type { HistoryPoint } from '../feed/messages.js';
import type { HistoryRange, PathHistory } from '../history/range.js';
import type { Probes } from '../paths/checkpoint.js';
import { Announcer } from './announcer.js';
import { joinedHistory } from './joined-history.js';
import type { Member } from './member.js';
import { waitAtMost } from './pause.js';
import { Peers } from './peers.js';
import { ProbePublisher } from './probe-publisher.js';
import { answerQuestions, askShard, type Answers, type Question } from './questions.js';
import { RemoteEstimates } from './remote-estimates.js';
import { RemoteRows } from './remote-rows.js';
import { REQUEST_TIMEOUT_MS } from './session.js';
import { ShardPaths } from './shard-paths.js';
import { ownerOf, owns, partitionOf, type Shard, type SubjectKind } from './subjects.js';

/** The owner may itself have to wait for the broker, twice. */
const OWNER_PATIENCE_MS = 3 * REQUEST_TIMEOUT_MS;
/** Well within the week for which the broker keeps a path's latest messages. */
const REPEAT_EVERY_MS = 86_400_000;

/** Rejects with `UnavailableError`, whatever went wrong. */
async function orUnavailable<Result>(what: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof UnavailableError ? error : new UnavailableError(`${what}: ${causeOf(error)}`);
  }
}

/** Estimates one shard's paths from the fleet's stream, and answers for the paths of every shard. */
export class ShardEngine implements Engine {
  readonly announcer: Announcer;
  private readonly paths: ShardPaths;
  private readonly peers: Peers;
  private readonly rows: RemoteRows;
  private readonly estimates: RemoteEstimates;
  private readonly publisher: ProbePublisher;
  private readonly timer = setInterval(() => this.repeat(), REPEAT_EVERY_MS).unref();

  constructor(private readonly member: Member) {
    this.announcer = new Announcer(member);
    this.paths = new ShardPaths(member);
    this.peers = new Peers(member);
    this.rows = new RemoteRows(member, this.peers);
    this.estimates = new RemoteEstimates(member, this.peers, this.rows);
    this.publisher = new ProbePublisher(member.broker.streams);
  }

  /** Returns once the fleet's paths are on the board. The windows are rebuilt meanwhile. */
  async start(maxPaths: number): Promise<void> {
    const { broker, shard, own } = this.member;
    await Promise.all([this.paths.restore(maxPaths), this.rows.start()]);
    await this.estimates.start();
    this.peers.hasAnnounced = true;
    this.peers.beat();
    broker.streams.on('replaced', (kind) => this.refill(kind));
    answerQuestions(broker, shard, (question) => this.answer(question));
    void this.paths.start().then(() => {
      // Such as a path that never answered, and left the config file while the shard was down.
      for (const path of this.rows.ownAtStart)
        if (!own.board.summary(path) && !own.watcher.get(path)) this.announcer.withdraw(path);
      this.rows.ownAtStart.clear();
    });
  }

  accept(path: string, { probes, traits }: Probes): Promise<{ accepted: number }> {
    return orUnavailable('the broker did not store the probes', async () => {
      for (let at = 0; at < probes.length; at += MAX_PROBES_PER_TABLE) {
        const part = sliceBatch(probes, at, at + MAX_PROBES_PER_TABLE);
        await this.publisher.publish(this.member.broker.session, path, tableOf({ probes: part, traits }));
      }
      return { accepted: probes.length };
    });
  }

  /** A scrape asks this of every path in the fleet, and the look-up saves it most of the hashing. */
  owns(path: string): boolean {
    return !this.rows.has(path) && owns(this.member.shard, path);
  }

  folderOf(): undefined {
    return undefined;
  }

  async report(path: string): Promise<Report | undefined> {
    const { own } = this.member;
    if (!this.owns(path))
      return orUnavailable('the broker did not give the report', () => this.estimates.report(path));
    const report = await own.report(path);
    return report?.flow.sent === 0 ? (own.board.latest(path)?.report ?? report) : report;
  }

  history(path: string, range: HistoryRange): Promise<PathHistory | undefined> {
    const { owner, others } = this.shardsFor(path);
    return joinedHistory(
      range,
      (part) => this.ask(owner, { type: 'history', path, range: part }, OWNER_PATIENCE_MS),
      others.map(
        (shard) => (part) => this.ask(shard, { type: 'history', path, range: part }).catch(() => undefined),
      ),
    );
  }

  /** While the owner is away, the estimates that have passed here stand in. */
  recentPoints(path: string): Promise<HistoryPoint[]> {
    const asked = this.ask(this.shardsFor(path).owner, { type: 'recent', path });
    return asked.catch(() => this.member.own.board.recentPoints(path));
  }

  async remove(path: string): Promise<boolean> {
    const { owner, others } = this.shardsFor(path);
    const question = { type: 'remove', path } as const;
    const wasOwned = await this.ask(owner, question, OWNER_PATIENCE_MS);
    const wasHeld = await Promise.all(others.map((shard) => this.ask(shard, question).catch(() => false)));
    return wasOwned || wasHeld.includes(true);
  }

  supply(paths: ReadonlySet<string> | null): void {
    this.estimates.supply(paths);
  }

  async close(): Promise<void> {
    const { broker, writer } = this.member;
    clearInterval(this.timer);
    this.peers.close();
    this.estimates.close();
    await Promise.all([this.paths.stop(), this.rows.stop()]);
    this.announcer.close();
    await waitAtMost(REQUEST_TIMEOUT_MS, writer.close());
    await broker.close();
  }

  /** The others may hold the path's history from before a change of N. */
  private shardsFor(path: string): { owner: Shard; others: Shard[] } {
    const { shard } = this.member;
    const owner = ownerOf(partitionOf(path), shard.count);
    const running = [shard, ...this.peers.running()].filter(({ count }) => count === shard.count);
    return { owner, others: running.filter(({ index }) => index !== owner.index) };
  }

  private ask<Asked extends Question>(
    shard: Shard,
    question: Asked,
    patienceMs = REQUEST_TIMEOUT_MS,
  ): Promise<Answers[Asked['type']]> {
    const isUs = shard.index === this.member.shard.index;
    const answer = isUs ? this.answer(question) : askShard(this.member.broker, shard, question, patienceMs);
    return answer as Promise<Answers[Asked['type']]>;
  }

  private async answer(question: Question): Promise<Answers[Question['type']]> {
    const { own } = this.member;
    const { path } = question;
    if (question.type === 'recent') return own.board.recentPoints(path);
    if (question.type === 'history')
      return this.owns(path) ? own.history(path, question.range) : own.store.range(path, question.range);
    if (!this.owns(path)) return own.forget(path);
    await own.stopInput(path);
    return orUnavailable('the broker did not delete the path', () => this.paths.remove(path));
  }

  /** Gives a stream that was made anew what the old one held of this shard. */
  private refill(kind: SubjectKind): void {
    // The checkpoints are all that is left of the probes of a deleted stream.
    if (kind === 'probes' || kind === 'checkpoints') this.paths.saveAll();
    if (kind === 'checkpoints') this.paths.saveIdle();
    if (kind === 'estimates') this.announcer.repeatEstimates();
    if (kind === 'summaries') this.announcer.repeatSummaries(true);
  }

  /** Keeps silent paths from expiring. */
  private repeat(): void {
    this.paths.saveAll();
    this.announcer.repeatEstimates();
    this.announcer.repeatSummaries(false);
  }
}
