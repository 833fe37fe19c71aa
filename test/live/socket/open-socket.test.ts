import { readFileSync } from 'node:fs';
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { monotonicSeconds } from '../../../src/live/clock.js';
import { loadLibc } from '../../../src/live/socket/libc.js';
import { openPacketSocket } from '../../../src/live/socket/open-socket.js';

const hasNative = loadLibc() !== null;
const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

async function open(host) {
  const heard = [];
  const socket = await openPacketSocket({ host, port: 0 }, (packet) =>
    heard.push({ ...packet, bytes: Buffer.from(packet.bytes) }),
  );
  onTestFinished(() => socket.close());
  return { socket, heard, port: socket.local.port };
}

describe.each(hasNative ? ['native', 'fallback'] : ['fallback'])('the %s socket', (kind) => {
  beforeEach(() => void vi.stubEnv('QUEUESCOPE_NO_NATIVE', kind === 'native' ? '' : '1'));
  afterEach(() => void vi.unstubAllEnvs());

  it.each(['127.0.0.1', '::1'])('carries a batch over %s in order, and names the sender', async (host) => {
    const [from, to] = [await open(host), await open(host)];
    expect(from.socket.hasKernelTimes).toBe(kind === 'native');
    const lengths = [...Array.from({ length: 100 }, (_, i) => i), 9000];
    const packets = lengths.map((length) => Buffer.alloc(length, length));
    expect(from.socket.sendBatch(packets, host, to.port)).toBe(101);
    for (const packet of packets) packet.fill(0);
    await vi.waitFor(() => expect(to.heard).toHaveLength(101));
    expect(to.heard.map(({ bytes }) => bytes)).toEqual(lengths.map((length) => Buffer.alloc(length, length)));
    expect(to.heard[100]).toMatchObject({ address: host, port: from.port });
  });

  it('times each packet between the call and its arrival', async () => {
    const { socket, heard, port } = await open('127.0.0.1');
    const startSeconds = monotonicSeconds();
    const times = socket.sendTimed([Buffer.alloc(9), Buffer.alloc(9)], '127.0.0.1', port);
    await vi.waitFor(() => expect(heard).toHaveLength(2));
    expect(times[0].atSeconds).toBeGreaterThan(startSeconds);
    expect(times[1].atSeconds).toBeGreaterThan(times[0].atSeconds);
    expect(heard[1].atSeconds).toBeGreaterThan(times[1].atSeconds);
  });

  it('settles a promise from its listener with no other event due', async () => {
    const { socket } = await open('127.0.0.1');
    let listener;
    const heard = new Promise((resolve) => (listener = resolve));
    const to = await openPacketSocket({ host: '127.0.0.1', port: 0 }, () => listener('heard'));
    socket.send(Buffer.alloc(1), '127.0.0.1', to.local.port);
    expect(await heard).toBe('heard');
    to.close();
    expect(to.send(Buffer.alloc(1), '127.0.0.1', socket.local.port)).toBe(false);
  });

  it('says why it cannot listen', async () => {
    const { port } = await open('127.0.0.1');
    await expect(openPacketSocket({ host: '127.0.0.1', port }, () => {})).rejects.toThrow(
      `cannot listen on 127.0.0.1:${port}: the address is already in use`,
    );
  });
});

describe.skipIf(!hasNative)('the native socket alone', () => {
  it('gives the time of arrival and the TTL, however late it is read', async () => {
    const { socket, heard, port } = await open('127.0.0.1');
    // The kernel starts stamping a moment after the first socket asks for it.
    block(100);
    socket.send(Buffer.alloc(9), '127.0.0.1', port);
    block(400);
    socket.drain();
    expect(monotonicSeconds() - heard[0].atSeconds).toBeGreaterThan(0.3);
    const ttl = Number(readFileSync('/proc/sys/net/ipv4/ip_default_ttl', 'utf8'));
    expect(heard[0]).toMatchObject({ isKernelTimed: true, ttl });
  });

  it('counts what the kernel dropped while it was full', async () => {
    const { socket, heard, port } = await open('127.0.0.1');
    const sent = socket.sendBatch(Array(300).fill(Buffer.alloc(60_000)), '127.0.0.1', port);
    socket.drain();
    const kept = heard.length;
    socket.send(Buffer.alloc(1), '127.0.0.1', port);
    await vi.waitFor(() => expect(heard.at(-1).bytes).toHaveLength(1));
    expect(kept).toBeLessThan(sent);
    expect(socket.dropped).toBe(sent + 1 - heard.length);
  });
});
