import { at, type Frame } from './files.js';
import { departures, FIRST_SEQ, hasArrived, type Journey } from './journeys.js';
import { BACK, OUT, rtp, u16, udp } from './packets.js';
import { receiverReport, senderReport, transportFeedback } from './rtcp.js';

export const RETURN_SECONDS = 0.005;
const RECEIVER_CLOCK_SECONDS = 4321;
const FIRST_TRANSPORT_SEQ = 65_000;

export const arrivalAt = (journey: Journey) =>
  hasArrived(journey) ? RECEIVER_CLOCK_SECONDS + journey.sent + journey.delay : null;

/** A report on each group of packets, as the sender's capture sees it come back. */
export function reportsOn(
  all: Journey[],
  groupSize: number,
  build: (group: Journey[], seconds: number) => Buffer,
) {
  const frames: Frame[] = [];
  for (let start = 0; start < all.length; start += groupSize) {
    const group = all.slice(start, start + groupSize);
    const seconds = group.at(-1)!.sent + 0.05;
    frames.push(at(seconds + RETURN_SECONDS, udp(build(group, RECEIVER_CLOCK_SECONDS + seconds), BACK)));
  }
  return frames;
}

/** Each sender report follows a packet through the queue, and is answered at the end of its group. */
export function senderAndReceiverReports(all: Journey[], groupSize: number, lostBefore = 0) {
  const senderReports: Frame[] = [];
  let totalLost = lostBefore;
  const answers = reportsOn(all, groupSize, (group, nowSeconds) => {
    const followed = group.slice(groupSize / 2).find(hasArrived)!;
    const reportSeconds = followed.sent + 1e-6;
    senderReports.push(at(reportSeconds, udp(senderReport(reportSeconds), OUT)));
    const lost = group.length - group.filter(hasArrived).length;
    totalLost += lost;
    const heldSeconds = nowSeconds - arrivalAt(followed)!;
    const highestSeq = FIRST_SEQ + group.at(-1)!.index;
    return receiverReport({
      fraction: lost / group.length,
      totalLost,
      highestSeq,
      reportSeconds,
      heldSeconds,
    });
  });
  return [...senderReports, ...answers];
}

/** Packets take turns among `streams` SSRCs. Extension 1 is a two-byte constant, and 5 the transport-wide number. */
export function webRtcCall(all: Journey[], streams = 1) {
  const media = departures(all, ({ index, sent }) => {
    const extension = [0x11, 0x61, 0x30, 0x51, ...u16(FIRST_TRANSPORT_SEQ + index)];
    const details = { ssrc: 0x1234abcd + (index % streams), type: 96, extension };
    return udp(rtp(Math.floor(index / streams), Math.round(sent * 90_000), details));
  });
  const feedback = reportsOn(all, 30, (group) =>
    transportFeedback(FIRST_TRANSPORT_SEQ + group[0].index, group.map(arrivalAt)),
  );
  return { media, feedback };
}
