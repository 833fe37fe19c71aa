import { UsageError } from '../../common/errors.js';
import { isLost, type ProbeBatch } from '../../probes/batch.js';
import { DEFAULT_PROBE_START_SECONDS, type Scenario } from '../scenario.js';
import type { Simulation } from '../simulation.js';

const RECORD_HEADER_BYTES = 16;
const [IP_AT, UDP_AT, PAYLOAD_AT] = [14, 34, 42];
const SEQ_BYTES = 4;
/** A probe this large is a STAMP test packet (RFC 8762). A smaller one holds only its sequence number. */
const SMALLEST_STAMP_FRAME_BYTES = PAYLOAD_AT + 44;
const [SOURCE_PORT, STAMP_PORT, DISCARD_PORT] = [49_152, 862, 9];
const NTP_SECONDS_AT_1970 = 2_208_988_800;
const SMALLEST_ERROR_ESTIMATE = 1;
/** Locally administered addresses, then 192.0.2.1 to 198.51.100.1, which are reserved for documentation. */
const ETHERNET_HEADER = Buffer.from('020000000002' + '020000000001' + '0800', 'hex');
const IP_ADDRESSES = Buffer.from([192, 0, 2, 1, 198, 51, 100, 1]);

/** The next piece of each capture. */
interface CapturePieces {
  sender: Buffer;
  receiver: Buffer;
}

/** Little-endian, nanosecond times, version 2.4, Ethernet. */
function fileHeader(): Buffer {
  const header = Buffer.alloc(24);
  header.writeUInt32LE(0xa1b23c4d, 0);
  header.writeUInt16LE(2, 4);
  header.writeUInt16LE(4, 6);
  header.writeUInt32LE(65_535, 16);
  header.writeUInt32LE(1, 20);
  return header;
}

function ipChecksum(header: Buffer): number {
  let total = 0;
  for (let at = 0; at < header.length; at += 2) total += header.readUInt16BE(at);
  while (total > 0xffff) total = (total & 0xffff) + (total >>> 16);
  return ~total & 0xffff;
}

/** Into zeroed bytes. The UDP checksum stays 0, which means "none". */
function writeFrame(frame: Buffer, seq: number, sentSeconds: number, timeToLive: number): void {
  const isStamp = frame.length >= SMALLEST_STAMP_FRAME_BYTES;
  ETHERNET_HEADER.copy(frame);
  const ip = frame.subarray(IP_AT, UDP_AT);
  ip[0] = 0x45;
  ip.writeUInt16BE(frame.length - IP_AT, 2);
  ip.writeUInt16BE(seq & 0xffff, 4);
  ip[8] = timeToLive;
  ip[9] = 17;
  IP_ADDRESSES.copy(ip, 12);
  ip.writeUInt16BE(ipChecksum(ip), 10);
  frame.writeUInt16BE(SOURCE_PORT, UDP_AT);
  frame.writeUInt16BE(isStamp ? STAMP_PORT : DISCARD_PORT, UDP_AT + 2);
  frame.writeUInt16BE(frame.length - UDP_AT, UDP_AT + 4);
  frame.writeUInt32BE(seq >>> 0, PAYLOAD_AT);
  if (!isStamp) return;
  frame.writeUInt32BE(NTP_SECONDS_AT_1970 + Math.floor(sentSeconds), PAYLOAD_AT + 4);
  frame.writeUInt32BE(Math.floor((sentSeconds % 1) * 2 ** 32), PAYLOAD_AT + 8);
  frame.writeUInt16BE(SMALLEST_ERROR_ESTIMATE, PAYLOAD_AT + 12);
}

/** The probes that were seen at `seenSeconds`, as pcap records. */
function records(batch: ProbeBatch, seenSeconds: Float64Array, timeToLive: number): Buffer {
  const bytes = Buffer.alloc(batch.bytes.reduce((total, size) => total + RECORD_HEADER_BYTES + size, 0));
  let at = 0;
  seenSeconds.forEach((seconds, i) => {
    if (isLost(seconds)) return;
    const whole = Math.floor(seconds);
    const nanoseconds = Math.round((seconds - whole) * 1e9);
    at = bytes.writeUInt32LE(whole + Math.floor(nanoseconds / 1e9), at);
    at = bytes.writeUInt32LE(nanoseconds % 1e9, at);
    at = bytes.writeUInt32LE(batch.bytes[i], at);
    at = bytes.writeUInt32LE(batch.bytes[i], at);
    writeFrame(bytes.subarray(at, (at += batch.bytes[i])), batch.seq[i], batch.sentSeconds[i], timeToLive);
  });
  return bytes.subarray(0, at);
}

function refuseUnwritable({ probes, clock = {} }: Scenario): void {
  const smallestBytes = PAYLOAD_AT + SEQ_BYTES;
  if (probes.bytes < smallestBytes)
    throw new UsageError(`a capture needs probes of ${smallestBytes} bytes or more, to hold their headers`);
  const behindSeconds = -(clock.offsetSeconds ?? 0) - Math.min(clock.step?.bySeconds ?? 0, 0);
  if (behindSeconds > (probes.startSeconds ?? DEFAULT_PROBE_START_SECONDS))
    throw new UsageError(`a capture cannot hold times before 0; add --warm-up ${Math.ceil(behindSeconds)}s`);
}

function* capturePieces(simulation: Simulation): Generator<CapturePieces> {
  const routers = simulation.links.length - 1;
  yield { sender: fileHeader(), receiver: fileHeader() };
  for (const batch of simulation.batches())
    yield {
      sender: records(batch, batch.sentSeconds, 64),
      receiver: records(batch, batch.receivedSeconds, 64 - routers),
    };
}

/** Runs the simulation, and yields what tcpdump would have caught of the probes at each end. */
export function pcapPieces(simulation: Simulation): Generator<CapturePieces> {
  refuseUnwritable(simulation.scenario);
  return capturePieces(simulation);
}
