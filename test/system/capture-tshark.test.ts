import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { summarizeFlow } from '../../src/probes/flow.js';
import { reportsOn, senderAndReceiverReports, webRtcCall } from '../ingest/capture/support/feedback.js';
import { at, byTime, pcap, pcapngBlocks, type Frame } from '../ingest/capture/support/files.js';
import {
  arrivals,
  departures,
  FIRST_SEQ,
  hasArrived,
  journeys,
  voice,
  voicePayload,
} from '../ingest/capture/support/journeys.js';
import { LINK_CASES } from '../ingest/capture/support/links.js';
import { datagram, ethernet, ip, OUT, OUT_V6 } from '../ingest/capture/support/packets.js';
import { aboveLeast, delaysOf, expectDelays, onlyFlow, read } from '../ingest/capture/support/reading.js';
import { lossRuns, senderReport } from '../ingest/capture/support/rtcp.js';
import { TUNNEL_CASES } from '../ingest/capture/support/tunnels.js';
import { aggregate, radiotap } from '../ingest/capture/support/wifi.js';
import { queuescope, queuescopeJson, scratchFolder } from '../support/cli.js';
import { lacksTools } from '../support/tools.js';

const RTP_RECEIVER = 'fixtures/captures/rtp/receiver.pcap.gz';
const run = (tool: string, ...args: string[]) =>
  execFileSync(tool, args, { encoding: 'utf8', stdio: 'pipe', maxBuffer: 1 << 26 });
const DECODE_AS = [
  'udp.port==5004,rtp',
  'udp.port==8620,rtp',
  'udp.port==8472,vxlan',
  'mpls.label==48,pwethcw',
].flatMap((rule) => ['-d', rule]);
const tshark = (file: string, ...args: string[]) => run('tshark', '-r', file, ...DECODE_AS, ...args);

/** One row for each packet that passes the filter, and in it one cell for each field. */
function fieldsOf(file: string, filter: string, ...fields: string[]) {
  const text = tshark(file, '-Y', filter, '-T', 'fields', ...fields.flatMap((field) => ['-e', field]));
  return text
    .trimEnd()
    .split('\n')
    .map((line) => line.split('\t'));
}

function saved(content: Buffer | Frame[]) {
  const file = join(scratchFolder(), 'capture');
  writeFileSync(file, Array.isArray(content) ? pcap(byTime(content)) : content);
  return file;
}

