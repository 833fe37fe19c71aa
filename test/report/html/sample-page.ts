import { Random } from '../../../src/numerics/random.js';
import type { Page } from '../../../src/report/html/page.js';

export const MARKUP = '</script><img src=x onerror="document.title=1">&amp;';

const random = new Random(1);
const times = Float64Array.from({ length: 12_000 }, (_, i) => i / 200);
const lossTimes = times.filter((_, i) => i % 2000 > 1900 && i % 3 === 0);
const bins = Array.from({ length: 30 }, (_, i) => i + 0.5);
const counts = [250, 500, 1000, 2000, 4000, 8000];
const errors = counts.map((count) => 300 / Math.sqrt(count));

/** Every kind of block and of series, with markup wherever text goes. */
export const SAMPLE_PAGE: Page = {
  title: `Sample ${MARKUP}`,
  subtitle: MARKUP,
  blocks: [
    {
      kind: 'cards',
      cards: [
        { label: 'Buffer', value: '28.6 ms', detail: '28.0 to 29.1 ms' },
        { label: 'Capacity', value: '10.0 Mbit/s' },
        { label: MARKUP, value: MARKUP, detail: MARKUP },
      ],
    },
    { kind: 'warnings', messages: [MARKUP] },
    { kind: 'heading', text: MARKUP },
    { kind: 'paragraph', text: MARKUP },
    {
      kind: 'table',
      alignments: 'lr',
      rows: [
        ['Name', 'Count'],
        [MARKUP, '1,200'],
      ],
    },
    {
      kind: 'charts',
      charts: [
        {
          title: 'Scatter',
          x: { label: 'Time (s)' },
          y: { label: 'Wait (ms)', min: 0 },
          series: [
            {
              label: 'Wait',
              style: 'points',
              x: times,
              y: times.map((t) => 3 * (t % 10) * random.uniform() ** 0.2),
            },
            { label: 'Lost', style: 'points', color: 'alert', x: lossTimes, y: lossTimes.map(() => 31) },
          ],
          markers: [{ axis: 'y', value: 28.6, label: 'Buffer' }],
        },
      ],
    },
    {
      kind: 'charts',
      charts: [
        {
          title: MARKUP,
          caption: MARKUP,
          x: { label: 'Wait (ms)' },
          y: { label: 'Probes' },
          series: [{ label: MARKUP, style: 'bars', x: bins, y: bins.map((bin) => 100 + bin * (32 - bin)) }],
          markers: [{ axis: 'x', value: 33, label: 'Ceiling' }],
        },
        {
          title: 'Convergence',
          x: { label: 'Probes', log: true },
          y: { label: 'Error (%)', log: true },
          series: [
            {
              label: 'With a band',
              x: counts,
              y: errors,
              band: { low: errors.map((e) => 0.7 * e), high: errors.map((e) => 1.3 * e) },
            },
            { label: 'With gaps', x: [300, 600, 1200, 2400, 4800], y: [0, 40, 38, NaN, 35] },
            { label: 'Theory', style: 'dashed', color: 'muted', x: [250, 8000], y: [10, 1.8] },
          ],
        },
        {
          title: 'Empty',
          x: { label: 'x', log: true },
          y: { label: 'y', log: true },
          series: [{ label: 'None', x: [], y: [] }],
        },
        {
          title: 'One point',
          x: { label: 'x' },
          y: { label: 'y' },
          series: [{ label: 'One', x: [3], y: [0] }],
        },
      ],
    },
  ],
};
