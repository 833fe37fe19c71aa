import type { EstimateMessage, PathSummary } from '../feed/messages.js';
import type { Member } from './member.js';
import { removalRecord, summaryRecord } from './records.js';
import { owns } from './subjects.js';

/** Every instance reads every summary, so the whole fleet sends only so many that bring nothing but newer figures. */
const FLEET_SUMMARIES_PER_SECOND = 200;
const SEND_EVERY_MS = 100;

const conditionOf = ({ state, stale, reason }: PathSummary): string => `${state} ${stale} ${reason}`;

/** Gives the broker this shard's estimates, and its rows of the fleet's list of paths. */
export class Announcer {
  /** Each listed path's condition, as it was last announced. A change in that does not wait for its turn. */
  private readonly announced = new Map<string, string>();
  /** Paths with newer figures, the longest waiting first. */
  private readonly due = new Set<string>();
  private allowance = 0;
  private readonly timer = setInterval(() => this.announceSome(), SEND_EVERY_MS).unref();

  constructor(private readonly member: Member) {
    const { board } = member.own;
    board.on('change', (path, change) => {
      if (change === 'removed' && this.announced.has(path)) this.withdraw(path);
      if (change !== 'summary' || !owns(member.shard, path)) return;
      if (this.announced.get(path) === conditionOf(board.summary(path)!)) this.due.add(path);
      else this.announce(path);
    });
  }

  /** Shows a new estimate here, and stores it for the instances that want it. */
  publish(estimate: EstimateMessage): void {
    const { board } = this.member.own;
    // Once a silent path's probes have expired, its last report says more than that of an empty window.
    const stored = estimate.report.flow.sent === 0 && board.latest(estimate.path);
    board.post(stored ? { ...stored, outages: estimate.outages } : estimate);
    this.storeEstimate(estimate.path);
  }

  /** Takes a path off every instance's list. */
  withdraw(path: string): void {
    this.announced.delete(path);
    this.due.delete(path);
    void this.member.writer.put('estimates', path, removalRecord(path));
    void this.member.writer.put('summaries', path, removalRecord(path));
  }

  /** Stores every estimate again. */
  repeatEstimates(): void {
    for (const path of this.announced.keys()) this.storeEstimate(path);
  }

  /** Stores every summary again, each in its turn unless `isUrgent`. */
  repeatSummaries(isUrgent: boolean): void {
    for (const path of this.announced.keys()) {
      if (isUrgent) this.announce(path);
      else this.due.add(path);
    }
  }

  /** Leaves the last figures with the writer. */
  close(): void {
    clearInterval(this.timer);
    for (const path of this.due) this.announce(path);
  }

  private storeEstimate(path: string): void {
    const encoded = this.member.own.board.encoded(path);
    if (encoded) void this.member.writer.put('estimates', path, encoded);
  }

  private announce(path: string): void {
    const summary = this.member.own.board.summary(path)!;
    this.due.delete(path);
    this.announced.set(path, conditionOf(summary));
    void this.member.writer.put('summaries', path, summaryRecord(summary));
  }

  private announceSome(): void {
    const share = (FLEET_SUMMARIES_PER_SECOND * SEND_EVERY_MS) / 1000 / this.member.shard.count;
    this.allowance = (this.allowance % 1) + share;
    for (const path of this.due) {
      if (this.allowance < 1) return;
      this.allowance--;
      this.announce(path);
    }
  }
}
