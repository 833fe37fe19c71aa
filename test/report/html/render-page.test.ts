import { expect, test } from 'vitest';
import { renderPage } from '../../../src/report/html/render-page.js';
import { MARKUP, SAMPLE_PAGE } from './sample-page.js';

test("the user's text never becomes markup", () => {
  const html = renderPage(SAMPLE_PAGE);
  expect(html).not.toContain('<img');
  expect(html.match(/<\/script>/g)?.length).toBe(html.match(/<script/g)?.length);
});

test('a chart is embedded as JSON, with its text unchanged and its typed arrays as plain ones', () => {
  const scripts = renderPage(SAMPLE_PAGE).matchAll(/<script type="application\/json">(.*?)<\/script>/g);
  const [scatter, histogram] = [...scripts].map((match) => JSON.parse(match[1]));
  expect(scatter.series[0].x.slice(0, 3)).toEqual([0, 0.005, 0.01]);
  expect(histogram.series[0].label).toBe(MARKUP);
});
