import { button, element } from '../dom.js';
import { dateTimeText, DAY, HOUR, MINUTE } from '../time-text.js';
import { rangeBetween, shifted, withinPast, zoomed, type Bounds, type TimeRange } from './time-range.js';

/** With no span, the recent past. */
const PRESETS: [label: string, spanSeconds?: number][] = [
  ['Recent'],
  ['6 h', 6 * HOUR],
  ['1 day', DAY],
  ['7 days', 7 * DAY],
  ['30 days', 30 * DAY],
  ['1 year', 365 * DAY],
];

/** The ways to move a range, by the key that does the same. */
export const MOVES = {
  ArrowLeft: { sign: '‹', name: 'Earlier', move: (range, nowSeconds) => shifted(range, -0.5, nowSeconds) },
  '-': { sign: '−', name: 'Zoom out', move: (range) => zoomed(range, 2) },
  '+': { sign: '+', name: 'Zoom in', move: (range) => zoomed(range, 0.5) },
  ArrowRight: { sign: '›', name: 'Later', move: (range, nowSeconds) => shifted(range, 0.5, nowSeconds) },
} satisfies Record<
  string,
  { sign: string; name: string; move: (range: TimeRange, nowSeconds: number) => TimeRange }
>;

const timeField = (ariaLabel: string): HTMLInputElement =>
  Object.assign(element('input'), { type: 'datetime-local', required: true, ariaLabel });

const group = (ariaLabel: string, buttons: HTMLElement[]): HTMLElement =>
  Object.assign(element('div', 'joined', ...buttons), { role: 'group', ariaLabel });

/** Chooses the time that the charts show: a preset, a move, or two typed times. */
export class RangePicker {
  readonly root: HTMLElement;
  private readonly presets: HTMLButtonElement[];
  private readonly fields = [timeField('From'), timeField('To')];
  private readonly apply = element('button', '', 'Show');
  private drawn: TimeRange = { spanSeconds: HOUR, endSeconds: null };

  /** `onPick` gets undefined for the recent past. */
  constructor(
    private readonly nowSeconds: () => number,
    private readonly onPick: (range: TimeRange | undefined) => void,
  ) {
    this.presets = PRESETS.map(([label, spanSeconds]) =>
      button(label, () => onPick(spanSeconds ? { spanSeconds, endSeconds: null } : undefined)),
    );
    const moves = Object.entries(MOVES).map(([key, { sign, name }]) =>
      button(sign, () => this.move(key as keyof typeof MOVES), name),
    );
    const [from, to] = this.fields;
    const form = element('form', '', from, 'to', to, this.apply);
    form.oninput = () => {
      this.apply.hidden = false;
      const [fromSeconds, toSeconds] = this.typedBounds();
      to.setCustomValidity(toSeconds <= fromSeconds ? 'The end must be after the start.' : '');
      from.setCustomValidity(fromSeconds >= nowSeconds() ? 'The start must be in the past.' : '');
    };
    form.onsubmit = (event) => {
      event.preventDefault();
      const [fromSeconds, toSeconds] = this.typedBounds();
      this.select([fromSeconds, Math.min(toSeconds, nowSeconds() + 1)]);
    };
    this.apply.hidden = true;
    this.root = element('div', 'picker', group('Range', this.presets), group('Move', moves), form);
  }

  /** Drops what was typed and not applied. */
  reset(): void {
    this.apply.hidden = true;
    for (const field of this.fields) field.setCustomValidity('');
  }

  /** `chosen` is undefined for the recent past, and `bounds` are those of the charts. */
  show(chosen: TimeRange | undefined, bounds: Bounds): void {
    this.drawn = chosen ?? { spanSeconds: bounds[1] - bounds[0], endSeconds: null };
    PRESETS.forEach(([, spanSeconds], at) => {
      this.presets[at].ariaPressed = String(spanSeconds === chosen?.spanSeconds && !chosen?.endSeconds);
    });
    const isBeingTyped =
      !this.apply.hidden || (!chosen?.endSeconds && this.root.matches(':has(input:focus)'));
    if (isBeingTyped) return;
    const wholeMinutes = [bounds[0], MINUTE * Math.ceil(bounds[1] / MINUTE)];
    this.fields.forEach(
      (field, at) => (field.value = dateTimeText(wholeMinutes[at]).slice(0, -3).replace(' ', 'T')),
    );
  }

  move(key: keyof typeof MOVES): void {
    const nowSeconds = this.nowSeconds();
    this.onPick(withinPast(MOVES[key].move(this.drawn, nowSeconds), nowSeconds));
  }

  select(bounds: Bounds): void {
    this.reset();
    this.onPick(rangeBetween(bounds, this.nowSeconds()));
  }

  private typedBounds(): Bounds {
    return this.fields.map(({ value }) => new Date(value).getTime() / 1000) as Bounds;
  }
}
