// With a stand-in for the system's ping, so that nothing here needs a privilege or sends an echo.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { queuescopeJson, scratchFolder } from '../support/cli.js';
import { run } from './running.js';

const REPLY = 'echo "52 bytes from 127.0.0.1: icmp_seq=1 ttl=64 time=12.5 ms"';

function usePing(script) {
  const folder = scratchFolder();
  if (script) writeFileSync(join(folder, 'ping'), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  vi.stubEnv('PATH', folder);
  vi.stubEnv('QUEUESCOPE_NO_NATIVE', '1');
}

async function fileServer() {
  const seen = { url: '', requests: 0 };
  const server = createServer((_, response) => (seen.requests++, response.end(Buffer.alloc(1e6))));
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(seen, { url: `http://127.0.0.1:${server.address().port}/` });
}

afterEach(() => void vi.unstubAllEnvs());

describe.skipIf(process.platform === 'win32')("through the system's ping", () => {
  it('probe --icmp saves the round trips that ping reports', async () => {
    usePing(REPLY);
    const table = join(scratchFolder(), 'probes.csv');
    const { stdout, stderr } = await run(
      'probe',
      '--icmp',
      '127.0.0.1',
      '--count=10',
      '--rate=50',
      '--save',
      table,
    );
    expect(stdout).toMatch(/Echoes +ICMP, timed by the system's ping/);
    expect(stderr).toContain('warning: No ICMP socket could be opened');
    const saved = queuescopeJson(['analyze', table]);
    expect(saved.flow).toMatchObject({ sent: 10, lost: 0 });
    expect(saved.input).toMatchObject({ delay: 'round-trip', sendTimes: 'inferred' });
    expect(saved.baseDelay.delaySeconds).toBeCloseTo(0.0125, 6);
  });

  it('check --icmp reports the direction that it loaded, within its limit', async () => {
    usePing(REPLY);
    const { url } = await fileServer();
    const { stdout } = await run(
      'check',
      '--icmp',
      '127.0.0.1',
      '--download',
      url,
      '--max-bytes=2M',
      '--json',
    );
    const { up, down, check } = JSON.parse(stdout);
    expect(up).toBeNull();
    expect(down.warnings.map(({ code }) => code)).toContain('check-limit');
    expect(check.idleRoundTripSeconds).toBeCloseTo(0.0125, 6);
    expect(check.down.sentBytes).toBeLessThan(2.5e6);
  });

  it('check --icmp sends no load if there is no ping', async () => {
    usePing(null);
    const server = await fileServer();
    const { status, stderr } = await run(
      'check',
      '--icmp',
      '127.0.0.1',
      '--download',
      server.url,
      '--no-hops',
    );
    expect([status, server.requests]).toEqual([1, 0]);
    expect(stderr).toMatch(
      /^queuescope: 127.0.0.1: no reply to ICMP echoes .*there is no `ping` program.*\n$/,
    );
  });
});

it.each([
  ['127.0.0.1', '--icmp needs --download URL or --upload URL'],
  ['127.0.0.1 --download URL --direction up', '--direction up needs --upload'],
  ['127.0.0.1:8620 --upload URL', 'has no port'],
])('check --icmp %s is a wrong call', async (words, message) => {
  const server = await fileServer();
  const result = await run('check', '--icmp', ...words.replace('URL', server.url).split(' '));
  expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  expect(server.requests).toBe(0);
});
