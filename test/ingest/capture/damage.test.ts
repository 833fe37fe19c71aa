import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/common/errors.js';
import { pcapFormat } from '../../../src/ingest/capture/formats.js';
import { MAX_FLOWS } from '../../../src/ingest/limits.js';
import { Random } from '../../../src/numerics/random.js';
import type { ProbeFlow } from '../../../src/probes/flow.js';
import { arrivalAt, reportsOn, senderAndReceiverReports, webRtcCall } from './support/feedback.js';
import { at, byTime, pcap, pcapng, type Frame } from './support/files.js';
import {
  arrivals,
  departures,
  FIRST_SEQ,
  hasArrived,
  journeys,
  voice,
  voicePayload,
  type Journey,
} from './support/journeys.js';
import { LINK_CASES } from './support/links.js';
import {
  BACK,
  BACK_V6,
  datagram,
  echo,
  ethernet,
  ip,
  join,
  OUT,
  OUT_V6,
  reflection,
  rtp,
  stamp,
  u32,
  udp,
} from './support/packets.js';
import { onlyFlow, read, readPair } from './support/reading.js';
import { congestionFeedback, lossRuns, receiptTimes } from './support/rtcp.js';
import { iperf3, opaque } from './support/traffic.js';
import { TUNNEL_CASES, turnChannel, turnIndication } from './support/tunnels.js';
import { aggregate, radiotap } from './support/wifi.js';

/** Raise it for a longer search: FUZZ_ROUNDS=100000 npx vitest run damage --testTimeout 0. */
const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 100);
const EDGE_WORDS = [0, 1, 0x7fffffff, 0x80000000, 0xffffffff, 0x00ffffff, 0xffff0000, 0x0000ffff];

const truth = journeys(40, { spacing: 0.4 });
const fixture = (name: string) =>
  gunzipSync(readFileSync(`fixtures/captures/${name}.pcap.gz`)).subarray(0, 6000);
const short = (frames: Frame[]) => pcap(byTime(frames), { snapBytes: 110 });
const allReports = reportsOn(truth, 10, (group, now) => {
  const seq = FIRST_SEQ + group[0].index;
  const runs = lossRuns(seq, seq + 10, group.map(hasArrived));
  return join(runs, receiptTimes(seq, [1, 2]), congestionFeedback(seq, group.map(arrivalAt), now, false));
});
const probes = departures(truth, ({ index, sent }) => udp(stamp(index, sent)));
const replies = arrivals(truth, ({ index, sent, delay }) =>
  udp(reflection(stamp(index, sent), index, sent + delay), BACK),
);
const pings = [
  ...departures(truth, ({ index }) => echo('request', 1, index, OUT_V6)),
  ...arrivals(truth, ({ index }) => echo('reply', 1, index, BACK_V6)),
];
const blanks = (end: typeof arrivals) => short(end(truth, () => udp(Buffer.alloc(8), OUT_V6)));
const everyLink = LINK_CASES.map(([, linkType, frameOf]) =>
  pcap([at(0, frameOf(voice(truth[0]).subarray(14)))], { linkType, snapBytes: 80 }),
);

const ipOf = (one: Journey) => voice(one).subarray(14);
const everyTunnel = [
  ...TUNNEL_CASES.map(([, , wrap], i) => at(i, ethernet(wrap(ipOf(truth[i]))))),
  ...[turnChannel, turnIndication].map((wrap, i) => at(20 + i, udp(wrap(voicePayload(truth[20 + i]))))),
];
const aggregates = departures(truth.slice(0, 8), (one) =>
  join(radiotap(0x20 * (one.index % 2)), aggregate([ipOf(one), ipOf(one)])),
);
const fragments = truth.flatMap((one) =>
  [0, 1].map((half) => {
    const part = datagram(iperf3(one, 56)).subarray(32 * half, 32 * half + 32);
    return at(one.sent, ethernet(ip(17, part, { ipId: one.index }, { fragment: half ? 4 : 0x2000 })));
  }),
);
const merged = (payloadOf: typeof opaque, count: number) =>
  short(
    departures(
      truth.filter(({ index }) => index % count === 0),
      (one) => udp(payloadOf(one, 800 * count), { ipId: one.index }),
    ),
  );
const cooked = (way: number) => (one: Journey) => join([0, way, 0, 1], Buffer.alloc(10), [8, 0], ipOf(one));
const router = byTime([...departures(truth, cooked(0)), ...arrivals(truth, cooked(4))]);
const withSendTimes = arrivals(truth, ({ index, sent }) =>
  udp(rtp(index, 0, { extension: [0x22, ...u32(sent * 2 ** 18).slice(1)] })),
);

function mutate(original: Buffer, random: Random) {
  let bytes = Buffer.from(original);
  for (let edits = 1 + random.below(8); edits > 0 && bytes.length > 8; edits--) {
    const place = random.below(bytes.length - 4);
    const choice = random.below(20);
    if (choice < 8) bytes[place] ^= 1 << random.below(8);
    else if (choice < 13) bytes[place] = random.below(256);
    else if (choice < 18) bytes.writeUInt32BE(EDGE_WORDS[random.below(EDGE_WORDS.length)], place);
    else if (choice < 19) bytes = bytes.subarray(0, place);
    else bytes = join(bytes.subarray(0, place), bytes.subarray(random.below(bytes.length)));
  }
  return bytes;
}

