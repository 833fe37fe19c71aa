// What really happened at the shaper, from captures on both sides of it. None of our own readers is used.
import { once } from 'node:events';
import pcap from 'pcap-parser';
import { mean, sum } from 'simple-statistics';

const IP_AT = 14;
const TRANSPORT_AT = IP_AT + 20;
const UDP = 17;

async function packetsIn(path: string, probePort: number) {
  const packets = [];
  const parser = pcap.parse(path);
  parser.on('packet', ({ header, data }) => {
    packets.push({
      seconds: header.timestampSeconds + header.timestampMicroseconds / 1e6,
      bytes: header.originalLength,
      isProbe: data[IP_AT + 9] === UDP && data.readUInt16BE(TRANSPORT_AT + 2) === probePort,
      // The IP id and the start of the transport header, which a router leaves alone.
      identity:
        data.toString('hex', IP_AT + 4, IP_AT + 6) + data.toString('hex', TRANSPORT_AT, TRANSPORT_AT + 16),
    });
  });
  await once(parser, 'end');
  return packets.sort((a, b) => a.seconds - b.seconds);
}

/** From the first probe to the last. `bufferSeconds` is the mean backlog that the dropped probes met. */
export async function measureTruth(inPath: string, outPath: string, probePort: number) {
  const offered = await packetsIn(inPath, probePort);
  const leftAt = new Map(
    (await packetsIn(outPath, probePort)).map((packet) => [packet.identity, packet.seconds]),
  );
  const first = offered.findIndex(({ isProbe }) => isProbe);
  const last = offered.findLastIndex(({ isProbe }) => isProbe);
  const during = offered.slice(first, last + 1);

  const backlogs = [];
  let busyUntil = 0;
  for (const { seconds, identity, isProbe } of during) {
    if (leftAt.has(identity)) busyUntil = Math.max(busyUntil, leftAt.get(identity));
    else if (isProbe) backlogs.push(Math.max(busyUntil - seconds, 0));
  }
  const carried = during.filter(({ isProbe, identity }) => !isProbe && leftAt.has(identity));
  return {
    probesDropped: backlogs.length,
    bufferSeconds: backlogs.length > 0 ? mean(backlogs) : null,
    crossCarriedBps:
      (8 * sum(carried.map(({ bytes }) => bytes))) / (offered[last].seconds - offered[first].seconds),
  };
}
