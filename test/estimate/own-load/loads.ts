// Small loads with known answers. A packet is 1000 bytes, so at a million bytes a second it takes 1 ms.
import { departuresOf } from '../../../src/estimate/own-load/link/departures.js';
import type { Service } from '../../../src/estimate/own-load/link/service.js';
import type { Load } from '../../../src/estimate/own-load/load.js';
import { allocateBatch, type ProbeBatch } from '../../../src/probes/batch.js';
import { flowOf, PLAIN_TRAITS, type ProbeFlow } from '../../../src/probes/flow.js';
import type { TransferFacts } from '../../../src/probes/transfer.js';

/** In place of a wait. */
export const LOST = NaN;
export const UNTIMED = Infinity;

/** When a packet was sent and how long it waited, in ms. */
export type Row = [number, number];

export const range = (count: number) => Array.from({ length: count }, (_, i) => i);
/** Send times in ms: `count` bursts of `size` packets, `gapMs` apart. */
export const paced = (count: number, gapMs: number, startMs = 0, size = 1) =>
  range(count * size).map((i) => startMs + gapMs * Math.floor(i / size));

export function loadFrom(rows: Row[], changes: Partial<Load> = {}): Load {
  return {
    length: rows.length,
    sentSeconds: Float64Array.from(rows, ([sent]) => sent / 1000),
    bytes: Uint32Array.from(rows, () => 1000),
    lost: Uint8Array.from(rows, ([, wait]) => Number(Number.isNaN(wait))),
    waitSeconds: Float64Array.from(rows, ([, wait]) => (wait === UNTIMED ? NaN : wait / 1000)),
    fullBytes: 1000,
    noiseSeconds: 0.001,
    showsBursts: true,
    isClocked: true,
    ...changes,
  };
}

export const departuresFrom = (rows: Row[]) => departuresOf(loadFrom(rows), false);

interface Link {
  /** A packet's time on the link, which may depend on when it leaves. */
  packetMs?: number | ((atMs: number) => number);
  /** A packet that would wait longer is dropped. */
  limitMs?: number;
  /** The head start of a shaper, in ms of the link. */
  bucketMs?: number;
  drops?: (i: number, waitMs: number) => boolean;
}

/** Lindley's recursion. */
export function throughQueue(sentMs: number[], link: Link = {}): Row[] {
  const { packetMs = 1, limitMs = Infinity, bucketMs = 0, drops } = link;
  let freeMs = -Infinity;
  return sentMs.map((sent, i) => {
    freeMs = Math.max(freeMs, sent - bucketMs);
    const wait = Math.max(freeMs - sent, 0);
    if (wait > limitMs + 1e-9 || drops?.(i, wait)) return [sent, LOST];
    freeMs += typeof packetMs === 'number' ? packetMs : packetMs(freeMs);
    return [sent, wait];
  });
}

/** A token bucket of `packets`, which gains one each `packetMs`. */
export function throughPolicer(sentMs: number[], packets: number, packetMs = 1): Row[] {
  let tokens = packets;
  return sentMs.map((sent, i) => {
    tokens = Math.min(tokens + (sent - (sentMs[i - 1] ?? sent)) / packetMs, packets);
    if (tokens < 1) return [sent, LOST];
    tokens--;
    return [sent, 0];
  });
}

/** The rows as probes, on a path whose base delay is `baseMs`. */
export function batchFrom(rows: Row[], bytes = 1000, baseMs = 20): ProbeBatch {
  const batch = allocateBatch(rows.length);
  rows.forEach(([sent, wait], i) => {
    [batch.seq[i], batch.bytes[i]] = [i, bytes];
    [batch.sentSeconds[i], batch.receivedSeconds[i]] = [sent / 1000, (sent + wait + baseMs) / 1000];
  });
  return batch;
}

/** A transfer captured at its sender from the handshake on. */
export function transferFrom(rows: Row[], facts: Partial<TransferFacts> = {}): ProbeFlow {
  const counts = { retransmissions: 0, needlessRetransmissions: 0, timeouts: 0, reordered: 0, uncaptured: 0 };
  return flowOf(batchFrom(rows), {
    traits: { ...PLAIN_TRAITS, delay: 'round-trip', clocks: 'shared', load: 'tcp' },
    transfer: {
      ...counts,
      place: 'sender',
      connections: 1,
      ecnMarks: 0,
      activeSeconds: 10,
      receiverLimitedSeconds: 0,
      applicationLimitedSeconds: 0,
      receiveWindowBytes: 64_000,
      handshakeSeconds: 0.02,
      ...facts,
    },
  });
}

export const checkFrom = (rows: Row[], companion?: Row[]): ProbeFlow =>
  flowOf(batchFrom(rows), {
    traits: { ...PLAIN_TRAITS, load: 'check' },
    companion: companion && batchFrom(companion, 100),
  });

export const SERVICE: Service = {
  kind: 'constant',
  rate: 1e6,
  rateMargin: 1e4,
  ownRate: 1e6,
  seesOthers: true,
  burstSeconds: 0.001,
};

/** Half a second at half the link's rate, then pairs at 1.25 times it for two seconds. */
export const CALM_THEN_OVERLOAD = [...paced(250, 2), ...paced(1250, 1.6, 500, 2)];

export const inMs = (seconds: ArrayLike<number>) =>
  Array.from(seconds, (value) => Math.round(1e6 * value) / 1000);
