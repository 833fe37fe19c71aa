// client -- wire (the delay) -- router (a different bottleneck each way) -- reflector, as namespaces in a guest.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { CLI, scratchFolder } from '../../support/cli.js';
import { lacksRoot, lacksTools } from '../../support/tools.js';
import { GUEST_TOOLS, runInGuest } from './guest.js';

const TARGET = '198.18.3.2:8620';
const FRAME_BYTES = 1514;
const ROUND_TRIP_SECONDS = 0.02;
const DEVICES = { up: { from: 'near', to: 'far' }, down: { from: 'far', to: 'near' } };

const shaped = (queue, capacityBps, qdisc, facts = {}) => ({
  queue,
  capacityBps,
  ...facts,
  setup: ({ to }) => [
    `qdisc add dev ${to} root handle 1: htb default 1`,
    `class add dev ${to} parent 1: classid 1:1 htb rate ${capacityBps}bit burst 1600 cburst 1600 quantum ${FRAME_BYTES}`,
    `qdisc add dev ${to} parent 1:1 ${qdisc}`,
  ],
  teardown: ({ to }) => `qdisc del dev ${to} root`,
});

const policed = (capacityBps, burstBytes) => ({
  queue: 'policer',
  capacityBps,
  burstBytes,
  setup: ({ from }) => [
    `qdisc add dev ${from} ingress`,
    `filter add dev ${from} ingress matchall action police rate ${capacityBps}bit burst ${burstBytes} mtu 2000 conform-exceed drop`,
  ],
  teardown: ({ from }) => `qdisc del dev ${from} ingress`,
});

const LINKS = [
  {
    up: shaped('drop-tail', 4e6, 'pfifo limit 50', { bufferBytes: 50 * FRAME_BYTES }),
    down: shaped('fair', 8e6, 'fq_codel'),
  },
  { up: policed(5e6, 80_000), down: shaped('aqm', 6e6, 'codel noecn') },
];

const HOPS = [
  ['client', 'eth0', 'wire', 'near'],
  ['wire', 'far', 'router', 'near'],
  ['router', 'far', 'reflector', 'eth0'],
];
const QUEUESCOPE = `${process.execPath} ${CLI}`;
const eachWay = (link, linesOf) => ['up', 'down'].flatMap((way) => linesOf(link[way], DEVICES[way]));
const onRouter = (lines) => lines.map((line) => `tc -n router ${line}`);

const SCRIPT = [
  ...['client', 'wire', 'router', 'reflector'].map(
    (name) => `ip netns add ${name}; ip netns exec ${name} sh -c 'echo 1 > /proc/sys/net/ipv4/ip_forward'`,
  ),
  ...HOPS.flatMap(([a, aDevice, b, bDevice], k) => [
    `ip -n ${a} link add ${aDevice} up type veth peer name ${bDevice} netns ${b}; ip -n ${b} link set ${bDevice} up`,
    `ip -n ${a} addr add 198.18.${k + 1}.1/24 dev ${aDevice}; ip -n ${b} addr add 198.18.${k + 1}.2/24 dev ${bDevice}`,
    `ip -n ${a} route add 198.18.0.0/16 via 198.18.${k + 1}.2`,
  ]),
  'ip -n reflector route add 198.18.0.0/16 via 198.18.3.1; ip -n router route add 198.18.1.0/24 via 198.18.2.1',
  ...['near', 'far'].map(
    (device) =>
      `tc -n wire qdisc add dev ${device} root netem limit 99999 delay ${500 * ROUND_TRIP_SECONDS}ms`,
  ),
  `ip netns exec reflector ${QUEUESCOPE} reflect --listen ${TARGET} --allow-check --allow 198.18.1.1 & far=$!`,
  'while kill -0 $far && ! ip netns exec reflector ss -Huan | grep -q .; do sleep 1; done',
  ...LINKS.flatMap((link, k) => [
    ...onRouter(eachWay(link, ({ setup }, devices) => setup(devices))),
    `ip netns exec client ${QUEUESCOPE} check ${TARGET} --json > ${k}.json`,
    ...onRouter(eachWay(link, ({ teardown }, devices) => teardown(devices))),
  ]),
].join('\n');

function expectNear(figure, truth, tolerance, name) {
  expect.soft(figure.status, name).toBe('estimated');
  expect.soft(Math.abs(figure.value / truth - 1), name).toBeLessThan(tolerance);
}

it.skipIf(lacksRoot() || lacksTools(...GUEST_TOOLS))(
  "names and sizes Linux's FIFO, fq_codel, policer and CoDel, with 5 s of each link at most",
  async () => {
    const folder = scratchFolder();
    await runInGuest(folder, SCRIPT);
    for (const [k, link] of LINKS.entries()) {
      const result = JSON.parse(readFileSync(join(folder, `${k}.json`), 'utf8'));
      expect.soft(result.check.seconds).toBeLessThan(15);
      expect.soft(result.check.idleRoundTripSeconds / ROUND_TRIP_SECONDS).toBeCloseTo(1, 1);
      for (const [way, { queue, capacityBps, bufferBytes, burstBytes }] of Object.entries(link)) {
        const { diagnosis, estimate } = result[way];
        expect.soft(diagnosis.queue).toBe(queue);
        expectNear(estimate.capacityBps, capacityBps, 0.05, `capacity of ${queue}`);
        if (bufferBytes) expectNear(estimate.bufferSeconds, (8 * bufferBytes) / capacityBps, 0.1, 'buffer');
        if (burstBytes) expectNear(estimate.burstBytes, burstBytes, 0.25, 'bucket');
        expect
          .soft(result.check[way].sentBytes, queue)
          .toBeLessThan((5 * capacityBps) / 8 + (burstBytes ?? 0));
      }
    }
  },
  // The emulator needs minutes of a core, and a busy host gives it a fraction of one.
  1_200_000,
);
