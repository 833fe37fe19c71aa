import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readTrace } from '../../../src/ingest/read-trace.js';
import { queuescope, scratchFolder } from '../../support/cli.js';
import { pcap, pcapng, pcapngBlocks } from './support/files.js';
import { arrivals, departures, journeys, voice, voicePayload } from './support/journeys.js';
import { join, OUT_V6, padTo, rtp, udp } from './support/packets.js';
import { read } from './support/reading.js';

const truth = journeys(50);

describe('a message names the cause and the next step', () => {
  it('for a snap length that cuts off the probes', () => {
    const frames = arrivals(truth, (one) => udp(voicePayload(one), OUT_V6));
    expect(read(pcap(frames, { snapBytes: 68 })).contents).toMatch(/snap length of 68 bytes.*-s 256/);
  });

  it.each(['GMBU\x00\x02', 'snoop\x00\x00\x00', 'TRSNIFF data    \x1a', '\x7fver'])(
    'for a capture that starts with %j',
    async (magic) => {
      await expect(readTrace(padTo(Buffer.from(magic, 'latin1'), 64))).rejects.toThrow(
        /format of .*editcap -F pcapng/,
      );
    },
  );

  it("for pcapng's drop counts, which its statistics may repeat", () => {
    const { block, packet, statistics } = pcapngBlocks();
    const blocks = arrivals(truth, voice)
      .slice(0, 4)
      .map((frame) => block(6, packet(frame).subarray(8, -4), join([4, 0, 8, 0], padTo(join([5]), 8))));
    for (const end of [[], [statistics(20)]]) {
      expect(read(join(pcapng([]), ...blocks, ...end)).warnings).toEqual([
        { code: 'capture-dropped-packets', message: expect.stringMatching(/missed 20 packets.*-B/) },
      ]);
    }
  });

  it("in `flows`, for what a flow's count rests on", () => {
    const path = `${scratchFolder()}/a.pcap`;
    writeFileSync(
      path,
      pcap(departures(truth, ({ index }) => udp(rtp(index < 25 ? index : 30_000 + index, 160 * index)))),
    );
    const { stdout, stderr } = queuescope(['flows', path, '--json']);
    expect(JSON.parse(stdout).warnings).toMatchObject([{ code: 'sequence-restart', flow: 'rtp-1234abcd' }]);
    expect(stderr).toContain('started anew once');
  });
});
