// A plain TCP through a drop-tail link, which knows what became of every segment. It uses nothing from the readers.
import { Random } from '../../../../src/numerics/random.js';
import { at, byTime, pcap, type Frame } from './files.js';
import { BACK, OUT } from './packets.js';
import { ACK, SYN, tcp, type Header } from './segments.js';

const DEFAULTS = {
  segments: 400,
  windowSegments: 30,
  bufferSegments: 15,
  /** Each way. The link is halfway, and the capture `middle` just ahead of it. */
  delaySeconds: 0.02,
  serviceSeconds: 0.003,
  lossShare: 0,
  hasStamps: true,
  hasSack: true,
  tickSeconds: 0.001,
  /** How many segments the receiver waits for, for 40 ms at most. */
  ackEvery: 2,
  firstSeq: 1000,
  firstStamp: 77_000,
  mss: 1460,
  out: OUT,
  back: BACK,
  seed: 1,
};

export interface Sending {
  segment: number;
  sent: number;
  /** NaN if it was lost. */
  arrived: number;
}

export function transfer(settings: Partial<typeof DEFAULTS> = {}) {
  const { delaySeconds, serviceSeconds, hasStamps, firstSeq, mss, out, back, ...rest } = {
    ...DEFAULTS,
    ...settings,
  };
  const random = new Random(rest.seed);
  const dataBytes = mss - (hasStamps ? 12 : 0);
  const seqOf = (segment: number) => firstSeq + segment * dataBytes;
  const [sender, middle, receiver]: Frame[][] = [[], [], []];
  const sendings: Sending[] = [];
  const events: { seconds: number; run: () => void }[] = [];
  let now = 1;
  const after = (seconds: number, run: () => void) => events.push({ seconds: now + seconds, run });
  const stampsOf = (echo: number): Header['stamps'] =>
    hasStamps ? [rest.firstStamp + Math.floor(now / rest.tickSeconds), echo] : undefined;

  /** Records a packet at each place that it reaches. */
  function carry(header: Header, addressing: typeof OUT, takesSeconds: number, arrive: () => void) {
    const places = addressing === out ? [sender, middle, receiver] : [receiver, middle, sender];
    [0, delaySeconds / 2, takesSeconds].forEach((seconds, hop) => {
      if (seconds >= 0) places[hop].push(at(now + seconds, tcp(header, { ...addressing, ttl: 64 - hop })));
    });
    if (takesSeconds >= 0) after(takesSeconds, arrive);
  }

  const held = new Set<number>();
  let [expected, unacked, recentStamp] = [0, 0, 0];
  function runAround(segment: number): [number, number] {
    let [start, end] = [segment, segment + 1];
    while (held.has(start - 1)) start--;
    while (held.has(end)) end++;
    return [start, end];
  }
  function sendAck(runs: [number, number][] = []) {
    unacked = 0;
    const blocks = rest.hasSack
      ? runs.map(([start, end]): [number, number] => [seqOf(start), seqOf(end)])
      : [];
    const [next, stamps] = [expected, stampsOf(recentStamp)];
    carry({ ack: seqOf(next), blocks, stamps }, back, delaySeconds, () => takeAck(next, stamps?.[0] ?? 0));
  }
  function receive(segment: number, stamp: number) {
    if (segment < expected || held.has(segment))
      return sendAck([[segment, segment + 1], ...(segment < expected ? [] : [runAround(segment)])]);
    if (segment > expected) return sendAck([runAround(held.add(segment) && segment)]);
    if (unacked++ === 0) recentStamp = stamp;
    const fillsHole = held.size > 0;
    for (expected++; held.delete(expected);) expected++;
    if (fillsHole || unacked >= rest.ackEvery) return sendAck();
    const waitingFor = expected;
    after(0.04, () => unacked > 0 && expected === waitingFor && sendAck());
  }

  let [nextNew, acked, duplicates, recoverTo, echo, linkFreeSeconds, sends] = [0, 0, 0, 0, 0, 0, 0];
  function send(segment: number) {
    now += 1e-5;
    const waitSeconds = Math.max(linkFreeSeconds - now, 0);
    const isLost =
      waitSeconds > rest.bufferSegments * serviceSeconds || random.below(1e6) < 1e6 * rest.lossShare;
    if (!isLost) linkFreeSeconds = now + waitSeconds + serviceSeconds;
    const takesSeconds = isLost ? NaN : waitSeconds + serviceSeconds + delaySeconds;
    sendings.push({ segment, sent: now, arrived: now + takesSeconds });
    const stamps = stampsOf(echo);
    carry({ seq: seqOf(segment), dataBytes, stamps }, out, takesSeconds, () =>
      receive(segment, stamps?.[0] ?? 0),
    );
    const count = ++sends;
    after(0.4, () => count === sends && acked < rest.segments && send(acked));
  }
  function takeAck(next: number, stamp: number) {
    echo = stamp;
    duplicates = next > acked ? 0 : duplicates + 1;
    const isPartial = next > acked && next < recoverTo;
    acked = next;
    if (duplicates === 3 && acked >= recoverTo && acked < nextNew) {
      recoverTo = nextNew;
      send(acked);
    } else if (isPartial) send(acked);
    while (nextNew < Math.min(acked + Math.min(rest.windowSegments, 10 + acked), rest.segments))
      send(nextNew++);
  }

  const greeting = { mss, windowShift: 7, stamps: stampsOf(0) };
  carry({ ...greeting, seq: firstSeq - 1, flags: SYN }, out, delaySeconds, () =>
    carry({ ...greeting, seq: -1, ack: firstSeq, flags: SYN | ACK }, back, delaySeconds, () => {
      carry({ seq: firstSeq, stamps: stampsOf(0) }, out, delaySeconds, () => {});
      takeAck(0, 0);
    }),
  );
  while (events.length > 0) {
    const { seconds, run } = events.sort((a, b) => b.seconds - a.seconds).pop()!;
    now = Math.max(now, seconds);
    run();
  }
  return { sender: byTime(sender), middle: byTime(middle), receiver: byTime(receiver), sendings };
}

export const headersOf = (frames: Frame[], options = {}) =>
  pcap(byTime(frames), { snapBytes: 128, ...options });
