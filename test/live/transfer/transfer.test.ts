import { once } from 'node:events';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parseTransferUrl, runTransfer } from '../../../src/live/transfer/transfer.js';

const FRAME_OVERHEAD = 1514 / 1460;
const CHUNK = Buffer.alloc(16_384);

const HANDLERS = {
  '/endless': (_, response) =>
    new Readable({
      read() {
        this.push(CHUNK);
      },
    }).pipe(response),
  '/moved': (_, response) => response.writeHead(302, { location: '/endless' }).end(),
  '/loop': (_, response) => response.writeHead(302, { location: '/loop' }).end(),
  '/short': (_, response) => response.end('short'),
  '/empty': (_, response) => response.end(),
  '/mute': () => {},
  '/cut': (_, response) => response.write(CHUNK, () => setTimeout(() => response.destroy(), 50)),
  '/sink': (request, response) => request.on('end', () => response.end()),
  '/hasty': (_, response) => response.end(),
};

async function transfer(
  direction,
  path,
  { seconds = 30, signal = new AbortController().signal, ...budget } = {},
) {
  const seen = { requests: 0, bytes: 0 };
  const server = createServer((request, response) => {
    seen.requests++;
    request.on('data', ({ length }) => (seen.bytes += length));
    (HANDLERS[request.url] ?? (() => response.writeHead(404).end()))(request, response);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  const url = new URL(`http://user:secret@127.0.0.1:${server.address().port}${path}`);
  const task = { url, direction, seconds, signal, budget: { maxRateBps: 1e12, maxBytes: 2e6, ...budget } };
  return { ...(await runTransfer(task)), seen };
}

describe.each([
  ['down', '/moved'],
  ['up', '/sink'],
])('a transfer %s', (direction, path) => {
  it('stops at its limit on bytes', async () => {
    const { bytes, limits, seen } = await transfer(direction, path);
    expect(limits).toEqual(['bytes']);
    expect(bytes).toBeGreaterThan(1.99e6);
    expect(bytes).toBeLessThan(2e6 + 5 * 65_536);
    if (direction === 'up') expect(seen.bytes * FRAME_OVERHEAD).toBeCloseTo(bytes, -1);
  });

  it('keeps to its limit on the rate, and stops in time', async () => {
    const { carriedBps, limits } = await transfer(direction, path, {
      seconds: 1,
      maxRateBps: 8e6,
      maxBytes: 1e9,
    });
    expect(limits).toEqual(['rate']);
    expect(carriedBps).toBeGreaterThan(2e6);
    expect(carriedBps).toBeLessThan(1.3 * 8e6);
  });

  it('moves nothing once interrupted', async () => {
    expect((await transfer(direction, path, { signal: AbortSignal.abort() })).seen.requests).toBe(0);
  });
});

it('does not hammer a server for a short file', async () => {
  const { limits, seen } = await transfer('down', '/short');
  expect([limits, seen.requests]).toEqual([['requests'], 200]);
});

it('keeps what it has when the server hangs up', async () => {
  expect((await transfer('down', '/cut')).failure).toBe('aborted');
});

it('claims no rate for an upload that was answered before it was read', async () => {
  expect((await transfer('up', '/hasty', { seconds: 1, maxRateBps: 4e6 })).carriedBps).toBeNull();
});

it.each([
  ['down', '/missing', 30, 'the server answered 404 Not Found'],
  ['up', '/missing', 30, 'the server answered 404 Not Found'],
  ['up', '/moved', 30, 'the server answered 302 Found, and points to "/endless"'],
  ['down', '/loop', 30, 'the server answered 302 Found, and points to "/loop"'],
  ['down', '/empty', 30, 'the file is empty'],
  ['down', '/mute', 0.2, 'the server did not answer in time'],
])('fails %s at %s, and shows no password', async (direction, path, seconds, cause) => {
  await expect(transfer(direction, path, { seconds })).rejects.toThrow(
    new RegExp(`^http://127.0.0.1:\\d+${path}: ${cause}$`),
  );
});

it.each(['far.example/file', 'ftp://far.example/file', ''])('refuses the URL %j', (text) => {
  expect(() => parseTransferUrl(text, '--download')).toThrow(
    '--download needs one URL that starts with http://',
  );
});
