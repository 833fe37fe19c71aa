// `check` beside iperf3 with ping, across a shaper in network namespaces: node bench/check.js [MBIT_PER_SECOND...]
// Needs root, Debian's iproute2, ethtool, iperf3 and iputils-ping, and `npm run bundle` first.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { setTimeout as pause } from 'node:timers/promises';
import { median } from 'simple-statistics';
import { QUEUESCOPE } from './support/measure.js';

const RATES_BPS = (process.argv.length > 2 ? process.argv.slice(2) : [20, 300]).map((rate) => 1e6 * rate);
const BUFFER_SECONDS = 0.06;
const FRAME_BYTES = 1514;
const FAR = '198.18.2.2';
const HOSTS = ['near', 'far'];

const inside = (role) => ['netns', 'exec', `queuescope-bench-${process.pid}-${role}`];
const run = (role, script) =>
  execFileSync('ip', [...inside(role), 'sh', '-ec', script], { encoding: 'utf8' });
const start = (role, command) =>
  spawn('ip', [...inside(role), ...command], { stdio: ['ignore', 'pipe', 'ignore'] });
const output = (command) => text(start('near', command).stdout);

function buildPath() {
  for (const role of [...HOSTS, 'router']) {
    const name = inside(role).at(-1);
    execFileSync('ip', ['netns', 'add', name]);
    process.on('exit', () => execFileSync('ip', ['netns', 'del', name]));
  }
  run('router', 'echo 1 > /proc/sys/net/ipv4/ip_forward');
  for (const [k, host] of HOSTS.entries()) {
    const up = (device, last) =>
      `ip addr add 198.18.${k + 1}.${last}/24 dev ${device}; ethtool -K ${device} tso off gso off; ip link set ${device} up`;
    run(
      'router',
      `ip link add ${host} type veth peer name eth0 netns ${inside(host).at(-1)}; ${up(host, 1)}`,
    );
    run(host, `${up('eth0', 2)}; ip route add 198.18.0.0/16 via 198.18.${k + 1}.1`);
  }
}

/** The bucket holds a millisecond, without which a busy machine's shaper falls short of its rate. */
function shape(rateBps) {
  const packets = Math.round((rateBps * BUFFER_SECONDS) / 8 / FRAME_BYTES);
  const burstBytes = Math.max(1600, rateBps / 8000);
  for (const device of HOSTS) {
    run(
      'router',
      `tc qdisc replace dev ${device} root handle 1: tbf rate ${rateBps}bit burst ${burstBytes} limit 99999999`,
    );
    run('router', `tc qdisc replace dev ${device} parent 1:1 pfifo limit ${packets}`);
  }
}

const bytesIntoRouter = () =>
  HOSTS.reduce(
    (sum, device) => sum + Number(run('router', `cat /sys/class/net/${device}/statistics/rx_bytes`)),
    0,
  );

// Each tool gives a row for each direction.
const TOOLS = {
  async queuescope() {
    const result = JSON.parse(await output([...QUEUESCOPE, 'check', `${FAR}:8620`, '--json']));
    const shown = ({ status, value }, scale) =>
      status === 'unknown' ? status : `${status === 'at-least' ? '≥' : ''}${(scale * value).toFixed(1)}`;
    return [result.up, result.down].map(({ estimate, diagnosis }) => ({
      mbps: shown(estimate.capacityBps, 1e-6),
      loadedMs: shown(estimate.loadedWaitSeconds, 1e3),
      bufferMs: shown(estimate.bufferSeconds, 1e3),
      queue: diagnosis.queue,
    }));
  },
  async 'iperf3 and ping'() {
    const rows = [];
    for (const flags of [[], ['--reverse']]) {
      const [load, pings] = await Promise.all([
        output(['iperf3', '--client', FAR, '--json', '--congestion', 'cubic', ...flags]),
        output(['ping', '-i', '0.2', '-w', '10', FAR]),
      ]);
      const delaysMs = [...pings.matchAll(/time=([\d.]+)/g)].map((match) => Number(match[1]));
      const mbps = JSON.parse(load).end.sum_received.bits_per_second / 1e6;
      rows.push({ mbps: mbps.toFixed(1), loadedMs: median(delaysMs).toFixed(1) });
    }
    return rows;
  },
};

buildPath();
const servers = [
  start('far', [
    ...QUEUESCOPE,
    'reflect',
    '--listen',
    `${FAR}:8620`,
    '--allow-check',
    '--allow',
    '198.18.1.2',
  ]),
  start('far', ['iperf3', '--server', '--bind', FAR]),
];
process.on('exit', () => servers.forEach((server) => server.kill()));
process.on('SIGINT', () => process.exit(1));
await Promise.all([once(servers[0].stdout, 'data'), pause(500)]);

const table = [];
for (const rateBps of RATES_BPS) {
  shape(rateBps);
  for (const [tool, measure] of Object.entries(TOOLS)) {
    const [startMs, startBytes] = [performance.now(), bytesIntoRouter()];
    const [up, down] = await measure();
    const cost = {
      seconds: ((performance.now() - startMs) / 1000).toFixed(1),
      megabytes: ((bytesIntoRouter() - startBytes) / 1e6).toFixed(1),
    };
    table.push({ link: rateBps / 1e6, tool, ...cost, way: 'up', ...up }, { way: 'down', ...down });
  }
}
console.table(table);
process.exit(0);
