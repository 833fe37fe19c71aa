import { chromium } from 'playwright-core';
import { findTool } from './tools.js';

// Without these, Chromium calls home at every start.
const OFFLINE_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** Starts the `chromium` on PATH, headless. Guard the test with `lacksTools('chromium')`, and close it after. */
export function launchBrowser() {
  const executablePath = findTool('chromium');
  if (!executablePath) throw new Error('chromium is not on PATH');
  return chromium.launch({ executablePath, args: OFFLINE_FLAGS });
}
