import type Libsql from 'libsql';
import { NewerFormatError } from '../errors.js';
import { COLUMNS, stepPointOf, type Row } from './columns.js';
import { planOf, TIERS, type HistoryRange, type PathHistory, type Spell } from './range.js';

const FORMAT_VERSION = 1;
/** Estimates wait in one short table, where adding them touches few pages, and go to the tiers together. */
const FOLD_EVERY_SECONDS = 30;
/** Of each state, so that a sender that often pauses cannot push out the outages. */
const MAX_SPELLS = 2000;

const NAMES = COLUMNS.map(({ name }) => name).join(', ');
/** NUMERIC stores a whole number in as few bytes as it needs. */
const DEFINITIONS = COLUMNS.map(({ name }) => `${name} NUMERIC`).join(', ');
const MERGED = COLUMNS.map(({ name, merge }) => `${merge}(${name})`).join(', ');
const UPDATES = COLUMNS.map(({ name, merge }) => {
  const both = merge === 'sum' ? `${name} + excluded.${name}` : `${merge}(${name}, excluded.${name})`;
  return `${name} = coalesce(${both}, ${name}, excluded.${name})`;
}).join(', ');

const SCHEMA = `
  CREATE TABLE paths (id INTEGER PRIMARY KEY, name TEXT UNIQUE, first REAL);
  CREATE TABLE pending (path INTEGER, ${DEFINITIONS});
  CREATE TABLE steps (tier INTEGER, path INTEGER, start INTEGER, ${DEFINITIONS}, PRIMARY KEY (tier, path, start)) WITHOUT ROWID;
  CREATE TABLE spells (path INTEGER, state TEXT, start REAL, end REAL, isOpen INTEGER, reason TEXT, PRIMARY KEY (path, state, start)) WITHOUT ROWID;
  PRAGMA user_version = ${FORMAT_VERSION};`;

const FOLD = `INSERT INTO steps SELECT ?1, path, CAST(tick / ?1 AS INTEGER) * ?1, ${MERGED}
  FROM pending WHERE tick >= ?2 GROUP BY 2, 3 ON CONFLICT DO UPDATE SET ${UPDATES}`;

const READ = `SELECT ${MERGED} FROM (
    SELECT start, ${NAMES} FROM steps WHERE tier = ?1 AND path = ?2 AND start BETWEEN ?3 AND ?6 AND tick >= ?5
    UNION ALL SELECT tick, ${NAMES} FROM pending WHERE path = ?2 AND tick BETWEEN ?5 AND ?6
  ) GROUP BY CAST((start - ?3) / ?4 AS INTEGER) ORDER BY 1`;

/** An outage keeps the reason that it began with, which a restarted daemon no longer knows. */
const ADD_SPELL = `INSERT INTO spells VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE
  SET end = excluded.end, isOpen = excluded.isOpen, reason = iif(state = 'outage', reason, excluded.reason)`;

/** What is new since the last write. A spell updates the one with its path, state and start. */
export interface Entries {
  rows: [path: string, row: Row][];
  spells: [path: string, spell: Spell][];
}

type Value = string | number | null;

/** Every path's history, in one SQLite file. Its calls block, so it lives on a thread of its own. */
export class HistoryDatabase {
  private readonly statements = new Map<string, Libsql.Statement>();
  private readonly paths = new Map<string, { id: number; firstSeconds: number }>();
  private foldedAtSeconds = -Infinity;

  constructor(private readonly database: Libsql.Database) {
    const [[version]] = this.read<[number]>('PRAGMA user_version');
    if (version > FORMAT_VERSION) throw new NewerFormatError(`format ${version} needs a newer queuescope`);
    if (version === 0) this.atomically(() => database.exec(SCHEMA));
    // Nobody saw what became of a spell that was open when the daemon stopped.
    this.run('UPDATE spells SET isOpen = 0 WHERE isOpen');
  }

  /** All or nothing, and on the disk when it returns. `atSeconds` is the time of day. */
  write({ rows, spells }: Entries, atSeconds: number): void {
    const isFoldDue = Math.abs(atSeconds - this.foldedAtSeconds) >= FOLD_EVERY_SECONDS;
    if (rows.length + spells.length === 0 && !isFoldDue) return;
    this.atomically(() => {
      const insert = `INSERT INTO pending VALUES (?${', ?'.repeat(COLUMNS.length)})`;
      for (const [path, row] of rows) this.run(insert, this.idOf(path, row[0] ?? atSeconds), ...row);
      for (const [path, { state, startSeconds, endSeconds, reason }] of spells) {
        const values = [state, startSeconds, endSeconds ?? atSeconds, Number(endSeconds === null), reason];
        this.run(ADD_SPELL, this.idOf(path, atSeconds), ...values);
      }
      if (isFoldDue) this.fold(atSeconds);
    });
    if (isFoldDue) this.foldedAtSeconds = atSeconds;
  }