describe.skipIf(lacksTools('tshark', 'editcap', 'mergecap'))('beside Wireshark', () => {
  const truth = journeys(600);
  const packetOf = (index: number) => voice(truth[index]).subarray(14);

  it('finds the same packet in each tunnel of the unit tests', () => {
    const frames = TUNNEL_CASES.map(([, , wrap], i) => at(i, ethernet(wrap(packetOf(i)))));
    expect(fieldsOf(saved(frames), 'rtp', 'rtp.seq').flat()).toEqual(
      frames.map((_, i) => `${FIRST_SEQ + i}`),
    );
  });

  it("reads the unit tests' A-MSDU and radiotap flags alike", () => {
    const frame = Buffer.concat([radiotap(0x40), aggregate([0, 1, 2].map(packetOf))]);
    const file = saved(pcap([at(0, frame)], { linkType: 127 }));
    expect(fieldsOf(file, 'wlan', 'radiotap.flags.badfcs', 'rtp.seq')).toEqual([
      [expect.stringMatching(/^(1|True)$/), '65500,65501,65502'],
    ]);
  });

  it("counts an RTP stream's packets and losses as tshark does", () => {
    const [, received, lost] = /0x1234ABCD +\S+ +(\d+) +(\d+) /.exec(
      tshark(RTP_RECEIVER, '-q', '-z', 'rtp,streams'),
    )!;
    expect(queuescopeJson(['flows', RTP_RECEIVER]).flows).toMatchObject([
      { received: Number(received), lost: Number(lost) },
    ]);
  });

  it("gives tshark's round-trip time for each ping", () => {
    const file = 'fixtures/captures/ping/sender.pcap.gz';
    const theirs = fieldsOf(file, 'icmp.resptime', 'icmp.resptime').map(([ms]) => Number(ms) / 1000);
    const rows = queuescope(['extract', file])
      .stdout.split('\n')
      .map((line) => line.split(',').map(parseFloat));
    const ours = rows.map(([, sent, received]) => received - sent).filter(Number.isFinite);
    expectDelays(ours, theirs, 2e-6);
  });

  it.each([
    [['-F', 'pcapng'], 2e-9],
    [['-F', 'pcap'], 2e-6],
    [['-F', 'modpcap'], 2e-6],
    [['-F', 'nsecpcap', '-s', '54'], 2e-9],
    [['-F', 'pcapng', '-C', '14', '-T', 'rawip'], 2e-9],
  ])('reads the same probes after editcap %j', (flags, tolerance) => {
    const [original, edited] = [saved(arrivals(truth, voice)), join(scratchFolder(), 'edited')];
    run('editcap', ...flags, original, edited);
    const delaysIn = (file: string) => delaysOf(onlyFlow(read(readFileSync(file))));
    expectDelays(delaysIn(edited), delaysIn(original), tolerance);
  });

  it('counts each packet once after mergecap has joined two interfaces that both saw it', () => {
    const merged = join(scratchFolder(), 'merged');
    run('mergecap', '-I', 'none', '-w', merged, RTP_RECEIVER, RTP_RECEIVER);
    const [{ sent, received }] = queuescopeJson(['flows', RTP_RECEIVER]).flows;
    expect(queuescopeJson(['flows', merged]).flows).toMatchObject([{ sent, received, duplicates: received }]);
  });

  it('finds the packets that tshark finds, on every link', () => {
    const { section, device, packet } = pcapngBlocks();
    const framers = LINK_CASES.flatMap(([, linkType, frameOf]) =>
      [OUT, OUT_V6].map((ends) => ({ linkType, frameOf, ends })),
    );
    const all = journeys(3 * framers.length, { loss: 0, step: 0 });
    const packets = all.map((journey) => {
      const index = journey.index % framers.length;
      const { frameOf, ends } = framers[index];
      const bytes = frameOf(ip(17, datagram(voicePayload(journey)), { ...ends }));
      return packet({ seconds: journey.sent, bytes }, { device: index });
    });
    const bytes = Buffer.concat([
      section(),
      ...framers.map(({ linkType }) => device({ linkType })),
      ...packets,
    ]);
    expect(fieldsOf(saved(bytes), 'rtp', 'rtp.seq')).toHaveLength(all.length);
    expect(read(bytes).flows.map((flow) => summarizeFlow(flow).received)).toEqual([
      all.length / 2,
      all.length / 2,
    ]);
  });

  it('takes from receiver reports the loss that tshark reads in them', () => {
    const frames = [...departures(truth, voice), ...senderAndReceiverReports(truth, 100)];
    const totals = fieldsOf(saved(frames), 'rtcp.pt == 201', 'rtcp.ssrc.cum_nr');
    expect(summarizeFlow(onlyFlow(read(frames))).lost).toBe(Number(totals.at(-1)));
  });

  it('takes from loss runs the sequence that tshark reads in them', () => {
    // tshark 4.0 reads past the end of the runs, so something must follow them.
    const reports = reportsOn(truth, 60, (group) => {
      const firstSeq = FIRST_SEQ + group[0].index;
      return Buffer.concat([lossRuns(firstSeq, firstSeq + 60, group.map(hasArrived)), senderReport(0)]);
    });
    const frames = [...departures(truth, voice), ...reports];
    const chunks = tshark(saved(frames), '-Y', 'rtcp', '-V').matchAll(
      /Length Run (\d)s, length: (\d+)|Bit Vector 0x(\w+)/g,
    );
    const theirs = [...chunks].map(([, flag, length, bits]) =>
      bits ? parseInt(bits, 16).toString(2).padStart(15, '0') : flag.repeat(Number(length)),
    );
    const ours = delaysOf(onlyFlow(read(frames))).map((delay) => (Number.isNaN(delay) ? 0 : 1));
    expect(ours.join('')).toBe(theirs.join(''));
  });

  it('takes from transport-wide feedback the arrivals that tshark reads in it', () => {
    const { media, feedback } = webRtcCall(truth);
    const theirs = new Array(truth.length).fill(NaN);
    let seconds = 0;
    const items = tshark(saved(feedback), '-V').matchAll(
      /Reference Time: (\d+)|\[seq: (\d+)\] (-?[\d.]+) ms/g,
    );
    for (const [, reference, seq, ms] of items) {
      seconds = reference ? Number(reference) * 0.064 : seconds + Number(ms) / 1000;
      const index = (Number(seq) - 65_000) & 0xffff;
      if (seq) theirs[index] = seconds - truth[index].sent;
    }
    expectDelays(delaysOf(onlyFlow(read([...media, ...feedback]))), aboveLeast(theirs), 1e-8);
  });
});
