import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { figureRangeText, figureValueText } from '../../src/report/figure-text.js';
import { ask, eventually, serve } from '../daemon/running-daemon.js';
import { sampleProbes, tableOf } from '../daemon/sample-probes.js';
import { lostTable, presetProbes } from '../dashboard/sample-paths.js';
import { writeYear } from '../dashboard/year-of-history.js';
import { launchBrowser } from '../support/browser.js';
import { scratchFolder } from '../support/cli.js';
import { lacksTools } from '../support/tools.js';

const DAY_SECONDS = 86_400;
const probes = sampleProbes();

function configOf(paths) {
  const file = join(scratchFolder(), 'paths.json');
  writeFileSync(file, JSON.stringify({ paths }));
  return file;
}

/** Where a canvas is strongly red from top to bottom, as shares of its plot's width. */
function redBarsIn(canvas) {
  const [context, over] = [canvas.getContext('2d'), canvas.parentElement.querySelector('.u-over')];
  const isRedAt = (x, share) => {
    const [red, green, , alpha] = context.getImageData(
      x,
      over.offsetTop + share * over.offsetHeight,
      1,
      1,
    ).data;
    return red > 2 * green && alpha > 128;
  };
  const isBar = (x) => [0.03, 0.33, 0.63].every((share) => isRedAt(over.offsetLeft + x, share));
  const starts = [...Array(over.offsetWidth).keys()].filter((x) => isBar(x) && !isBar(x - 1));
  return starts.map((x) => x / over.offsetWidth);
}

