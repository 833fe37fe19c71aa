import { formatCount } from '../../common/units.js';
import type { Spell } from '../../daemon/history/range.js';
import { element, link, table, tableRow, update } from '../dom.js';
import { capitalized } from '../marks.js';
import { hashOf } from '../place.js';
import { dateTimeText, durationText, MINUTE } from '../time-text.js';
import { rangeBetween, type Bounds } from './time-range.js';

/** Zooming in brings up the earlier ones. */
const MOST_ROWS = 50;

const NOUNS: Record<Spell['state'], [one: string, many: string]> = {
  outage: ['outage', 'outages'],
  'never-answered': ['spell before the first answer', 'spells before the first answer'],
  stale: ['stale spell', 'stale spells'],
};

/** "2 outages (5 min), 1 stale spell (40 s)". Only the time within `bounds` counts. */
export function spellsSentence(spells: Spell[], [fromSeconds, toSeconds]: Bounds): string {
  const parts = Object.entries(NOUNS).flatMap(([state, [one, many]]) => {
    const lengths = spells
      .filter((spell) => spell.state === state)
      .map(
        (spell) =>
          Math.min(spell.endSeconds ?? Infinity, toSeconds) - Math.max(spell.startSeconds, fromSeconds),
      );
    const total = durationText(lengths.reduce((sum, seconds) => sum + seconds, 0));
    return lengths.length > 0
      ? `${formatCount(lengths.length)} ${lengths.length > 1 ? many : one} (${total})`
      : [];
  });
  return parts.join(', ');
}

function rowOf(spell: Spell, path: string | undefined, nowSeconds: number): HTMLElement {
  const { state, reason, startSeconds, endSeconds } = spell;
  const lengthSeconds = (endSeconds ?? nowSeconds) - startSeconds;
  const marginSeconds = Math.max(lengthSeconds, 2 * MINUTE);
  const toSeconds = Math.min(startSeconds + lengthSeconds + marginSeconds, nowSeconds + 1);
  const range = rangeBetween([startSeconds - marginSeconds, toSeconds], nowSeconds);
  return tableRow('td', [
    link(hashOf({ path, range }), dateTimeText(startSeconds)),
    `${durationText(lengthSeconds)}${endSeconds === null ? ' so far' : ''}`,
    element('span', `health ${state === 'stale' ? 'silent' : 'down'}`, state.replace('-', ' ')),
    capitalized(reason ?? ''),
  ]);
}

/** The times of a range when the path was not up, newest first. Each links to its own stretch of the charts. */
export class SpellList {
  private readonly summary = element('summary');
  private readonly rows = element('tbody');
  readonly root = element(
    'details',
    'spells',
    this.summary,
    table(tableRow('th', ['Start', 'Length', 'State', 'Reason']), this.rows),
  );

  show(spells: Spell[], path: string | undefined, bounds: Bounds, nowSeconds: number): void {
    this.root.hidden = spells.length === 0;
    const cut = spells.length > MOST_ROWS ? `; the latest ${MOST_ROWS} are listed` : '';
    update(this.summary, [spellsSentence(spells, bounds) + cut]);
    const latest = spells.slice(-MOST_ROWS).reverse();
    update(
      this.rows,
      latest.map((spell) => rowOf(spell, path, nowSeconds)),
    );
  }
}
