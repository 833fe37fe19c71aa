import { closeSync, openSync, writeSync } from 'node:fs';

export const PROBE_PORT = 5004;
const SNAP_BYTES = 96;
const RECORD_BYTES = 16 + SNAP_BYTES;
const RECORDS_PER_WRITE = 10_000;
const OTHER_FLOWS = 200;
/** No dissector claims it, so tshark does no needless work. */
const OTHER_PORT = 30_001;
const START_SECONDS = 1_700_000_000;
/** With one packet in ten a probe, that makes a probe every 20 ms. */
const STEP_MICROSECONDS = 2000;

function fileHeader() {
  const header = Buffer.alloc(24);
  [0xa1b2c3d4, 0x00040002, 0, 0, SNAP_BYTES, 1].forEach((word, i) => header.writeUInt32LE(word, 4 * i));
  return header;
}

/** Ethernet, IPv4 and the ports, over whatever `record` holds. */
function writeHeaders(record, { microseconds, frameBytes, protocol, host, port, ipId }) {
  record.writeUInt32LE(START_SECONDS + Math.floor(microseconds / 1e6), 0);
  record.writeUInt32LE(microseconds % 1e6, 4);
  record.writeUInt32LE(SNAP_BYTES, 8);
  record.writeUInt32LE(frameBytes, 12);
  record.fill(2, 16, 28).writeUInt32BE(0x08004500, 28);
  record.writeUInt16BE(frameBytes - 14, 32);
  record.writeUInt16BE(ipId & 0xffff, 34);
  record.writeUInt32BE(0x40003c00 + protocol, 36);
  record.writeUInt32BE(0xc6336400 + host, 42);
  record.writeUInt32BE(0xcb007101, 46);
  record.writeUInt16BE(40_000 + host, 50);
  record.writeUInt16BE(port, 52);
  if (protocol === 17) record.writeUInt32BE((frameBytes - 34) * 65536, 54);
  else record.writeUInt16BE(0x5010, 62);
}

/**
 * Writes a capture in which every tenth packet is an RTP probe. The others are, half and half, TCP and UDP with
 * random payloads, which is what costs most to tell from probes. At the receiver the probes have met a queue that
 * loses some. Returns how many probes the file holds.
 */
export function writeCapture(path, packets, { isAtReceiver = true } = {}) {
  let state = 1;
  const random = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    return (state ^= state << 5) >>> 0;
  };
  const file = openSync(path, 'w');
  writeSync(file, fileHeader());
  const block = Buffer.alloc(RECORDS_PER_WRITE * RECORD_BYTES);
  const words = new Uint32Array(block.buffer, block.byteOffset, block.length / 4);
  let [seq, probes, backlog] = [0, 0, 0];
  for (let first = 0; first < packets; first += RECORDS_PER_WRITE) {
    for (let i = 0; i < words.length; i++) words[i] = random();
    for (let i = 0; i < RECORDS_PER_WRITE; i++) {
      const record = block.subarray(i * RECORD_BYTES, (i + 1) * RECORD_BYTES);
      const microseconds = (first + i) * STEP_MICROSECONDS;
      const host = 1 + (random() % OTHER_FLOWS);
      writeHeaders(record, {
        microseconds,
        frameBytes: 1514,
        protocol: i % 2 ? 17 : 6,
        host,
        port: OTHER_PORT,
        ipId: i,
      });
      if (i % 10 !== 0) continue;

      backlog = Math.max(0, Math.min(16, backlog + (random() % 9) - 4));
      seq++;
      if (isAtReceiver && backlog === 16 && seq % 4 === 0) continue;
      const arrival = microseconds + (isAtReceiver ? backlog * 120 : 0);
      writeHeaders(record, {
        microseconds: arrival,
        frameBytes: 214,
        protocol: 17,
        host: 0,
        port: PROBE_PORT,
        ipId: seq,
      });
      record.writeUInt32BE(0x80000000 + (seq & 0xffff), 58);
      record.writeUInt32BE((seq * 160) >>> 0, 62);
      record.writeUInt32BE(0x1234abcd, 66);
      probes++;
    }
    writeSync(file, block);
  }
  closeSync(file);
  return probes;
}
