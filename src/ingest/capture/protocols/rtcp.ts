// The parts of RTCP that tell what became of a stream's packets: RFC 3550, 3611 and 8888,
// and draft-holmer-rmcat-transport-wide-cc-extensions-01.
import { LOST, UNTIMED } from '../../../probes/batch.js';
import type { Packet } from '../packet/packet.js';
import { endOfPart, startsPart } from './rtcp-compound.js';

/** One block of a sender's or receiver's report. */
export interface ReceptionReport {
  type: 'reception';
  ssrc: number;
  fractionLost: number;
  totalLost: number;
  highestSeq: number;
  /** The middle 32 bits of the time in the last sender report that arrived; 0 if none has. */
  lastSenderReport: number;
  heldSeconds: number;
}

/** A receiver's clock, as one kind of report gives it. */
export interface ReportClock {
  referenceBits: number;
  /** NaN where the unit is the stream's own RTP tick. */
  secondsPerReference: number;
  resolutionSeconds: number;
}

/** What became of each packet in a range. */
export interface PacketReport {
  /** `transport` counts the packets of all streams on a route, and `ssrc` is just one of them. */
  type: 'packets' | 'transport';
  ssrc: number;
  firstSeq: number;
  seqStep: number;
  /** For each packet `LOST`, `UNTIMED`, or its arrival counted from `reference`, in the same unit. */
  fates: number[];
  clock?: ReportClock;
  reference: number;
}

/** A report about one stream. */
export type RtcpReport = ReceptionReport | PacketReport | { type: 'sender'; ssrc: number; ntpMiddle: number };

const TRANSPORT_CLOCK: ReportClock = {
  referenceBits: 24,
  secondsPerReference: 0.064,
  resolutionSeconds: 250e-6,
};
const CONGESTION_CLOCK: ReportClock = {
  referenceBits: 32,
  secondsPerReference: 1 / 65536,
  resolutionSeconds: 1 / 1024,
};
/** XR receipt times, which list only the packets that arrived. */
export const RECEIPT_CLOCK: ReportClock = {
  referenceBits: 32,
  secondsPerReference: NaN,
  resolutionSeconds: 0,
};

/** Says whether a stream is in the capture. */
type IsKnown = (ssrc: number) => boolean;

/** The reports in one compound packet, as far as they were captured. */
export function* readRtcp(packet: Packet, isKnown: IsKnown): Generator<RtcpReport> {
  for (let at = 0; startsPart(packet, at); at = endOfPart(packet, at)) {
    const sentEnd = endOfPart(packet, at);
    const isWhole = sentEnd <= packet.capturedBytes;
    // Padding ends with its own length.
    const paddingBytes = isWhole && packet.uint8(at) & 0x20 ? packet.uint8(sentEnd - 1) : 0;
    const end = Math.min(sentEnd, packet.capturedBytes) - paddingBytes;
    const type = packet.uint8(at + 1);
    const count = packet.uint8(at) & 0x1f;
    if (type === 200 && at + 16 <= end) {
      yield { type: 'sender', ssrc: packet.int32(at + 4), ntpMiddle: packet.uint32(at + 10) };
    }
    if (type === 200 || type === 201)
      yield* receptionReports(packet, at + (type === 200 ? 28 : 8), end, count);
    else if (type === 207) yield* extendedReports(packet, at + 8, end, isKnown);
    else if (type === 205 && count === 11 && isWhole) yield* congestionReports(packet, at + 8, end);
    else if (type === 205 && count === 15 && at + 20 <= end) yield* transportReport(packet, at, end);
  }
}

function* receptionReports(packet: Packet, start: number, end: number, count: number): Generator<RtcpReport> {
  for (let at = start; at + 24 <= Math.min(end, start + 24 * count); at += 24) {
    yield {
      type: 'reception',
      ssrc: packet.int32(at),
      fractionLost: packet.uint8(at + 4) / 256,
      totalLost: (packet.int32(at + 4) << 8) >> 8,
      highestSeq: packet.uint16(at + 10),
      lastSenderReport: packet.uint32(at + 16),
      heldSeconds: packet.uint32(at + 20) / 65536,
    };
  }
}

