import uPlot from 'uplot';
import type { Spell } from '../../daemon/history/range.js';
import { button, element, update } from '../dom.js';
import { dateTimeText, durationText } from '../time-text.js';
import { readingOf, STRANDS, type ChartPlan, type Line, type Sample, type Statistic } from './chart-plans.js';
import { selectByDragging } from './drag-select.js';
import { optionsOf, paintSpells } from './plot-options.js';
import type { Bounds } from './time-range.js';

/** A point further from the pointer than this would lend its values to a gap. */
const REACH_PX = 30;
const READOUT_GAP_PX = 12;

/** All that a chart draws. */
export interface Scene {
  bounds: Bounds;
  stepSeconds: number;
  samples: Sample[];
  spells: Spell[];
  statistic: Statistic;
}

/** One chart of a path's history. It gives the values under the pointer, and its legend turns lines off and on. */
export class HistoryChart {
  readonly root: HTMLElement;
  private readonly plot: uPlot;
  private readonly readout = element('div', 'readout');
  private scene: Scene = { bounds: [0, 1], stepSeconds: 1, samples: [], spells: [], statistic: 'worst' };

  constructor(
    private readonly plan: ChartPlan,
    onSelect: (bounds: Bounds) => void,
  ) {
    const { title, unit, lines, heightPx } = plan;
    const container = element('div', 'chart');
    Object.assign(container, { role: 'img', ariaLabel: `${title} over time. Export CSV gives the values.` });
    const keys = lines.map((line, index) => this.keyOf(line, index));
    const caption = element('figcaption', '', element('h4', '', `${title} (${unit})`), ...keys);
    this.root = element('figure', '', caption, container);

    const hooks: uPlot.Hooks.Arrays = {
      drawAxes: [(plot) => paintSpells(plot, this.scene.spells)],
      setCursor: [({ cursor }) => this.showValues(cursor)],
    };
    this.plot = new uPlot({ ...optionsOf(plan, () => this.scene.bounds), hooks }, this.columns(), container);
    this.readout.hidden = true;
    this.plot.over.append(this.readout);
    selectByDragging(this.plot, onSelect);
    new ResizeObserver(() => {
      const width = container.clientWidth;
      if (width > 0 && width !== this.plot.width) this.plot.setSize({ width, height: heightPx });
    }).observe(container);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.plot.redraw());
  }

  show(scene: Scene): void {
    this.scene = scene;
    this.plot.setData(this.columns());
  }

  private keyOf({ label, color }: Line, index: number): HTMLElement {
    const key = button(label, () => {
      const show = key.ariaPressed === 'false';
      key.ariaPressed = String(show);
      STRANDS.forEach((_, strand) => this.plot.setSeries(1 + index * STRANDS.length + strand, { show }));
    });
    key.ariaPressed = 'true';
    key.style.setProperty('--key', `var(--${color})`);
    return key;
  }

  private showValues({ idx: index, left: leftPx = 0 }: uPlot.Cursor): void {
    const { samples, statistic, stepSeconds } = this.scene;
    // The columns have one row before the samples.
    const point = samples[(index ?? 0) - 1]?.point;
    this.readout.hidden = !point || Math.abs(this.plot.valToPos(point.tickSeconds, 'x') - leftPx) > REACH_PX;
    if (!point) return;
    const rows = this.plan.lines.map((line) => {
      const { value, bound } = readingOf(line, point, statistic);
      const text =
        value !== null ? line.format(value) : bound !== null ? `at least ${line.format(bound)}` : 'unknown';
      return element('div', '', `${line.label} `, element('strong', '', text));
    });
    const step = point.estimates > 1 ? `${durationText(stepSeconds)} up to ` : '';
    update(this.readout, [step + dateTimeText(point.tickSeconds), ...rows]);
    // Right of the pointer, or left of it; where neither fits, over the axis.
    const { over } = this.plot;
    const widthPx = this.readout.offsetWidth;
    const fitsRight = leftPx + READOUT_GAP_PX + widthPx <= over.clientWidth;
    const placePx = fitsRight ? leftPx + READOUT_GAP_PX : leftPx - READOUT_GAP_PX - widthPx;
    this.readout.style.left = `${Math.max(placePx, -over.offsetLeft)}px`;
  }

  /** Empty rows at both ends keep the axes, and so the outages, on a chart with no points. */
  private columns(): uPlot.AlignedData {
    const { bounds, samples, statistic } = this.scene;
    const rows: Sample[] = [
      { seconds: Math.min(bounds[0], samples.at(0)?.seconds ?? Infinity) },
      ...samples,
      { seconds: Math.max(bounds[1], samples.at(-1)?.seconds ?? 0) },
    ];
    const columns = this.plan.lines.flatMap((line) => {
      const readings = rows.map(({ point }) => readingOf(line, point, statistic));
      return STRANDS.map((strand) => readings.map(({ [strand]: value }) => value && value * this.plan.scale));
    });
    return [rows.map(({ seconds }) => seconds), ...columns];
  }
}
