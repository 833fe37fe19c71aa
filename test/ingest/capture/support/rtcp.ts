import { join, ntp, padToWord, SSRC, u16, u32 } from './packets.js';

const REPORTER = u32(0x0badcafe);

function rtcp(type: number, count: number, body: Buffer) {
  const words = padToWord(body);
  return join([0x80 + count, type], u16(words.length / 4), words);
}

export const senderReport = (seconds: number) =>
  rtcp(200, 0, join(u32(SSRC), ntp(seconds), Buffer.alloc(12)));

export function receiverReport({
  fraction = 0,
  totalLost = 0,
  highestSeq = 0,
  reportSeconds = NaN,
  heldSeconds = 0,
}) {
  const lastReport = Number.isNaN(reportSeconds) ? u32(0) : ntp(reportSeconds).slice(2, 6);
  const loss = [Math.floor(fraction * 256), ...u32(totalLost).slice(1)];
  const delay = u32(Math.round(heldSeconds * 65536));
  return rtcp(201, 1, join(REPORTER, u32(SSRC), loss, u32(highestSeq), u32(0), lastReport, delay));
}

function extendedReport(type: number, thinning: number, firstSeq: number, endSeq: number, entries: number[]) {
  const block = padToWord(join(u32(SSRC), u16(firstSeq), u16(endSeq), entries));
  return rtcp(207, 0, join(REPORTER, [type, thinning], u16(block.length / 4), block));
}

function groupsOf<T>(size: number, items: T[]) {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) =>
    items.slice(i * size, (i + 1) * size),
  );
}

/** With thinning, `arrived` holds only the packets that are reported. */
export function lossRuns(firstSeq: number, endSeq: number, arrived: boolean[], thinning = 0) {
  const chunks = groupsOf(15, arrived).map((flags) =>
    flags.every((flag) => flag === flags[0])
      ? (flags[0] ? 0x4000 : 0) + flags.length
      : flags.reduce((bits, flag, i) => bits | (Number(flag) << (14 - i)), 0x8000),
  );
  return extendedReport(1, thinning, firstSeq, endSeq, chunks.flatMap(u16));
}

export const receiptTimes = (firstSeq: number, ticks: number[]) =>
  extendedReport(3, 0, firstSeq, firstSeq + ticks.length, ticks.flatMap(u32));

/** `arrivals` are seconds on the receiver's clock, or null. */
export function transportFeedback(firstSeq: number, arrivals: (number | null)[]) {
  const reference = Math.floor((arrivals.find((seconds) => seconds !== null) ?? 0) / 0.064);
  const deltas: number[] = [];
  let last = reference * 256;
  const statuses = arrivals.map((seconds) => {
    if (seconds === null) return 0;
    const delta = Math.round(seconds * 4000) - last;
    last += delta;
    const isSmall = delta >= 0 && delta < 256;
    deltas.push(...(isSmall ? [delta] : u16(delta)));
    return isSmall ? 1 : 2;
  });
  const pack = (group: number[], bits: number) =>
    group.reduce((chunk, status, i) => chunk | (status << (14 - bits * (i + 1))), 0);
  const chunks = groupsOf(14, statuses).flatMap((group) => {
    if (group.every((status) => status === group[0])) return [(group[0] << 13) + group.length];
    return group.includes(2)
      ? groupsOf(7, group).map((half) => 0xc000 | pack(half, 2))
      : [0x8000 | pack(group, 1)];
  });
  const header = [...u16(firstSeq), ...u16(arrivals.length), ...u32(reference << 8)];
  return rtcp(205, 15, join(REPORTER, u32(SSRC), header, chunks.flatMap(u16), deltas));
}

/** RFC 8888. As first published, its count is one less than the number of entries. */
export function congestionFeedback(
  firstSeq: number,
  arrivals: (number | null)[],
  nowSeconds: number,
  countsShort: boolean,
) {
  const entries = arrivals.flatMap((seconds) =>
    u16(seconds === null ? 0 : 0x8000 + Math.round((nowSeconds - seconds) * 1024)),
  );
  const block = padToWord(
    join(u32(SSRC), u16(firstSeq), u16(arrivals.length - Number(countsShort)), entries),
  );
  return rtcp(205, 11, join(REPORTER, block, ntp(nowSeconds).slice(2, 6)));
}
