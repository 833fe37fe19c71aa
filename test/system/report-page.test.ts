import type { Browser, BrowserContextOptions } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { renderPage } from '../../src/report/html/render-page.js';
import { MARKUP, SAMPLE_PAGE } from '../report/html/sample-page.js';
import { launchBrowser } from '../support/browser.js';
import { lacksTools } from '../support/tools.js';

describe.skipIf(lacksTools('chromium'))('a report page in Chromium', () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser.close());

  async function open(html: string, options: BrowserContextOptions = {}) {
    const page = await browser.newPage(options);
    const troubles: string[] = [];
    page.on('pageerror', (error) => troubles.push(error.message));
    page.on('request', (request) => troubles.push(`requested ${request.url()}`));
    await page.setContent(html);
    await page.waitForSelector('canvas');
    return { page, troubles };
  }

  /** Runs in the page. */
  function countPixels(canvas: HTMLCanvasElement, [red, green, blue]: number[]) {
    const { data } = canvas.getContext('2d')!.getImageData(0, 0, canvas.width, canvas.height);
    const isNear = (i: number) => Math.hypot(data[i] - red, data[i + 1] - green, data[i + 2] - blue) < 12;
    return data.filter((alpha, i) => i % 4 === 3 && alpha > 100 && isNear(i - 3)).length;
  }

  test.each([
    ['light', [0x1f, 0x6f, 0xd0]],
    ['dark', [0x5a, 0xa4, 0xf7]],
  ] as const)(
    'draws points, bars and lines in the %s palette, with no error or request',
    async (colorScheme, blue) => {
      const { page, troubles } = await open(renderPage(SAMPLE_PAGE), { colorScheme });
      const canvases = await page.locator('canvas').all();
      expect(canvases).toHaveLength(5);
      for (const canvas of canvases.slice(0, 3))
        expect(await canvas.evaluate(countPixels, [...blue])).toBeGreaterThan(300);
      expect(troubles).toEqual([]);
    },
  );

  test('shows markup as text', async () => {
    const { page } = await open(renderPage(SAMPLE_PAGE));
    expect(await page.title()).toBe(`Sample ${MARKUP}`);
    expect(await page.locator('img').count()).toBe(0);
    expect(await page.locator('.u-label').allTextContents()).toContain(MARKUP);
  });

  test('fits a phone', async () => {
    const { page } = await open(renderPage(SAMPLE_PAGE), { viewport: { width: 360, height: 700 } });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });
});