function* extendedReports(
  packet: Packet,
  start: number,
  end: number,
  isKnown: IsKnown,
): Generator<RtcpReport> {
  for (let at = start; at + 16 <= end; at += 4 + 4 * packet.uint16(at + 2)) {
    const type = packet.uint8(at);
    const ssrc = packet.int32(at + 4);
    if ((type !== 1 && type !== 3) || !isKnown(ssrc)) continue;
    const blockEnd = Math.min(end, at + 4 + 4 * packet.uint16(at + 2));
    // A thinned report covers only the multiples of its step.
    const seqStep = 1 << (packet.uint8(at + 1) & 0x0f);
    const skipped = -packet.uint16(at + 8) & (seqStep - 1);
    const span = (packet.uint16(at + 10) - packet.uint16(at + 8)) & 0xffff;
    const count = Math.max(0, Math.ceil((span - skipped) / seqStep));
    const range = { type: 'packets' as const, ssrc, firstSeq: packet.uint16(at + 8) + skipped, seqStep };
    if (type === 1) {
      yield { ...range, fates: lossRuns(packet, at + 12, blockEnd, count), reference: 0 };
    } else {
      const reference = packet.uint32(at + 12);
      const length = Math.max(0, Math.min(count, (blockEnd - at - 12) >> 2));
      const fates = Array.from({ length }, (_, i) => (packet.uint32(at + 12 + 4 * i) - reference) | 0);
      yield { ...range, fates, clock: RECEIPT_CLOCK, reference };
    }
  }
}

function lossRuns(packet: Packet, start: number, end: number, count: number): number[] {
  const fates: number[] = [];
  for (let at = start; at + 2 <= end; at += 2) {
    const chunk = packet.uint16(at);
    const isRun = chunk < 0x8000;
    const length = Math.min(isRun ? chunk & 0x3fff : 15, count - fates.length);
    for (let i = 0; i < length; i++) fates.push(chunk & (0x4000 >> (isRun ? 0 : i)) ? UNTIMED : LOST);
  }
  return fates;
}

function* congestionReports(packet: Packet, start: number, end: number): Generator<RtcpReport> {
  const blocksEnd = end - 4;
  const blockBytes = (count: number): number => 8 + 4 * Math.ceil(count / 2);
  const fits = (extra: number): boolean => {
    let at = start;
    while (at + 8 <= blocksEnd) at += blockBytes(packet.uint16(at + 6) + extra);
    return at === blocksEnd;
  };
  // RFC 8888 as published counts one entry short, and its erratum does not. Where both readings fit,
  // the entry in doubt is padding by the erratum, so it counts only if it says "received".
  const extra = [0, 1].find(fits);
  if (extra === undefined) return;
  for (let at = start; at < blocksEnd; at += blockBytes(packet.uint16(at + 6) + extra)) {
    let length = packet.uint16(at + 6) + extra;
    if (length % 2 === 1 && packet.uint16(at + 8 + 2 * length) >= 0x8000) length++;
    const fates = Array.from({ length }, (_, i) => {
      const entry = packet.uint16(at + 8 + 2 * i);
      const ago = entry & 0x1fff;
      return entry < 0x8000 ? LOST : ago >= 0x1ffe ? UNTIMED : -64 * ago;
    });
    const range = { ssrc: packet.int32(at), firstSeq: packet.uint16(at + 4), seqStep: 1 };
    yield { type: 'packets', ...range, fates, clock: CONGESTION_CLOCK, reference: packet.uint32(blocksEnd) };
  }
}

function* transportReport(packet: Packet, start: number, end: number): Generator<RtcpReport> {
  const count = packet.uint16(start + 14);
  // A status is also the length of the packet's arrival delta: none for a missing packet, one byte or two.
  const statuses: number[] = [];
  let at = start + 20;
  for (; statuses.length < count; at += 2) {
    if (at + 2 > end) return;
    const chunk = packet.uint16(at);
    if (chunk < 0x8000) for (let i = chunk & 0x1fff; i > 0; i--) statuses.push(chunk >> 13);
    else if (chunk < 0xc000) for (let shift = 13; shift >= 0; shift--) statuses.push((chunk >> shift) & 1);
    else for (let shift = 12; shift >= 0; shift -= 2) statuses.push((chunk >> shift) & 3);
  }
  let quarterMs = 0;
  const fates = statuses.slice(0, count).map((status) => {
    if (status === 0) return LOST;
    if (status === 3) return UNTIMED;
    at += status;
    if (at > end) return UNTIMED;
    quarterMs += status === 1 ? packet.uint8(at - 1) : (packet.uint16(at - 2) << 16) >> 16;
    return quarterMs / 256;
  });
  const range = { ssrc: packet.int32(start + 8), firstSeq: packet.uint16(start + 12), seqStep: 1 };
  yield {
    type: 'transport',
    ...range,
    fates,
    clock: TRANSPORT_CLOCK,
    reference: packet.uint32(start + 16) >>> 8,
  };
}
