import { describe, expect, it } from 'vitest';
import { blankFacts } from '../../src/daemon/feed/summary.js';
import { findingsAfter, lastKnownOf } from '../../src/daemon/paths/last-known.js';
import { healthOf, worstFirst } from '../../src/dashboard/health.js';
import { CHARTS, readingOf } from '../../src/dashboard/history/chart-plans.js';
import { findingsOf } from '../../src/dashboard/path/findings.js';
import { shownFigureOf } from '../../src/dashboard/remembered.js';
import { analyzeFlow } from '../../src/estimate/analyze.js';
import { parseProbeTable } from '../../src/ingest/read-trace.js';
import { figureValueText } from '../../src/report/figure-text.js';
import { tableOf } from '../daemon/sample-probes.js';
import { presetProbes } from './sample-paths.js';

const NOW = 1_790_000_000;
const reportOf = (table) => analyzeFlow(parseProbeTable(Buffer.from(table), 'table'), {});
const figure = (status, value) => ({ status, value, low: null, high: null, reason: null });

describe("a path's findings", () => {
  const probes = presetProbes('fifo-cubic', 6000);
  const [idle, loaded] = [reportOf(tableOf(probes, 0, 600)), reportOf(tableOf(probes))];
  const lastKnown = lastKnownOf(
    findingsAfter({ figures: {} }, { report: loaded, atSeconds: NOW - 3 * 3600 }),
  );
  const card = ({ headlines }, label) => headlines.figures.find((words) => words.label.startsWith(label));

  it('lead with what was last seen under load while the link is idle, and say how old that is', () => {
    const findings = findingsOf({ report: idle, lastKnown, heardSeconds: NOW }, NOW);
    expect(findings).toMatchObject({ title: loaded.diagnosis.title, age: 'seen 3 h ago' });
    expect(findings.points.at(-1)).toEqual(['Latest', expect.stringContaining('No queue seen')]);
    const value = figureValueText('bufferSeconds', loaded.estimate.bufferSeconds);
    expect(card(findings, 'Backlog')).toMatchObject({ value, age: 'seen 3 h ago' });
    expect(card(findings, 'Wait, 99').age).toBe('');
  });

  it('give no age to what the window itself shows', () => {
    const findings = findingsOf({ report: loaded, lastKnown, heardSeconds: NOW - 3 * 3600 }, NOW);
    expect(JSON.stringify(findings)).not.toContain(' ago');
  });

  it('say each sentence once, and have a note for each figure that refers to one', () => {
    const report = reportOf(tableOf(probes, 2000, 4000));
    const { points, headlines, others, warnings } = findingsOf({ report, heardSeconds: NOW }, NOW);
    const notes = [...headlines.notes, ...others.notes];
    const sentences = [...points, ...notes].map(([, text]) => text).concat(warnings);
    expect(new Set(sentences).size).toBe(sentences.length);
    const remarks = [...headlines.figures, ...others.figures].map(({ remark }) => remark);
    const references = remarks.filter((remark) => remark.startsWith('see note'));
    expect(references.length).toBeGreaterThan(notes.length);
    expect([...new Set(references)]).toEqual(notes.map(([number]) => `see note ${number}`));
  });

  it("are drawn from an earlier release's report too", () => {
    const report = structuredClone(loaded);
    for (const part of ['diagnosis', 'periods']) delete report[part];
    for (const name of ['burstBytes', 'loadedWaitSeconds']) delete report.estimate[name];
    expect(card(findingsOf({ report, heardSeconds: NOW }, NOW), 'Capacity').value).toMatch(/^9(\.\d+)? Mbit/);
  });
});

describe('a remembered figure', () => {
  const known = { ...figure('estimated', 100), high: 110, atSeconds: NOW - 600 };
  it.each([
    ['stands in for an unknown one', figure('unknown', null), 100, NOW - 600],
    ['stands in for a bound that it meets', figure('at-least', 105), 100, NOW - 600],
    ['gives way to a bound above it', figure('at-least', 111), 111, null],
    ['gives way to a new estimate', figure('estimated', 50), 50, null],
    ['keeps its age when a window repeats it', figure('estimated', 100), 100, NOW - 600],
  ])('%s', (_, present, value, atSeconds) => {
    expect(shownFigureOf(present, known, NOW)).toMatchObject({ value, atSeconds });
  });
});

describe('the overview', () => {
  function path(name, state, { wait = 0, loss = 0, loadedWait = null, sinceSeconds = 0 } = {}) {
    const { latest, lastKnown } = blankFacts(name, NOW);
    return {
      name,
      state,
      sinceSeconds,
      latest: { ...latest, waitP50Seconds: figure('estimated', wait), lossProbability: loss },
      lastKnown: { ...lastKnown, loadedWaitSeconds: figure('estimated', loadedWait) },
    };
  }

  it('puts the worst paths first', () => {
    const paths = [
      path('outage', 'outage', { sinceSeconds: NOW }),
      path('outage', 'outage', { sinceSeconds: NOW - 60, wait: 1 }),
      path('never answered', 'never-answered', { loss: 1 }),
      path('stale', 'stale', { wait: 1 }),
      path('lagging', 'up', { wait: 0.3 }),
      path('lagging', 'up', { wait: 0.061, loss: 0.5 }),
      path('lossy', 'up', { loss: 0.021, loadedWait: 1 }),
      path('lags under load', 'up', { loadedWait: 0.061 }),
      path('up', 'up', { wait: 0.059, loss: 0.019, loadedWait: 0.059 }),
    ];
    expect(paths.map((each) => healthOf(each).word)).toEqual(paths.map(({ name }) => name));
    expect(paths.toReversed().sort(worstFirst)).toEqual(paths);
  });
});

describe('a chart', () => {
  const [buffer] = CHARTS[0].lines;
  it('keeps a lower bound off the line of the figure, and the interval off the mean', () => {
    const bound = { bufferSeconds: { ...figure('at-least', 3), mean: null } };
    const estimate = { bufferSeconds: { status: 'estimated', value: 5, low: 4, high: 6, mean: 2 } };
    expect(readingOf(buffer, bound, 'worst')).toEqual({ value: null, bound: 3, low: null, high: null });
    expect(readingOf(buffer, estimate, 'worst')).toEqual({ value: 5, bound: null, low: 4, high: 6 });
    expect(readingOf(buffer, estimate, 'mean')).toEqual({ value: 2, bound: null, low: null, high: null });
  });
});