function faultOf({ probes, inFlight, duplicates }: ProbeFlow) {
  const { sentSeconds, receivedSeconds } = probes;
  if (!sentSeconds.every(Number.isFinite)) return 'a send time is not finite';
  if (sentSeconds.some((seconds, i) => seconds < sentSeconds[i - 1])) return 'the probes are out of order';
  if (receivedSeconds.includes(-Infinity)) return 'a fate is not settled';
  if (![probes.originSeconds, probes.receiverOffsetSeconds].every(Number.isInteger))
    return 'an origin is not whole';
  return inFlight >= 0 && duplicates >= 0 ? undefined : 'a count is negative';
}

/** Damage may be refused with one line. Anything else must be a sound result. */
function fuzz(attempt: (random: Random) => ProbeFlow[]) {
  let results = 0;
  for (let seed = 0; seed < ROUNDS; seed++) {
    try {
      const fault = attempt(new Random(seed)).map(faultOf).find(Boolean);
      if (fault) throw new Error(fault);
      results++;
    } catch (error) {
      const isRefusal = error instanceof InputError && /^[ab]\.pcap: byte \d+: [^\n]+$/.test(error.message);
      if (!isRefusal) throw new Error(`Seed ${seed} fails`, { cause: error });
    }
  }
  expect(results).toBeGreaterThan(ROUNDS / 5);
}

describe('mutated captures', () => {
  it.each([
    ['RTP', fixture('rtp/receiver')],
    ['iperf3', fixture('iperf3/receiver')],
    ['ping', fixture('ping/sender')],
    ['ICMPv6 in pcapng', pcapng(byTime(pings))],
    ['STAMP with replies in pcapng', pcapng(byTime([...probes, ...replies]), true)],
    ['receiver reports', short([...departures(truth, voice), ...senderAndReceiverReports(truth, 10)])],
    [
      'extended and RFC 8888 reports',
      pcap(byTime([...departures(truth, (one) => voice(one).subarray(0, 54)), ...allReports])),
    ],
    ['transport-wide feedback', short(Object.values(webRtcCall(truth, 2)).flat())],
    ['every link', join(...everyLink)],
    ['every tunnel', pcap(everyTunnel, { snapBytes: 140 })],
    ['Wi-Fi aggregates', pcap(aggregates, { linkType: 127 })],
    ['fragments', pcap(fragments)],
    ['merged datagrams', merged(iperf3, 3)],
    ["a router's interfaces", pcap(router, { linkType: 113, snapBytes: 60 })],
    ['abs-send-time', pcap(withSendTimes, { snapBytes: 64 })],
  ])('of %s are read or refused cleanly', (_name, original) => {
    fuzz((random) => {
      const bytes = mutate(original, random);
      const reader = pcapFormat.open('a.pcap', {});
      const chunkBytes = 100 + random.below(bytes.length);
      const flows: ProbeFlow[] = [];
      for (let start = 0; start < bytes.length; start += chunkBytes) {
        flows.push(...reader.drain());
        reader.write(bytes.subarray(start, start + chunkBytes));
      }
      return [...flows, ...reader.end().flows];
    });
  });

  it.each([
    ['RTP', fixture('rtp/sender'), fixture('rtp/receiver')],
    ['identical packets', blanks(departures), blanks(arrivals)],
    ['merged and numbered datagrams', merged(iperf3, 4), merged(iperf3, 1)],
    ['merged and opaque datagrams', merged(opaque, 4), merged(opaque, 2)],
  ])('of a pair of %s are read or refused cleanly', (_name, sender, receiver) => {
    fuzz((random) => readPair(mutate(sender, random), mutate(receiver, random)).flows);
  });
});

describe('limits', () => {
  it('does not fill in gaps without end for a few forged numbers', () => {
    const seqs = [0, 1, 2, ...Array.from({ length: 200 }, (_, i) => 1e7 * (i + 1))];
    const flow = onlyFlow(
      read(seqs.map((seq, i) => at(i < 3 ? i * 1e-6 : i * 1e6, udp(stamp(seq, i * 1e-6))))),
    );
    expect(flow.probes.length).toBeLessThan(1.1e6);
  });

  it('refuses more flows than it states', () => {
    const one = pcap([at(0, echo('request', 1, 1, OUT))], { snapBytes: 42 });
    const reader = pcapFormat.open('a.pcap', {});
    reader.write(one);
    const record = one.subarray(24);
    const writeAnother = (host: number) =>
      reader.write(record.subarray(0, record.writeUInt32BE(host, 46) + 8));
    for (let host = 1; host < MAX_FLOWS; host++) writeAnother(host);
    expect(() => writeAnother(0)).toThrow('a.pcap: more than 100,000 flows');
  });
});