describe.skipIf(lacksTools('chromium'))('the dashboard', () => {
  let browser;
  beforeAll(async () => void (browser = await launchBrowser()));
  afterAll(() => browser.close());

  async function open(url, options = {}) {
    const page = await browser.newPage({ viewport: { width: 1280, height: 1200 }, ...options });
    onTestFinished(() => page.close());
    const [errors, origins] = [[], new Set()];
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    page.on('request', (request) => origins.add(new URL(request.url()).origin));
    await page.goto(url);
    const shows = (selector, text) =>
      eventually(async () => expect(await page.innerText(selector)).toContain(text));
    const press = (name) => page.getByRole('button', { name, exact: true }).click();
    return { page, errors, origins, shows, press };
  }

  it('leads with the diagnosis, follows live figures, keeps names as text and loads nothing from elsewhere', async () => {
    const daemon = await serve(['--capacity', '1M', '--stale-after', '5s']);
    const { page, errors, origins, shows } = await open(daemon.url);
    await shows('.notices', 'No paths yet');

    await daemon.post('a', tableOf(probes, 0, 2000));
    await shows('article header', '2,000 probes');
    await daemon.post('a', tableOf(probes, 2000));
    await shows('article header', '5,000 probes');
    const { diagnosis, estimate } = await daemon.report('a');
    expect(await page.innerText('.lead > :first-child')).toMatch(new RegExp(`^${diagnosis.title}\\s+Effect`));
    const texts = [figureValueText, figureRangeText].map((of) => of('bufferSeconds', estimate.bufferSeconds));
    await shows('.cards', texts.join('\n'));

    const schemes = page.locator('.schemes table').last().getByRole('row');
    expect(await schemes.count()).toBe(0);
    await page.getByText('The eleven schemes').click();
    expect(await schemes.count()).toBe(1 + 11);

    const name = 'z <img src=x> & "100%" #1?';
    await daemon.post(name, tableOf(probes, 0, 20));
    await page.getByRole('link', { name }).click();
    await shows('article h2', name);
    await shows('article header', '20 probes');
    const [{ message }] = (await daemon.report(name)).warnings;
    expect((await page.innerText('article')).split(message), 'said once').toHaveLength(2);
    await shows('article h2', 'stale');
    await shows('.spells', '1 stale spell');
    expect(await page.locator('img').count()).toBe(0);
    expect([errors, [...origins]]).toEqual([[], [daemon.url]]);
  });

  it('lists the worst of 500 paths first with their reasons, and is worked by keyboard', async () => {
    const silent = Array.from({ length: 496 }, (_, at) => ({ name: `site ${at + 1}` }));
    const config = configOf([{ name: 'a typo', follow: 'missing.csv' }, ...silent]);
    const daemon = await serve(['--config', config, '--stale-after', '1h']);
    const bloated = tableOf(presetProbes('fifo-cubic', 8000));
    await daemon.post('a calm one', tableOf(presetProbes('idle-link', 1000)));
    await daemon.post('bloated', bloated);
    await daemon.post('z cut', tableOf(probes));
    await daemon.post('z cut', lostTable(21));
    const { page, errors, shows } = await open(daemon.url);
    const names = () => page.locator('td.name').allInnerTexts();
    await shows('.counts', '1 outage\n497 never answered\n1 lagging\n1 up');
    expect((await names()).slice(0, 4)).toEqual(['z cut', 'a typo', 'site 1', 'site 2']);
    await shows('nav tbody tr:nth-child(2)', 'missing.csv: no such file');
    await shows('.tally', '100 of 500 paths');
    expect(await page.title()).toBe('498 not up · queuescope');

    await page.getByRole('button', { name: '1 lagging' }).click();
    expect(await names()).toEqual(['bloated']);
    await page.keyboard.press('Space');
    await page.keyboard.type('/TYPO\n');
    await shows('article header', 'missing.csv: no such file');
    await page.keyboard.press('/');
    await page.keyboard.press('Escape');
    await page.keyboard.press('Escape');
    await page.keyboard.press('k');
    await shows('article h2', 'z cut');
    await shows('.spells', '1 outage');
    await page.keyboard.press('Escape');
    await shows('nav :focus', 'z cut');
    expect(await page.isVisible('article')).toBe(false);

    writeFileSync(config, '{');
    daemon.child.kill('SIGHUP');
    await shows('.faults', 'not valid JSON');
    expect(errors).toEqual([]);
  });

  it('draws a year with its outages, zooms by dragging, and exports what is on show', async () => {
    const state = scratchFolder();
    const [brief] = writeYear(state, 'office');
    const daemon = await serve(['--state-dir', state, '--config', configOf([{ name: 'office' }])], {
      QUEUESCOPE_TOKEN: 'sesame',
    });
    const { page, shows, press } = await open(daemon.url, { timezoneId: 'Asia/Kolkata' });
    await page.getByLabel('token').fill('sesame');
    await press('Connect');
    await press('1 year');
    await shows('.under', 'the worst of 24 h');
    await shows('.spells', '2 outages (3 days)');
    const bars = await page.locator('canvas').first().evaluate(redBarsIn);
    expect(bars.slice(0, 2)).toEqual([expect.closeTo(165 / 365), expect.closeTo(315 / 365)]);

    const { x, y, width } = await page.locator('.u-over').first().boundingBox();
    await page.mouse.move(x + 0.5 * width, y + 50);
    await shows('.readout', 'Wait, median');
    await page.mouse.down();
    await page.mouse.move(x + 0.4 * width, y + 50, { steps: 3 });
    await page.mouse.up();
    await shows('.spells', '1 outage (5 min)');
    const bounds = () => /from=(\d+)&to=(\d+)/.exec(page.url()).slice(1).map(Number);
    const [from, to] = bounds();
    const daysAgo = (seconds) => (Date.now() / 1000 - seconds) / DAY_SECONDS;
    expect([from, to].map(daysAgo)).toEqual([expect.closeTo(0.6 * 365, 0), expect.closeTo(0.5 * 365, 0)]);

    const [download] = await Promise.all([page.waitForEvent('download'), press('Export CSV')]);
    const route = `${daemon.url}/v1/paths/office/history?from=${from}&to=${to}&points=10000&format=csv`;
    const { text } = await ask(route, { headers: { authorization: 'Bearer sesame' } });
    expect(text.split('\n').length).toBeGreaterThan(36 * 24);
    expect(readFileSync(await download.path(), 'utf8')).toBe(text);

    await page.click('.spells summary');
    await page.click('.spells a');
    await eventually(() => expect(bounds()).toEqual([brief.startSeconds - 300, brief.endSeconds + 300]));
    await shows('.under', 'one point is kept for each 60 min');
    await page.goBack();
    expect(bounds()).toEqual([from, to]);

    await page.getByLabel('From', { exact: true }).fill('2025-03-01T05:30');
    await page.getByLabel('To', { exact: true }).fill('2025-03-02T05:30');
    await press('Show');
    const march = Date.parse('2025-03-01T00:00Z') / 1000;
    await eventually(() => expect(bounds()).toEqual([march, march + DAY_SECONDS]));
    await shows('.under', 'No estimates in this range');
    await page.keyboard.press('ArrowRight');
    await eventually(() => expect(bounds()[0]).toBe(march + DAY_SECONDS / 2));
  });

  it('says when the daemon is gone, and reconnects by itself', async () => {
    const first = await serve();
    await first.post('a', tableOf(probes, 0, 1000));
    const { shows } = await open(first.url);
    await shows('article header', '1,000 probes');
    await first.stop('SIGKILL');
    await shows('.status', 'connection lost');

    const second = await serve(['--port', new URL(first.url).port]);
    await second.post('a', tableOf(probes, 0, 3000));
    await shows('article header', '3,000 probes');
    await shows('.status', 'live');
  });

  it('asks for the token, and fits a dark phone', async () => {
    const daemon = await serve([], { QUEUESCOPE_TOKEN: 'sesame' });
    await daemon.post('x'.repeat(200), tableOf(probes), { authorization: 'Bearer sesame' });
    const { page, shows } = await open(daemon.url, {
      viewport: { width: 360, height: 740 },
      colorScheme: 'dark',
    });
    for (const [token, status] of [
      ['barley', 'the token is wrong'],
      ['sesame', 'live'],
    ]) {
      await page.getByLabel('token').fill(token);
      await page.keyboard.press('Enter');
      await shows('.status', status);
    }
    await shows('article header', '5,000 probes');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    const background = await page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    expect(Math.max(...background.match(/\d+/g).map(Number))).toBeLessThan(64);
    await page.getByRole('link', { name: 'All paths' }).click();
    const { x, width } = await page.locator('td.state').boundingBox();
    expect(x + width).toBeLessThan(360);
  });
});
