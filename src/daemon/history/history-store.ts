import { causeOf } from '../../common/errors.js';
import { builtFile } from '../../runtime/built-file.js';
import { WorkerPool } from '../../runtime/worker-pool.js';
import { UnavailableError } from '../errors.js';
import type { Faults } from '../faults.js';
import type { HistoryPoint } from '../feed/messages.js';
import { LIMITS } from '../limits.js';
import { repeat } from '../turns.js';
import { rowOf } from './columns.js';
import type { Entries } from './database.js';
import type { HistoryAnswer, HistoryTask } from './history.worker.js';
import type { HistoryRange, PathHistory, Spell } from './range.js';

/** The most that `kill -9` or a power cut takes from the history. */
const WRITE_EVERY_MS = 1000;
/** So many entries wait for a full disk; beyond that the oldest go. */
const MAX_WAITING = 50_000;

/** The history of this process's paths. It never keeps the daemon from running: a failure is a fault of its own. */
export class HistoryStore {
  /** False once it is clear that no history can be kept at all. */
  isAvailable = true;
  private waiting: Entries = { rows: [], spells: [] };
  private readonly thread = new WorkerPool<HistoryTask, HistoryAnswer>(builtFile('history.worker.js'), 1);
  private readonly stopWriting = repeat(WRITE_EVERY_MS, () => this.write());
  private readonly name: string;

  /** With no `file`, the history is held in memory. */
  constructor(
    private readonly file: string | undefined,
    private readonly faults: Faults,
  ) {
    this.name = file ?? 'the history';
    void this.write();
  }

  addPoint(path: string, point: HistoryPoint): void {
    if (this.isAvailable) this.waiting.rows.push([path, rowOf(point)]);
  }

  /** Give a spell again, with its end, when it is over. */
  addSpell(path: string, spell: Spell): void {
    if (this.isAvailable) this.waiting.spells.push([path, spell]);
  }

  /** Undefined for a path with no history, or if none is kept. Throws `UnavailableError` if it cannot be read. */
  async range(path: string, range: HistoryRange): Promise<PathHistory | undefined> {
    await this.writeIfWaiting(path);
    return (await this.askOrThrow({ file: this.file, type: 'range', path, range })).history;
  }

  /** Tells whether the path had any history. */
  async remove(path: string): Promise<boolean> {
    await this.writeIfWaiting(path);
    return (await this.askOrThrow({ file: this.file, type: 'remove', path })).wasRemoved ?? false;
  }

  async close(): Promise<void> {
    await this.stopWriting();
    await this.write();
    await this.thread.close();
  }

  private async writeIfWaiting(path: string): Promise<void> {
    const { rows, spells } = this.waiting;
    if ([...rows, ...spells].some(([name]) => name === path)) await this.write();
  }

  private async write(): Promise<void> {
    const entries = this.waiting;
    this.waiting = { rows: [], spells: [] };
    const { failure } = await this.ask({ file: this.file, type: 'write', entries });
    if (!this.isAvailable) return;
    if (!failure) {
      if (entries.rows.length + entries.spells.length > 0)
        this.faults.clear('history', `${this.name}: written again`);
      return;
    }
    this.faults.raise('history', `${this.name}: cannot be written: ${failure.cause}`);
    this.waiting = {
      rows: [...entries.rows, ...this.waiting.rows].slice(-MAX_WAITING),
      spells: [...entries.spells, ...this.waiting.spells].slice(-MAX_WAITING),
    };
  }

  private async askOrThrow(task: HistoryTask): Promise<HistoryAnswer> {
    const answer = await this.ask(task);
    if (answer.failure && this.isAvailable)
      throw new UnavailableError(`${this.name}: ${answer.failure.cause}`);
    return answer;
  }

  private async ask(task: HistoryTask): Promise<HistoryAnswer> {
    if (!this.isAvailable) return {};
    const answer = await this.thread
      .run(task)
      .catch((error: unknown): HistoryAnswer => ({ failure: { cause: causeOf(error), isFinal: false } }));
    if (answer.damage) this.faults.noteDamage(`${this.name}: ${answer.damage}`);
    if (answer.failure?.isFinal) {
      this.isAvailable = false;
      const lack = `only each path's last ${LIMITS.recentPoints} estimates are kept as history`;
      this.faults.raise('history', `${lack}: ${this.file ? `${this.file}: ` : ''}${answer.failure.cause}`);
    }
    return answer;
  }
}