  /** Undefined for a path that has no history. */
  range(path: string, wanted: HistoryRange, atSeconds: number): PathHistory | undefined {
    const known = this.find(path);
    if (!known) return undefined;
    const fromSeconds = Math.max(wanted.fromSeconds, known.firstSeconds);
    const toSeconds = Math.min(wanted.toSeconds, atSeconds);
    const { tierSeconds, originSeconds, stepSeconds } = planOf(
      { ...wanted, fromSeconds, toSeconds },
      atSeconds,
    );
    const rows = this.read<Row>(
      READ,
      tierSeconds,
      known.id,
      originSeconds,
      stepSeconds,
      fromSeconds,
      toSeconds,
    );
    const points = rows.map(stepPointOf);
    for (const point of points) point.tickSeconds = Math.min(point.tickSeconds, toSeconds);
    const outages = this.read<[Spell['state'], string | null, number, number | null]>(
      `SELECT state, reason, start, iif(isOpen, NULL, end) FROM spells
        WHERE path = ? AND start <= ? AND (isOpen OR (end >= ? AND end > start)) ORDER BY start`,
      known.id,
      toSeconds,
      wanted.fromSeconds,
    ).map(([state, reason, startSeconds, endSeconds]) => ({ state, reason, startSeconds, endSeconds }));
    return { stepSeconds, points, outages };
  }

  /** Tells whether the path had any history. */
  remove(path: string): boolean {
    const id = this.find(path)?.id;
    if (id === undefined) return false;
    this.atomically(() => {
      for (const { stepSeconds } of TIERS)
        this.run('DELETE FROM steps WHERE tier = ? AND path = ?', stepSeconds, id);
      for (const table of ['pending', 'spells']) this.run(`DELETE FROM ${table} WHERE path = ?`, id);
      this.run('DELETE FROM paths WHERE id = ?', id);
    });
    return this.paths.delete(path);
  }

  private fold(atSeconds: number): void {
    const expired = 'DELETE FROM steps WHERE tier = ? AND path IN (SELECT id FROM paths) AND start < ?';
    for (const { stepSeconds, keptSeconds } of TIERS) {
      this.run(FOLD, stepSeconds, atSeconds - keptSeconds);
      this.run(expired, stepSeconds, atSeconds - keptSeconds - stepSeconds);
    }
    this.run('DELETE FROM pending');
    this.run('UPDATE spells SET end = ? WHERE isOpen', atSeconds);
    this.run('DELETE FROM spells WHERE end < ?', atSeconds - TIERS[TIERS.length - 1].keptSeconds);
    const crowded = `SELECT path, state FROM spells GROUP BY 1, 2 HAVING count(*) > ${MAX_SPELLS}`;
    for (const [id, state] of this.read<[number, string]>(crowded)) {
      const own = 'FROM spells WHERE path = ?1 AND state = ?2';
      this.run(
        `DELETE ${own} AND start <= (SELECT start ${own} ORDER BY 1 DESC LIMIT 1 OFFSET ${MAX_SPELLS})`,
        id,
        state,
      );
    }
  }

  private find(path: string): { id: number; firstSeconds: number } | undefined {
    if (!this.paths.has(path)) {
      const [row] = this.read<[number, number]>('SELECT id, first FROM paths WHERE name = ?', path);
      if (row) this.paths.set(path, { id: row[0], firstSeconds: row[1] });
    }
    return this.paths.get(path);
  }

  private idOf(path: string, tickSeconds: number): number {
    const known = this.find(path);
    if (known && known.firstSeconds <= tickSeconds) return known.id;
    const upsert = 'INSERT INTO paths (name, first) VALUES (?1, ?2) ON CONFLICT DO UPDATE SET first = ?2';
    this.run(upsert, path, tickSeconds);
    this.paths.delete(path);
    return this.find(path)!.id;
  }

  private atomically(change: () => void): void {
    this.database.exec('BEGIN IMMEDIATE');
    try {
      change();
      this.database.exec('COMMIT');
    } catch (error) {
      this.paths.clear();
      this.statements.clear();
      // On a full disk SQLite has rolled back by itself.
      if (this.database.inTransaction) this.database.exec('ROLLBACK');
      throw error;
    }
  }

  private prepared(sql: string): Libsql.Statement {
    const statement = this.statements.get(sql) ?? this.database.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }

  private run(sql: string, ...values: Value[]): void {
    this.prepared(sql).run(values);
  }

  private read<Result extends Value[]>(sql: string, ...values: Value[]): Result[] {
    return this.prepared(sql).raw().all(values) as Result[];
  }
}
