// How fast, and in how much memory, queuescope reads captures, beside tcpdump, tshark and pcap-parser.
// Run `npm run bundle`, then `node bench/capture-speed.js`. It needs 2.5 GB of scratch space; --short
// leaves out the capture of ten times the packets, and needs 0.5 GB.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { PROBE_PORT, writeCapture } from './capture-files.js';
import { measureProcess, QUEUESCOPE, scratchFolder } from './support/measure.js';

const PACKETS = 2_000_000;
const PCAP_PARSER = fileURLToPath(import.meta.resolve('pcap-parser'));
const COUNT_WITH_PCAP_PARSER = `let packets = 0;
  require(process.argv[1]).parse(process.argv[2]).on('packet', () => packets++).on('end', () => console.log(packets));`;

const folder = scratchFolder();

function run(label, command, runs) {
  const result = measureProcess(command, runs);
  const [wall, cpu] = [result.seconds, result.cpuSeconds].map((seconds) => seconds.toFixed(2).padStart(7));
  const figures = `${wall} s ${cpu} s of CPU ${result.peakMegabytes.toFixed(0).padStart(6)} MB`;
  console.log(`${label.padEnd(44)}${figures}`);
  return result;
}

function expectProbes({ stdout }, probes) {
  const { flows, flow = flows.find(({ kind }) => kind === 'rtp') } = JSON.parse(stdout);
  if (flow.received !== probes) throw new Error(`Read ${flow.received} probes of ${probes}`);
}

const judge = (claim, isMet) => console.log(`${isMet ? 'met   ' : 'MISSED'} ${claim}`);
const memoryTarget = (packets) => 150 + (64 * packets) / 10 / 1e6;

const file = join(folder, 'receiver.pcap');
const probes = writeCapture(file, PACKETS);
const tcpdump = run(
  'tcpdump, filter and copy',
  ['tcpdump', '-r', file, '-w', '/dev/null', `udp port ${PROBE_PORT}`],
  7,
);
const flows = run('queuescope flows', [...QUEUESCOPE, 'flows', file, '--json'], 7);
const analyze = run('queuescope analyze', [...QUEUESCOPE, 'analyze', file, '--json'], 5);
run('pcap-parser, only counting packets', [
  process.execPath,
  '-e',
  COUNT_WITH_PCAP_PARSER,
  PCAP_PARSER,
  file,
]);
// The file's TCP segments have random numbers and are never acknowledged. For each, tshark's sequence analysis
// would search a list of all the earlier ones, which no real capture makes it do.
const NO_TCP_ANALYSIS = ['-o', 'tcp.analyze_sequence_numbers:false'];
const tsharkFlags = [
  ...NO_TCP_ANALYSIS,
  '-d',
  `udp.port==${PROBE_PORT},rtp`,
  '-n',
  '-q',
  '-z',
  'rtp,streams',
];
const tshark = run('tshark, RTP streams', ['tshark', '-r', file, ...tsharkFlags], 1);

const senderFile = join(folder, 'sender.pcap');
writeCapture(senderFile, PACKETS, { isAtReceiver: false });
run('queuescope flows, a pair (201 UDP flows)', [...QUEUESCOPE, 'flows', senderFile, file, '--json'], 1);
rmSync(senderFile);

[flows, analyze].forEach((result) => expectProbes(result, probes));

const ratio = (a, b) => (a.seconds / b.seconds).toFixed(1);
console.log();
judge(`flows within 1.3 times tcpdump: ${ratio(flows, tcpdump)}`, flows.seconds <= 1.3 * tcpdump.seconds);
judge(
  `analyze within 1.8 times tcpdump: ${ratio(analyze, tcpdump)}`,
  analyze.seconds <= 1.8 * tcpdump.seconds,
);
judge(
  `analyze 20 times faster than tshark: ${ratio(tshark, analyze)}`,
  tshark.seconds >= 20 * analyze.seconds,
);
judge(`memory under ${memoryTarget(PACKETS)} MB`, analyze.peakMegabytes < memoryTarget(PACKETS));

if (!process.argv.includes('--short')) {
  const largeProbes = writeCapture(file, 10 * PACKETS);
  const large = run(
    'queuescope analyze, ten times the packets',
    [...QUEUESCOPE, 'analyze', file, '--json'],
    1,
  );
  expectProbes(large, largeProbes);
  judge(
    `ten times the packets in linear time: ${ratio(large, analyze)}`,
    large.seconds <= 11 * analyze.seconds,
  );
  judge(
    `at ten times, under ${memoryTarget(10 * PACKETS)} MB`,
    large.peakMegabytes < memoryTarget(10 * PACKETS),
  );
}
