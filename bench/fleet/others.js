import { setTimeout as sleep } from 'node:timers/promises';
import { call, simulatedPosts, startDaemon } from '../daemon/rig.js';
import { meter, namesWhere, startBroker, subjectOf } from './broker.js';

/** These three are as in src/daemon/fleet/, for a fleet of shards with 250 paths each. */
const SHARDS = 400;
const SUMMARIES_PER_SECOND = 200;
const BEAT_EVERY_MS = 2000;
const SETTLE_SECONDS = 5;
const MEASURED_SECONDS = 15;

/** A summary that a real shard has made. */
async function sampleSummary(broker) {
  const daemon = await startDaemon(['--nats', broker.url]);
  const url = `${daemon.url}/v1/paths`;
  await call(`${url}/sample/probes`, simulatedPosts(0)[0][0]);
  let summary;
  while (!([summary] = JSON.parse(await call(url)).paths).length) await sleep(200);
  await daemon.stop();
  return summary;
}

/**
 * One instance with no paths of its own. This script plays the other shards: their summaries and their signs of life.
 * It leaves out their probes and estimates, which never reach the instance.
 */
export async function measureOthers(paths) {
  const broker = await startBroker();
  const sample = await sampleSummary(broker);
  const names = namesWhere(paths, (partition) => partition >= 1024 / SHARDS);
  function announce(name) {
    const summary = { ...sample, name, heardSeconds: Date.now() / 1000 };
    return broker.streams.publish(
      subjectOf('summaries', name),
      JSON.stringify({ version: 1, type: 'summary', summary }),
    );
  }
  function beat() {
    for (let index = 1; index < SHARDS; index++) {
      const message = { id: String(index), shard: { index, count: SHARDS }, isNew: false, isVouching: true };
      broker.connection.publish('queuescope.shards', JSON.stringify(message));
    }
  }
  for (let at = 0; at < paths; at += 500) await Promise.all(names.slice(at, at + 500).map(announce));
  const beats = setInterval(beat, BEAT_EVERY_MS);

  const startMs = performance.now();
  const instance = await startDaemon(['--nats', broker.url, '--shard', `0/${SHARDS}`]);
  const startSeconds = (performance.now() - startMs) / 1000;
  const startCpuSeconds = instance.cpuSeconds();
  let turn = 0;
  const summaries = setInterval(() => {
    for (let i = 0; i < SUMMARIES_PER_SECOND / 10; i++)
      void announce(names[turn++ % paths]).catch(console.error);
  }, 100);
  await sleep(1000 * SETTLE_SECONDS);
  const read = meter(instance);
  await sleep(1000 * MEASURED_SECONDS);
  const { cores, kilobytesPerSecond, megabytes } = read();
  clearInterval(summaries);

  const cpuSecondsBefore = instance.cpuSeconds();
  const list = await call(`${instance.url}/v1/paths`);
  const listCpuSeconds = instance.cpuSeconds() - cpuSecondsBefore;
  clearInterval(beats);
  await instance.stop();
  await broker.stop();
  return {
    paths,
    up: list.split('"state":"up"').length - 1,
    'start s': Math.round(startSeconds),
    'start CPU s': Number(startCpuSeconds.toFixed(1)),
    cores,
    'kB/s': kilobytesPerSecond,
    MB: megabytes,
    'list MB': Math.round(list.length / 1e6),
    'list CPU s': Number(listCpuSeconds.toFixed(2)),
  };
}
