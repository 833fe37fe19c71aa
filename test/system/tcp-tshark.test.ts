import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { chooseFlow } from '../../src/ingest/choose-flow.js';
import { readTrace } from '../../src/ingest/read-trace.js';
import { BACK_V6, OUT_V6 } from '../ingest/capture/support/packets.js';
import { headersOf, transfer } from '../ingest/capture/support/transfers.js';
import { scratchFolder } from '../support/cli.js';
import { lacksTools } from '../support/tools.js';

const FIELDS = [
  'frame.time_epoch',
  'ip.ttl',
  'ipv6.hlim',
  'tcp.len',
  'tcp.analysis.retransmission',
  'tcp.analysis.out_of_order',
  'tcp.analysis.ack_rtt',
  'tcp.options.sack_le',
];

/** Each packet as tshark sees it. Those from the sender have passed no router. */
function dissect(file: string, originSeconds: number) {
  const flags = ['-n', '-T', 'fields', ...FIELDS.flatMap((field) => ['-e', field])];
  const text = execFileSync('tshark', ['-r', file, ...flags], {
    encoding: 'utf8',
    stdio: 'pipe',
    maxBuffer: 1 << 26,
  });
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => {
      const [time, ttl, hopLimit, length, retransmission, outOfOrder, roundTrip, sack] = line.split('\t');
      const [whole, fraction] = time.split('.');
      return {
        seconds: Number(whole) - originSeconds + Number(`0.${fraction}`),
        isFromSender: (ttl || hopLimit) === '64',
        dataBytes: Number(length),
        // tshark calls a quick retransmission "out of order", which nothing at the sender can be.
        isResent: Boolean(retransmission || outOfOrder),
        roundTripSeconds: roundTrip && !sack ? Number(roundTrip) : NaN,
      };
    });
}

function saved(settings: Parameters<typeof transfer>[0]) {
  const file = join(scratchFolder(), 'capture');
  writeFileSync(file, headersOf(transfer({ lossShare: 0.01, bufferSegments: 40, ...settings }).sender));
  return file;
}

describe.skipIf(lacksTools('tshark'))('TCP beside tshark', () => {
  it.each([
    ['Linux with offload', () => 'fixtures/captures/tcp/sender.pcap.gz', 1448],
    ['a wrap over IPv6', () => saved({ out: OUT_V6, back: BACK_V6, firstSeq: 2 ** 32 - 200_000 }), 1448],
    ['no SACK and no timestamps', () => saved({ hasSack: false, hasStamps: false }), 1460],
  ])('%s has the same retransmissions and round trips', async (_name, fileOf, fullBytes) => {
    const file = fileOf();
    const { probes, transfer: facts } = chooseFlow(await readTrace(file));
    const packets = dissect(file, probes.originSeconds);

    const resent = packets.filter(({ isFromSender, isResent }) => isFromSender && isResent);
    expect(resent.length).toBeGreaterThan(2);
    expect(facts!.retransmissions).toBe(
      resent.reduce((sum, { dataBytes }) => sum + Math.ceil(dataBytes / fullBytes), 0),
    );

    // tshark times an acknowledgement that ends a repair by the segment that it ends on, however long ago that arrived.
    const resentSeconds = new Set(resent.map(({ seconds }) => Math.round(1e6 * seconds)));
    const theirs = new Map(
      packets
        .filter(({ isFromSender, roundTripSeconds }) => !isFromSender && roundTripSeconds > 0)
        .map(({ seconds, roundTripSeconds }) => [Math.round(1e6 * seconds), roundTripSeconds]),
    );
    let compared = 0;
    probes.receivedSeconds.forEach((seconds, i) => {
      const roundTripSeconds = theirs.get(Math.round(1e6 * seconds));
      if (roundTripSeconds === undefined || resentSeconds.has(Math.round(1e6 * probes.sentSeconds[i])))
        return;
      expect(seconds - probes.sentSeconds[i]).toBeCloseTo(roundTripSeconds, 6);
      compared++;
    });
    expect(compared).toBeGreaterThan(0.8 * theirs.size);
  });
});
