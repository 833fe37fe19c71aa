/** A report as plain data. Every string is text, never markup. */
export interface Page {
  title: string;
  subtitle?: string;
  blocks: Block[];
}

/** One piece of a page. Its text is never taken for markup. */
export type Block =
  | { kind: 'heading' | 'subheading'; text: string }
  | { kind: 'paragraph'; text: string }
  /** Sentences, each after a word that says what it is. */
  | { kind: 'points'; points: [lead: string, text: string][] }
  | { kind: 'cards'; cards: Card[] }
  | { kind: 'warnings'; messages: string[] }
  | ({ kind: 'table' } & Table)
  /** Side by side where there is room; a single chart takes the full width. */
  | { kind: 'charts'; charts: Chart[] };

/** A headline figure. */
export interface Card {
  label: string;
  value: string;
  /** Its interval, or why it is unknown. */
  detail?: string;
}

/** Cells that are already text, with their units. */
export interface Table {
  /** The first row is the header. */
  rows: readonly (readonly string[])[];
  /** An `l` or an `r` for each column, as for `textTable`. */
  alignments?: string;
}

/** A plot as plain data, which the browser draws. Its values are in the units that its axes name. */
export interface Chart {
  title: string;
  caption?: string;
  x: Axis;
  y: Axis;
  series: Series[];
  markers?: Marker[];
}

/** One side of a chart. A bound that is left out follows the data. */
export interface Axis {
  /** With the unit: "Wait (ms)". */
  label: string;
  /** Values of 0 or less are left out. */
  log?: boolean;
  min?: number;
  max?: number;
}

/** Null, NaN and infinite values are gaps. */
export type Values = ArrayLike<number | null>;

/** After so many series, the colours repeat. */
export const PALETTE_SIZE = 8;

/** One line, or one set of points or bars, with its entry in the legend. */
export interface Series {
  label: string;
  /** Default: `line`. Bars are centred on their x, and as wide as the step between them. */
  style?: 'line' | 'dashed' | 'points' | 'bars';
  /** Each series has its own, in any order. */
  x: ArrayLike<number>;
  y: Values;
  /** Shaded behind the series. */
  band?: { low: Values; high: Values };
  /** A place in the palette (by default the series' own place), `alert` for losses, or `muted` for references. */
  color?: number | 'alert' | 'muted';
}

/** A labelled line across the chart: vertical at an x, or horizontal at a y. */
export interface Marker {
  axis: 'x' | 'y';
  value: number;
  label: string;
}
