import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { queuescope, scratchFolder } from '../../support/cli.js';
import { ask, eventually, listen, serve } from '../running-daemon.js';
import { analyzed, CAPACITY_BPS, findingsOf, sampleProbes, tableOf } from '../sample-probes.js';

const probes = sampleProbes();
const table = tableOf(probes);

describe('posts', () => {
  it('give exactly the estimate of analyze, in overlapping parts and out of order', async () => {
    const daemon = await serve(['--capacity', '1M']);
    await daemon.post('a', tableOf(probes, 3000).trimEnd());
    await daemon.post('a', gzipSync(tableOf(probes, 0, 1234)), { connection: 'upgrade', upgrade: 'h2c' });
    const { json } = await daemon.post('a', tableOf(probes, 1000, 3500));
    expect(json).toEqual({ accepted: 1766, duplicates: 734, late: 0, warnings: [] });
    const expected = analyzed(table, { capacityBps: CAPACITY_BPS });
    expect(findingsOf(await daemon.report('a'))).toEqual(expected);

    await eventually(async () =>
      expect(await daemon.metrics()).toContain('queuescope_probes_sent_total{path="a"} 5000\n'),
    );
    const metrics = await daemon.metrics();
    expect(metrics).toContain(`queuescope_probes_lost_total{path="a"} ${table.match(/,,/g).length}\n`);
    expect(metrics).toContain(
      `queuescope_buffer_seconds{path="a",bound="high"} ${expected.estimate.bufferSeconds.high}\n`,
    );
    expect(metrics).toContain('queuescope_figure_status{path="a",figure="capacity_bps",status="given"} 1\n');
  });

  it('that are wrong are refused with the cause, and disturb no other path', async () => {
    const daemon = await serve(['--max-paths', '2']);
    await daemon.post('good', table);
    const before = await daemon.report('good');
    const refusal = async (...args) => {
      const { status, json } = await daemon.post(...args);
      return `${status} ${json.error}`;
    };
    expect(await refusal('good', 'seq,sent,received,bytes\n1,2,3,4\n2,soon,3,4\n')).toMatch(
      /^400 .*3.*"soon"/,
    );
    expect(await refusal('good', `${tableOf(probes, 0, 5)}5,179`)).toMatch(/^400 /);
    expect(await refusal('bad', '<html>')).toMatch(/^400 /);
    expect(await refusal('bad', '')).toMatch(/^400 /);
    expect(await refusal('a\nb', table)).toMatch(/^400 .*control/);
    expect(await refusal('x'.repeat(201), table)).toMatch(/^400 .*200 bytes/);
    expect(await refusal('big', '', { 'content-length': 2 ** 30 })).toMatch(/^413 .*16 MiB/);
    const endless = tableOf(probes, 0, 5) + `# ${'x'.repeat(1000)}\n`.repeat(17_000);
    expect(
      await refusal('big', endless, { 'transfer-encoding': 'chunked', connection: 'keep-alive' }),
    ).toMatch(/^413 /);
    expect(await refusal('big', gzipSync(endless))).toMatch(/^4(00|13) /);
    expect((await daemon.post('second', table)).status).toBe(200);
    expect(await refusal('third', table)).toMatch(/^403 .*--max-paths/);

    expect((await ask(`${daemon.url}/v1/paths/bad`)).status).toBe(404);
    expect((await ask(`${daemon.url}/v1/paths/%ff`)).status).toBe(400);
    expect((await ask(`${daemon.url}/v1/paths/good/probes`)).status).toBe(405);
    expect(await daemon.report('good')).toEqual(before);
  });
});

describe('the guard', () => {
  it("turns away other sites' pages and names", async () => {
    const daemon = await serve(['--allow-host', 'Scope.example', '--allow-origin', 'https://wall.example/']);
    const statusWith = async (headers) => (await ask(`${daemon.url}/v1/paths`, { headers })).status;
    for (const host of ['localhost:1', '[::1]:1', 'scope.example'])
      expect(await statusWith({ host })).toBe(200);
    for (const host of ['other.example', '127.0.0.1.other.example', 'other.example@localhost']) {
      expect(await statusWith({ host })).toBe(403);
    }
    for (const origin of [daemon.url, 'https://wall.example']) expect(await statusWith({ origin })).toBe(200);
    for (const origin of ['https://other.example', 'null', 'http://127.0.0.1:1']) {
      expect((await daemon.post('a', tableOf(probes, 0, 5), { origin })).status).toBe(403);
      await expect(listen(`${daemon.url}/v1/feed`, { origin })).rejects.toThrow('403');
    }
  });

  it('will not listen beyond loopback without a token', () => {
    const { status, stderr } = queuescope(['serve', '--host', '0.0.0.0', '--port', '0']);
    expect([status, stderr]).toEqual([2, expect.stringContaining('needs a token')]);
  });

  it('asks for the token on every route that reads or writes measurements', async () => {
    const daemon = await serve([], { QUEUESCOPE_TOKEN: 'sesame' });
    for (const route of ['/metrics', '/v1/paths', '/v1/paths/a']) {
      expect((await ask(daemon.url + route)).status).toBe(401);
    }
    expect((await daemon.post('a', tableOf(probes, 0, 5), { authorization: 'Bearer barley' })).status).toBe(
      401,
    );
    await expect(listen(`${daemon.url}/v1/feed?token=barley`)).rejects.toThrow('401');
    expect((await ask(`${daemon.url}/healthz`)).json).toEqual({ status: 'ok' });

    const push = ['push', '-', '--to', daemon.url, '--path', 'a'];
    expect(queuescope(push, table)).toMatchObject({
      status: 1,
      stderr: `queuescope: ${daemon.url}: the daemon needs a token\n`,
    });
    const tokenFile = join(scratchFolder(), 'token');
    writeFileSync(tokenFile, '\ufeffsesame\r\n');
    expect(queuescope([...push, '--token-file', tokenFile], table).status).toBe(0);
    const client = await listen(`${daemon.url}/v1/feed?token=sesame`);
    await eventually(() =>
      expect(findingsOf(client.ofType('estimate').at(-1).report)).toEqual(analyzed(table)),
    );
  });
});
