import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { nkeys } from '@nats-io/transport-node';
import { describe, expect, it } from 'vitest';
import { sampleProbes, tableOf } from '../../daemon/sample-probes.js';
import { scratchFolder } from '../../support/cli.js';
import { lacksTools } from '../../support/tools.js';
import { expectCounts, expectHealth, push, startBroker, startShard } from './brokers.js';

const TABLE = tableOf(sampleProbes(500));
const BRIEFLY = ['--patience', '3s'];

/** A certificate that is its own authority. */
function certificateFor(names) {
  const folder = scratchFolder();
  const [cert, key] = ['cert.pem', 'key.pem'].map((name) => join(folder, name));
  const request = ['req', '-x509', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes'];
  const subject = ['-subj', '/CN=broker', '-addext', `subjectAltName=${names}`];
  execFileSync('openssl', [...request, '-keyout', key, '-out', cert, ...subject], { stdio: 'ignore' });
  return { cert, key, files: `cert_file: "${cert}", key_file: "${key}"` };
}

const withLogin = (login, { url }) => url.replace('//', `//${login}@`);

describe.skipIf(lacksTools('nats-server', 'openssl'))("access to a fleet's broker", () => {
  it('passes on a password, an NKey and certificates, and shows no secret', async () => {
    const { cert, key, files } = certificateFor('IP:127.0.0.1');
    const [user, seed] = [nkeys.createUser(), join(scratchFolder(), 'seed.nk')];
    writeFileSync(seed, user.getSeed());
    const broker = await startBroker({
      config: `tls { ${files}, ca_file: "${cert}", verify: true, timeout: 10 }
        authorization { users: [{ user: me, password: sesame }, { nkey: ${user.getPublicKey()} }], timeout: 10 }`,
    });
    const tls = ['--nats-ca', cert, '--nats-cert', cert, '--nats-key', key];

    const [shard, wrong, untrusting] = await Promise.all([
      startShard(broker, '0/1', '--nats-creds', seed, ...tls),
      push(withLogin('me:barley', broker), 'a', TABLE, tls),
      push(withLogin('me:sesame', broker), 'a', TABLE, BRIEFLY),
    ]);
    expect(wrong).toEqual({
      status: 1,
      stderr: `queuescope: ${broker.url}: the broker refused the credentials\n`,
    });
    expect(untrusting).toEqual({ status: 1, stderr: expect.stringMatching(/^(?!.*sesame).*certificate/s) });
    expect((await push(withLogin('me:sesame', broker), 'a', TABLE, tls)).status).toBe(0);
    await expectCounts(shard, { a: 500 });
  });

  it.each([
    ['IP:127.0.0.1', 'tls://127.0.0.1', 0],
    ['IP:127.0.0.1', 'nats://127.0.0.1', 0],
    ['DNS:localhost', 'tls://127.0.0.1', 1],
    ['DNS:localhost', 'nats://127.0.0.1', 1],
  ])('holds a certificate for %s against the address in %s', async (names, start, status) => {
    const { cert, files } = certificateFor(names);
    const broker = await startBroker({ config: `tls { ${files}, timeout: 10 }` });
    const url = broker.url.replace('nats://127.0.0.1', start);
    const pushed = await push(url, 'a', TABLE, status ? BRIEFLY : [], { NODE_EXTRA_CA_CERTS: cert });
    expect(pushed.status).toBe(status);
    if (status) expect(pushed.stderr).toMatch(/IP: 127\.0\.0\.1 is not in the cert's list/);
  });

  it('never falls back to plain text on a tls:// URL', async () => {
    const { url } = await startBroker();
    const pushed = await push(url.replace('nats:', 'tls:'), 'a', TABLE, BRIEFLY);
    expect(pushed).toEqual({ status: 1, stderr: expect.stringContaining("does not support 'tls'") });
  });

  it('gives each server the credentials of its own URL', async () => {
    const configOf = (password) => `authorization { user: me, password: ${password}, timeout: 10 }`;
    const [first, second] = await Promise.all(
      ['one', 'two'].map((word) => startBroker({ config: configOf(word) })),
    );
    await second.kill();
    const url = `${withLogin('me:one', first)},${withLogin('me:two', second)}`;
    const shard = await startShard({ url }, '0/1');
    await first.kill();
    await expectHealth(shard, 503);
    await second.restart();
    expect((await push(`${first.url},${withLogin('me:two', second)}`, 'a', TABLE)).status).toBe(0);
    await expectCounts(shard, { a: 500 });
    expect(shard.stderr).not.toMatch(/me:/);
  });

  it('needs no more of a sender than the manual says', async () => {
    const rights = `publish: ["queuescope.probes.>", "$JS.API.STREAM.INFO.QUEUESCOPE_PROBES"], subscribe: "_INBOX.>"`;
    const shardRights = `publish: ["queuescope.>", "$JS.API.>", "_INBOX.>"], subscribe: ["queuescope.>", "_INBOX.>"]`;
    const broker = await startBroker({
      config: `authorization { timeout: 10, users: [
        { user: sender, password: a, permissions: { ${rights} } },
        { user: shard, password: b, permissions: { ${shardRights} } } ] }`,
    });
    const shard = await startShard({ url: withLogin('shard:b', broker) }, '0/1');
    for (let i = 0; i < 2; i++)
      expect((await push(withLogin('sender:a', broker), 'a', TABLE)).status).toBe(0);
    await expectCounts(shard, { a: 500 });
    await expectHealth(shard, 200);
  });
});
