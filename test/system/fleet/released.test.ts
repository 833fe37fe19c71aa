import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { owns, pathOfSubject } from '../../../src/daemon/fleet/subjects.js';
import { eventually } from '../../daemon/running-daemon.js';
import { lacksTools } from '../../support/tools.js';
import { adminOf, expectCounts, startBroker, startShard } from './brokers.js';

// The three streams as release 0.1.0 left them, run with `--window 2s --capacity 1M` on `simulate --preset paper-a`.
// "long" has a checkpoint, and the others are too short for one. The probes of "expired" come last.
const [probes, checkpoints, estimates] = JSON.parse(
  gunzipSync(readFileSync('fixtures/fleet-format-1.json.gz')).toString(),
);
const SENT = { long: 1500, Zürich: 250, expired: 250 };
const released = Object.fromEntries(
  estimates.messages.map(({ text }) => [JSON.parse(text).path, JSON.parse(text)]),
);

/** The broker dates messages itself, so the times in the checkpoints are moved to match. */
async function restore(admin) {
  for (const { config } of [probes, checkpoints, estimates]) await admin.streams.add({ ...config });
  for (const { subject, text } of probes.messages)
    if (pathOfSubject(subject) !== 'expired') await admin.client.publish(subject, text);
  for (const { subject, text } of checkpoints.messages) {
    const checkpoint = JSON.parse(text);
    const { time } = await admin.streams.getMessage(probes.config.name, { seq: checkpoint.upTo - 1 });
    await admin.client.publish(
      subject,
      JSON.stringify({ ...checkpoint, heardSeconds: (time.getTime() + 1) / 1000 }),
    );
  }
  for (const { subject, text } of estimates.messages) await admin.client.publish(subject, text);
}

const sentOn = async (daemon) =>
  Object.fromEntries((await daemon.paths()).map(({ name, totals }) => [name, totals.sent]));

describe.skipIf(lacksTools('nats-server'))('the streams of release 0.1.0', () => {
  it('open whole, and the windows are rebuilt from the checkpoints', async () => {
    const broker = await startBroker();
    const admin = await adminOf(broker);
    await restore(admin);
    // Only the checkpoint knows of the first probes now.
    await admin.streams.purge(probes.config.name, { seq: 3 });
    const shard = await startShard(broker, '0/1', '--window', '2s');
    expect(await sentOn(shard)).toEqual(SENT);
    await eventually(async () => {
      const { latest } = (await shard.paths()).find(({ name }) => name === 'long');
      expect(latest.tickSeconds).not.toBe(released.long.tickSeconds);
    });
    await expectCounts(shard, SENT);
    for (const path of ['long', 'Zürich']) {
      const { sent, lost } = released[path].report.flow;
      expect((await shard.report(path)).flow).toMatchObject({ sent, lost });
    }
    expect(await shard.report('expired')).toEqual(released.expired.report);
    expect(shard.stderr).not.toMatch(/skipped/);
    for (const { config } of [probes, checkpoints, estimates])
      expect((await admin.streams.info(config.name)).config).toMatchObject(config);
  });

  it('show the paths of a shard that has not been upgraded, and follow it', async () => {
    const broker = await startBroker();
    const admin = await adminOf(broker);
    await restore(admin);
    const index = owns({ index: 0, count: 2 }, 'long') ? 1 : 0;
    const shard = await startShard(broker, `${index}/2`, '--window', '2s');
    expect(await sentOn(shard)).toEqual(SENT);
    expect(await shard.report('long')).toEqual(released.long.report);

    const { subject } = estimates.messages.find((message) => pathOfSubject(message.subject) === 'long');
    const times = { tickSeconds: Date.now() / 1000, heardSeconds: Date.now() / 1000 };
    const totals = { ...released.long.totals, sent: 1600 };
    await admin.client.publish(subject, JSON.stringify({ ...released.long, ...times, totals }));
    await eventually(async () => expect(await sentOn(shard)).toEqual({ ...SENT, long: 1600 }));
  });
});
