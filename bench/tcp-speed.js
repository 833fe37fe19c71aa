// How fast, and in how much memory, queuescope analyzes TCP, beside tcptrace and tshark.
// Run `npm run bundle`, then `node bench/tcp-speed.js`. It needs 2.5 GB of scratch space.
import { join } from 'node:path';
import { measureProcess, QUEUESCOPE, scratchFolder } from './support/measure.js';
import { CAPACITY_BPS, writeLongTransfer, writeShortConnections } from './tcp-files.js';

const PACKETS = 2_000_000;
const CONNECTIONS = 100_000;
const MOST_MEGABYTES = 300;
const MOST_SHORT_MEGABYTES = 500;

const file = join(scratchFolder(), 'tcp.pcap');

function run(label, command, runs) {
  const result = measureProcess(command, runs);
  const [wall, cpu] = [result.seconds, result.cpuSeconds].map((seconds) => seconds.toFixed(2).padStart(7));
  console.log(
    `${label.padEnd(44)}${wall} s ${cpu} s of CPU ${result.peakMegabytes.toFixed(0).padStart(6)} MB`,
  );
  return result;
}

const analyze = (label, runs) =>
  run(`queuescope analyze, ${label}`, [...QUEUESCOPE, 'analyze', file, '--json'], runs);

/** Speed counts only if the answer is right. The last loss may still be in flight. */
function analyzeLong(label, packets, runs) {
  const lost = writeLongTransfer(file, packets);
  const result = analyze(label, runs);
  const { flow, estimate } = JSON.parse(result.stdout);
  if (Math.abs(flow.lost - lost) > 1) throw new Error(`Found ${flow.lost} losses of ${lost}`);
  if (!(Math.abs(estimate.capacityBps.value / CAPACITY_BPS - 1) < 0.05))
    throw new Error(`Found a capacity of ${estimate.capacityBps.value} bit/s`);
  return result;
}

const long = analyzeLong('2 million packets', PACKETS, 5);
const tcptrace = run('tcptrace -l -r', ['tcptrace', '-n', '-l', '-r', file], 5);
const tsharkFlags = [
  '-n',
  '-q',
  '-z',
  'io,stat,0,tcp.analysis.retransmission,AVG(tcp.analysis.ack_rtt)tcp.analysis.ack_rtt',
];
const tshark = run('tshark, TCP analysis', ['tshark', '-r', file, ...tsharkFlags], 1);
const longer = analyzeLong('20 million packets', 10 * PACKETS, 1);
const short = [1, CONNECTIONS].map((clients) => {
  writeShortConnections(file, CONNECTIONS, clients);
  return analyze(`short, ${clients} client${clients > 1 ? 's' : ''}`, 3);
});

const judge = (claim, isMet) => console.log(`${isMet ? 'met   ' : 'MISSED'} ${claim}`);
const ratio = (a, b) => (a.seconds / b.seconds).toFixed(1);
console.log();
judge(`10 times as fast as tshark: ${ratio(tshark, long)}`, tshark.seconds >= 10 * long.seconds);
judge(`within 3 times tcptrace: ${ratio(long, tcptrace)}`, long.seconds <= 3 * tcptrace.seconds);
judge(`memory under ${MOST_MEGABYTES} MB`, long.peakMegabytes <= MOST_MEGABYTES);
judge(`ten times the packets in linear time: ${ratio(longer, long)}`, longer.seconds <= 11 * long.seconds);
judge(
  `${CONNECTIONS} short connections under ${MOST_SHORT_MEGABYTES} MB`,
  short.every(({ peakMegabytes }) => peakMegabytes <= MOST_SHORT_MEGABYTES),
);
