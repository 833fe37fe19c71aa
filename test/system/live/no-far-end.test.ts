import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { queuescopeJson, scratchFolder } from '../../support/cli.js';
import { lacksRoot, lacksTools } from '../../support/tools.js';
import { QUEUESCOPE, untilSaid } from './bottleneck.js';
import { addressOf, Chain } from './chain.js';

const CAPACITY_BPS = 10e6;
const LIMIT_PACKETS = 50;
const BUFFER_SECONDS = (LIMIT_PACKETS * 8 * 1514) / CAPACITY_BPS;
const WITHOUT_PRIVILEGE = ['setpriv', '--bounding-set=-all', '--inh-caps=-all'];
const WITHOUT_KOFFI = ['env', 'QUEUESCOPE_NO_NATIVE=1'];
const PERMIT_ECHOES = 'echo 0 0 > /proc/sys/net/ipv4/ping_group_range';
const SERVER = `
  require('http').createServer((request, response) => {
    if (request.method === 'GET') response.end(Buffer.alloc(20e6));
    else request.resume().on('end', () => response.end());
  }).listen(80, () => console.log('listening'));`;

async function jsonFrom(chain, words, prefix = []) {
  const program = chain.start('hop0', [...prefix, ...QUEUESCOPE, ...words, '--json']);
  expect(await program.exitCode, program.stderr).toBe(0);
  return JSON.parse(program.stdout);
}

async function check(chain, direction, { family = 4, prefix = [], flags = [] } = {}) {
  const server = chain.start('hop4', [process.execPath, '-e', SERVER]);
  await untilSaid(() => server.stdout, 'listening');
  const host = addressOf(4, family);
  const url = `http://${family === 4 ? host : `[${host}]`}/`;
  return jsonFrom(chain, ['check', '--icmp', host, `--${direction}load`, url, ...flags], prefix);
}

function narrowed(link, direction) {
  const chain = new Chain();
  chain.narrow(link, direction, CAPACITY_BPS, LIMIT_PACKETS);
  return chain;
}

const codesOf = (report) => report.warnings.map(({ code }) => code);
const lacksNeeds = lacksRoot() || lacksTools('ip', 'tc', 'ethtool', 'nft', 'ping', 'setpriv');

describe.skipIf(lacksNeeds)('probe --icmp', () => {
  it.each([
    ['a raw socket', 4, [], true],
    ['no privilege', 4, WITHOUT_PRIVILEGE, true],
    ['no privilege', 6, WITHOUT_PRIVILEGE, true],
    ["the system's ping", 6, WITHOUT_KOFFI, false],
  ])('gets every echo back with %s over IPv%d', async (_, family, prefix, hasKernelTimes) => {
    const chain = new Chain();
    if (prefix === WITHOUT_PRIVILEGE) chain.run('hop0', PERMIT_ECHOES);
    const words = ['probe', '--icmp', addressOf(4, family), '--rate=50', '--count=30'];
    const report = await jsonFrom(chain, words, prefix);
    expect(report.flow).toMatchObject({ kind: 'icmp', sent: 30, received: 30 });
    expect(report.input).toMatchObject({ delay: 'round-trip', probeBytes: family === 4 ? 86 : 106 });
    expect(report.probing.hasKernelTimes).toBe(hasKernelTimes);
    expect(codesOf(report).includes('system-ping')).toBe(!hasKernelTimes);
  });

  it("does not take a host's limit on replies for an overflow", async () => {
    const chain = new Chain();
    chain.mute(4, 'icmp type echo-reply limit rate over 40/second');
    const report = await jsonFrom(chain, ['probe', '--icmp', addressOf(4), '--rate=100', '--count=400']);
    expect(report.flow.lost).toBeGreaterThan(100);
    expect(report.warnings.find(({ code }) => code === 'icmp-rate-limited').message).toMatch(
      /about (3[7-9]|4[0-3]) /,
    );
    expect(report.estimate.bufferSeconds.status).not.toBe('estimated');
  });

  it("is a daemon's target", async () => {
    const chain = new Chain();
    chain.run('hop0', 'ip link set lo up');
    const config = join(scratchFolder(), 'config.json');
    writeFileSync(
      config,
      JSON.stringify({ paths: [{ name: 'far', probe: { target: addressOf(4), icmp: true } }] }),
    );
    const daemon = chain.start('hop0', [...QUEUESCOPE, 'serve', '--port=0', '--config', config]);
    await untilSaid(() => daemon.stdout, 'http://');
    const url = `${/http:\/\/[\d.:]+/.exec(daemon.stdout)[0]}/v1/paths/far`;
    const poll = `setInterval(async () => console.log(await (await fetch('${url}')).text()), 500)`;
    const client = chain.start('hop0', [process.execPath, '-e', poll]);
    await untilSaid(() => client.stdout, '"delay":"round-trip"');
    expect(await daemon.stop('SIGTERM')).toEqual([0, null]);
  });

  it('says which router refuses the echoes', async () => {
    const chain = new Chain();
    chain.run('hop2', `ip route add prohibit ${addressOf(4)}`);
    const probe = chain.start('hop0', [...QUEUESCOPE, 'probe', '--icmp', addressOf(4)]);
    expect(await probe.exitCode).toBe(1);
    expect(probe.stderr).toContain(`${addressOf(2)} says that it cannot be reached`);
  });
});

describe.skipIf(lacksNeeds)('check --icmp', () => {
  it.each([
    [1, 'down', 4],
    [2, 'up', 4],
    [3, 'down', 6],
    [4, 'up', 6],
  ])('finds a queue on link %d, going %s, over IPv%d', async (link, direction, family) => {
    const saved = join(scratchFolder(), 'check.json');
    const result = await check(narrowed(link, direction), direction, { family, flags: ['--save', saved] });
    const { where } = result.check[direction];
    expect(where).toMatchObject({ status: 'found', after: link - 1, before: link });
    expect(where.hops.map(({ address }) => address)).toEqual(
      [1, 2, 3, 4].map((hop) => addressOf(hop, family)),
    );

    const { capacityBps, loadedWaitSeconds } = result[direction].estimate;
    expect(capacityBps.value).toBeGreaterThan(0.8 * CAPACITY_BPS);
    expect(capacityBps.value).toBeLessThan(1.02 * CAPACITY_BPS);
    expect(loadedWaitSeconds.value).toBeGreaterThan(0.4 * BUFFER_SECONDS);
    expect(loadedWaitSeconds.value).toBeLessThan(1.1 * BUFFER_SECONDS);
    expect(queuescopeJson(['analyze', saved]).estimate).toEqual(result[direction].estimate);
  });

  it("spans a silent hop, with the system's ping", async () => {
    const chain = narrowed(2, 'down');
    chain.mute(2, 'ip protocol icmp');
    const { where } = (await check(chain, 'down', { prefix: WITHOUT_KOFFI })).check.down;
    expect(where).toMatchObject({ status: 'found', after: 1, before: 3 });
    expect(where.hops[1].address).toBeNull();
  });

  it('times a hop that ignores echoes by those that expire there, with no privilege', async () => {
    const chain = narrowed(2, 'down');
    chain.run('hop0', PERMIT_ECHOES);
    chain.mute(2, 'icmp type echo-reply');
    const { where } = (await check(chain, 'down', { prefix: WITHOUT_PRIVILEGE })).check.down;
    expect(where).toMatchObject({ status: 'found', after: 1, before: 2 });
  });
});
