import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { figureRangeText, figureValueText } from '../../src/report/figure-text.js';
import { eventually, serve } from '../daemon/running-daemon.js';
import { sampleProbes, tableOf } from '../daemon/sample-probes.js';
import { launchBrowser } from '../support/browser.js';
import { lacksTools } from '../support/tools.js';

const probes = sampleProbes();

describe.skipIf(lacksTools('chromium'))('the dashboard', () => {
  let browser;
  beforeAll(async () => void (browser = await launchBrowser()));
  afterAll(() => browser.close());

  async function open(url, options = {}) {
    const page = await browser.newPage(options);
    onTestFinished(() => page.close());
    const [errors, origins] = [[], new Set()];
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    page.on('request', (request) => origins.add(new URL(request.url()).origin));
    await page.goto(url);
    const shows = (selector, text) =>
      eventually(async () => expect(await page.innerText(selector)).toContain(text));
    return { page, errors, origins, shows };
  }

  it('shows live figures, charts, warnings and the schemes, with names as text and nothing from elsewhere', async () => {
    const daemon = await serve(['--capacity', '1M', '--stale-after', '5s']);
    const { page, errors, origins, shows } = await open(daemon.url);
    await shows('main', 'No paths yet');

    await daemon.post('a', tableOf(probes, 0, 2000));
    await shows('article header', '2,000 probes');
    const chart = () =>
      page
        .locator('canvas')
        .first()
        .evaluate((canvas) => canvas.toDataURL());
    const chartBefore = await chart();
    await daemon.post('a', tableOf(probes, 2000));
    await shows('article header', '5,000 probes');
    const { bufferSeconds } = (await daemon.report('a')).estimate;
    await shows(
      '.cards .card',
      `${figureValueText('bufferSeconds', bufferSeconds)}\n${figureRangeText('bufferSeconds', bufferSeconds)}`,
    );
    await eventually(async () => expect(await chart()).not.toBe(chartBefore));
    expect(await page.locator('.scrolls tbody tr').count()).toBe(11);

    const name = 'z <img src=x> & "100%" #1';
    await daemon.post(name, tableOf(probes, 0, 20));
    await page.getByRole('link', { name }).click();
    await shows('article h2', name);
    const { warnings } = await daemon.report(name);
    expect(warnings).not.toEqual([]);
    expect(await page.locator('.warning').allInnerTexts()).toEqual(warnings.map(({ message }) => message));
    await shows('article h2', 'stale since');
    expect(await page.locator('img').count()).toBe(0);
    expect([errors, [...origins]]).toEqual([[], [daemon.url]]);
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
  });
});
