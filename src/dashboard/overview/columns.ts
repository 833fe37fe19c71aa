import { formatCount, formatPercent } from '../../common/units.js';
import type { PathSummary } from '../../daemon/feed/messages.js';
import type { FigureName } from '../../estimate/report.js';
import { FIGURES } from '../../report/figures.js';
import { element, link, type Child } from '../dom.js';
import { healthOf, worstFirst } from '../health.js';
import { capitalized, healthMark } from '../marks.js';
import { hashOf, type Place } from '../place.js';
import { namesQueue, shownFigureOf, type ShownFigure } from '../remembered.js';
import { durationText } from '../time-text.js';

/** What a cell depends on, besides its path. */
export interface Moment {
  nowSeconds: number;
  place: Place;
}

/** One column of the overview. */
export interface Column {
  title: string;
  help?: string;
  /** The classes of its cells. */
  kind: string;
  order: (a: PathSummary, b: PathSummary) => number;
  cellOf: (path: PathSummary, moment: Moment) => Child[];
}

const NOTHING = '–';
const collator = new Intl.Collator(undefined, { numeric: true });

/** "site 2" before "site 10". */
export const byName: Column['order'] = (a, b) => collator.compare(a.name, b.name);

function mostFirst(valueOf: (path: PathSummary) => number | null): Column['order'] {
  return (a, b) => (valueOf(b) ?? -1) - (valueOf(a) ?? -1);
}

function ageOf(atSeconds: number | null | undefined, { nowSeconds }: Moment): Child[] {
  return atSeconds ? [element('small', '', `${durationText(nowSeconds - atSeconds)} ago`)] : [];
}

/** Why a path is not up; or else its kind of queue, as last seen if the window does not name one. */
export function findingOf({ reason, diagnosis, lastKnown }: PathSummary): {
  text: string;
  atSeconds?: number;
} {
  if (reason) return { text: capitalized(reason) };
  const known = namesQueue(diagnosis) ? null : lastKnown.diagnosis;
  return { text: (known ?? diagnosis)?.title ?? NOTHING, atSeconds: known?.atSeconds };
}

const UNKNOWN = { status: 'unknown', value: null, low: null, high: null } as const;

function figureColumn(name: FigureName & keyof PathSummary['latest'], title: string): Column {
  const { format, help } = FIGURES[name];
  // The last window of a path that is not up says nothing of the present.
  const figureOf = ({ state, latest, lastKnown, heardSeconds }: PathSummary): ShownFigure => {
    const known = name === 'bufferSeconds' || name === 'capacityBps' ? lastKnown[name] : undefined;
    const isCurrent = state === 'up' || latest[name].status === 'given';
    return shownFigureOf(isCurrent ? latest[name] : UNKNOWN, known, heardSeconds);
  };
  return {
    title,
    help,
    kind: `number ${name}`,
    order: mostFirst((path) => figureOf(path).value),
    cellOf(path, moment) {
      const { status, value, atSeconds } = figureOf(path);
      if (value === null) return [NOTHING];
      return [`${status === 'at-least' ? '≥ ' : ''}${format(value)}`, ...ageOf(atSeconds, moment)];
    },
  };
}

const lossOf = ({ state, latest }: PathSummary): number | null =>
  state === 'up' ? latest.lossProbability : null;

/** The column that the overview is ordered by at first. */
export const STATE_COLUMN: Column = {
  title: 'State',
  kind: 'state',
  order: worstFirst,
  cellOf(path, { nowSeconds }) {
    const length = element('small', '', `for ${durationText(nowSeconds - path.sinceSeconds)}`);
    return [healthMark(healthOf(path)), ...(path.state === 'up' ? [] : [length])];
  },
};

/** From left to right. */
export const COLUMNS: Column[] = [
  {
    title: 'Path',
    kind: 'name',
    order: byName,
    cellOf: ({ name }, { place }) => [link(hashOf({ ...place, path: name }), element('bdi', '', name))],
  },
  STATE_COLUMN,
  {
    title: 'Finding',
    kind: 'finding',
    order: (a, b) => collator.compare(findingOf(a).text, findingOf(b).text),
    cellOf(path, moment) {
      const { text, atSeconds } = findingOf(path);
      return [text, ...ageOf(atSeconds, moment)];
    },
  },
  figureColumn('waitP50Seconds', 'Wait, median'),
  figureColumn('waitP99Seconds', 'Wait, 99\u00a0%'),
  {
    title: 'Loss',
    help: "The share of the window's probes that were lost",
    kind: 'number loss',
    order: mostFirst(lossOf),
    cellOf(path) {
      const loss = lossOf(path);
      return [loss === null ? NOTHING : formatPercent(loss, loss < 0.1 ? 2 : 3)];
    },
  },
  figureColumn('bufferSeconds', 'Backlog\u00a0at overflow'),
  figureColumn('capacityBps', 'Capacity'),
  {
    title: 'Outages',
    help: 'Since the path was first seen, and when the latest ended',
    kind: 'number outages',
    order: mostFirst(({ outages }) => outages.count),
    cellOf: ({ outages }, moment) => [
      formatCount(outages.count),
      ...ageOf(outages.latest?.endSeconds, moment),
    ],
  },
];
