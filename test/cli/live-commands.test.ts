import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as pause } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { listenOnLoopback, mockReflector } from '../live/mock-reflector.js';
import { queuescopeJson, scratchFolder } from '../support/cli.js';
import { reflect, run, start, until } from './running.js';

function rowsOf(table) {
  const lines = existsSync(table) ? readFileSync(table, 'utf8').split('\n') : [];
  return lines.filter((line) => /^\d/.test(line)).map((line) => line.split(',').map(parseFloat));
}

describe('probe', () => {
  it('stops at a count, and saves a table that analyze reads', async () => {
    const { target } = await mockReflector({ dropsRequest: (seq) => seq % 50 === 25 });
    const table = join(scratchFolder(), 'probes.csv');
    writeFileSync(table, 'an older run\n');
    const { stdout } = await run('probe', target, '--count=200', '--rate=1000', '--json', '--save', table);
    const report = JSON.parse(stdout);
    expect(report.flow).toMatchObject({ kind: 'stamp', sent: 200, received: 196, lost: 4, inFlight: 0 });
    expect(report.probing.loadBps).toBeCloseTo(8 * 86 * report.probing.probesPerSecond);
    expect(report.probing.pacingError.p50Seconds).toBeGreaterThan(0);

    const saved = queuescopeJson(['analyze', table]);
    expect(saved.flow).toMatchObject({ sent: 200, lost: 4 });
    expect(saved.input.durationSeconds).toBeCloseTo(report.input.durationSeconds, 8);
  });

  it('stops at a duration, and says that a stateless reflector mixes the losses', async () => {
    const { target } = await mockReflector({ isStateful: false });
    const { status, stdout, stderr } = await run('probe', target, '--duration=1s', '--periodic');
    expect(status).toBe(0);
    expect(stderr).toContain('warning: This reflector does not say when it was slow');
    expect(stdout).toMatch(/Reflector +stateless, so loss on the way out and on the way back are mixed/);
    expect(stdout).toMatch(/\(200 asked for\), periodic\n +Load +\S+ kbit\/s.*\n +Pacing error +median/);
  });

  it('stops at Ctrl-C, and has taken no pause of either end for a queue', async () => {
    const reflector = await reflect();
    const table = join(scratchFolder(), 'probes.csv');
    const probe = start('probe', reflector.target, '--rate=100', '--json', '--save', table);
    for (const { child } of [reflector, probe]) {
      const rows = rowsOf(table).length;
      await until(() => expect(rowsOf(table).length).toBeGreaterThan(rows));
      child.kill('SIGSTOP');
      await pause(700);
      child.kill('SIGCONT');
    }
    probe.child.kill('SIGINT');
    const { status, stdout } = await probe.ended;
    expect(status).toBe(0);
    expect(JSON.parse(stdout).flow.lost).toBe(0);
    expect(JSON.parse(stdout).estimate.bufferSeconds.status).not.toBe('estimated');
    expect(rowsOf(table).filter(([, sent, received]) => received - sent > 0.2)).toEqual([]);
  });

  it('sends every probe to a daemon', async () => {
    const posts = [];
    const daemon = createServer(async (request, response) => {
      posts.push({ url: request.url, body: await text(request) });
      response.end('{"accepted":1}');
    }).listen(0, '127.0.0.1');
    onTestFinished(() => void daemon.close());
    await once(daemon, 'listening');
    const { target } = await mockReflector();
    const to = `http://127.0.0.1:${daemon.address().port}`;
    expect(await run('probe', target, '--count=50', '--to', to, '--path=uplink')).toMatchObject({
      status: 0,
    });
    expect(posts[0].url).toBe('/v1/paths/uplink/probes');
    expect(posts.flatMap(({ body }) => body.match(/^\d+,/gm))).toHaveLength(50);
  });

  it('fails in one line if nothing answers, and leaves an older table alone', async () => {
    const target = await listenOnLoopback(createSocket('udp4'));
    const table = join(scratchFolder(), 'probes.csv');
    writeFileSync(table, 'an older run\n');
    const { status, stdout, stderr } = await run('probe', target, '--rate=10', '--save', table);
    expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
    expect(stderr).toMatch(new RegExp(`^queuescope: ${target}: no reply from a reflector; check .*\\n$`));
    expect(readFileSync(table, 'utf8')).toBe('an older run\n');
  });

  it('refuses a high load as a wrong call', async () => {
    const { target } = await mockReflector();
    const { status, stderr } = await run('probe', target, '--rate=10k');
    expect(status).toBe(2);
    expect(stderr).toContain('--high-load');
  });
});

describe('reflect', () => {
  it('answers the holder of its key, tells once of others, and sums up when stopped', async () => {
    const keyFile = join(scratchFolder(), 'key');
    writeFileSync(keyFile, 'correct horse battery\n');
    const reflector = await reflect('--key-file', keyFile, '--allow', '127.0.0.0/8,::1');
    const stranger = createSocket('udp4');
    await listenOnLoopback(stranger);
    for (let i = 0; i < 3; i++)
      stranger.send(Buffer.alloc(112), +reflector.target.split(':')[1], '127.0.0.1');
    expect(await run('probe', reflector.target, '--count=20', '--key-file', keyFile)).toMatchObject({
      status: 0,
    });

    reflector.child.kill('SIGTERM');
    const { status, stderr } = await reflector.ended;
    expect(status).toBe(0);
    expect(stderr.match(/not signed with our key/g)).toHaveLength(1);
    expect(stderr).toMatch(/answered 2\d probes.*; ignored 3 not signed\n$/);
  });

  it('names an address that is taken', async () => {
    const taken = await listenOnLoopback(createSocket('udp4'));
    expect(await run('reflect', '--listen', '127.0.0.1:0', '--listen', taken)).toMatchObject({
      status: 1,
      stderr: `queuescope: cannot listen on ${taken}: the address is already in use\n`,
    });
  });
});
