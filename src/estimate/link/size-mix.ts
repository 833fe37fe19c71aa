// Cross traffic of a few sizes: each size is a peak of its own in the gaps, and other peaks are their sums.
import { FULL_PACKET_BYTES } from '../../common/frame-bytes.js';
import { countUpTo, quantileOf, selected, sortedCopy, sortedSample } from '../../numerics/order.js';
import type { BusyGaps } from './busy-gaps.js';

/** One size of cross packet. */
export interface SizeShare {
  bytes: number;
  /** Of the cross packets. */
  share: number;
}

/** The sizes that make up the gaps. */
export interface SizeMix {
  sizes: SizeShare[];
  /** The likeliest number of packets in so many bytes; 0 where the sizes do not add up to it. */
  packetsIn: (bytes: number) => number;
  /** How many packets the shares rest on. */
  packetsSeen: number;
}

/** A bare IP header. */
const MIN_PACKET_BYTES = 20;
/** A full packet, with room for the error in the capacity. */
const MAX_PACKET_BYTES = FULL_PACKET_BYTES + 86;
/** With more sizes, some sum would explain any gap. */
const MAX_SIZES = 6;
/** Five full packets; longer gaps have too many sums to tell apart. */
const TABLE_BYTES = 8000;
/** Enough pairs to find a size that one packet in fifty has. */
const MIN_CLOSE_PAIRS = 400;
const MIN_SHARE = 0.02;
/** Minus the logarithm of the likelihood: of one more packet in a gap, and of the least likely sum for each full packet. */
const COST = { packet: 0.3, most: 9 };
/** A mix that leaves over a fifth of the gaps unexplained has missed a size. */
const MIN_EXPLAINED_SHARE = 0.8;
/** A total matches a sum within so many tolerances. */
const MATCH_TOLERANCES = 1.5;
/** Sizes under so many tolerances would add up to anything. */
const MIN_SIZE_TOLERANCES = 4 * MATCH_TOLERANCES;

/** The cross bytes between close pairs. They are picked by send gap: picking by bytes would favour small packets. */
function bytesBetweenClosePairs(
  gaps: BusyGaps,
  crossBytes: (gapSeconds: number) => number,
  longestSeconds: number,
): Float64Array {
  const sendGaps = sortedSample(gaps.sendGapSeconds, MIN_CLOSE_PAIRS);
  const longestSendGap = Math.max(longestSeconds, quantileOf(sendGaps, MIN_CLOSE_PAIRS / gaps.length));
  const isClose = (i: number): boolean => gaps.isCertain[i] === 1 && gaps.sendGapSeconds[i] <= longestSendGap;
  return sortedCopy(selected(gaps.departureGapSeconds, isClose).map(crossBytes));
}

/**
 * The peaks that are taller than sums of smaller packets can explain. Between Poisson probes the number of
 * packets is about geometric, so each one multiplies the count of gaps by a fixed factor.
 */
function elementarySizes(
  peakBytes: number[],
  sortedBytes: Float64Array,
  toleranceBytes: number,
): SizeShare[] {
  const countAt = (bytes: number): number =>
    countUpTo(sortedBytes, bytes + MATCH_TOLERANCES * toleranceBytes) -
    countUpTo(sortedBytes, bytes - MATCH_TOLERANCES * toleranceBytes);
  const emptyGaps = Math.max(countAt(0), 1);
  const found: { bytes: number; count: number; isBatch: boolean }[] = [];
  for (const bytes of peakBytes.filter((size) => size >= MIN_PACKET_BYTES && size <= MAX_PACKET_BYTES)) {
    const explained = found.reduce(
      (sum, part) => sum + (part.count / emptyGaps) * countAt(bytes - part.bytes),
      0,
    );
    const count = countAt(bytes) - explained;
    // TCP sends in pairs, so twice a size is no size of its own, however tall its peak.
    const isBatch = found.some((part) => Math.abs(bytes - 2 * part.bytes) <= 2 * toleranceBytes);
    // Half as many again as the sums explain, and two standard deviations beyond.
    if (count > explained / 2 + 2 * Math.sqrt(explained)) found.push({ bytes, count, isBatch });
  }
  const tallest = found
    .filter(({ isBatch }) => !isBatch)
    .sort((a, b) => b.count - a.count)
    .slice(0, MAX_SIZES);
  const total = tallest.reduce((sum, { count }) => sum + count, 0);
  return tallest.map(({ bytes, count }) => ({ bytes: Math.round(bytes), share: count / total }));
}

/** For each total, the last size of the likeliest sum that makes it (−1 if none does), and that sum's cost. */
function likeliestSums(sizes: SizeShare[]): { lastSize: Int8Array; cost: Float64Array; packets: Uint8Array } {
  const cost = new Float64Array(TABLE_BYTES).fill(Infinity);
  const lastSize = new Int8Array(TABLE_BYTES).fill(-1);
  const packets = new Uint8Array(TABLE_BYTES);
  cost[0] = 0;
  sizes.forEach(({ bytes, share }, k) => {
    const packetCost = COST.packet - Math.log(share);
    for (let total = bytes; total < TABLE_BYTES; total++) {
      if (cost[total - bytes] + packetCost >= cost[total]) continue;
      cost[total] = cost[total - bytes] + packetCost;
      lastSize[total] = k;
      packets[total] = Math.min(packets[total - bytes] + 1, 255);
    }
  });
  return { lastSize, cost, packets };
}

/** For each measured total, the likeliest exact total within reach; −1 if there is none. */
function nearestSums(cost: Float64Array, reachBytes: number, largestBytes: number): Int16Array {
  const nearest = new Int16Array(TABLE_BYTES).fill(-1);
  for (let total = 0; total < TABLE_BYTES; total++) {
    // Enough small packets add up to anything, so a far-fetched sum explains nothing.
    if (cost[total] > COST.most * (1 + total / largestBytes)) continue;
    for (
      let near = Math.max(total - reachBytes, 0);
      near <= Math.min(total + reachBytes, TABLE_BYTES - 1);
      near++
    ) {
      if (nearest[near] < 0 || cost[total] < cost[nearest[near]]) nearest[near] = total;
    }
  }
  return nearest;
}

/** Null if no few sizes explain the gaps. */
export function sizeMixOf(
  gaps: BusyGaps,
  probeServiceSeconds: number,
  bytesPerSecond: number,
): SizeMix | null {
  const crossBytes = (gapSeconds: number): number => (gapSeconds - probeServiceSeconds) * bytesPerSecond;
  const toleranceBytes = Math.max(gaps.toleranceSeconds * bytesPerSecond, 1);
  const sortedBytes = bytesBetweenClosePairs(gaps, crossBytes, MAX_PACKET_BYTES / bytesPerSecond);
  const candidates = elementarySizes(
    gaps.peaks.map(({ centre }) => crossBytes(centre)),
    sortedBytes,
    toleranceBytes,
  );
  if (candidates.length === 0 || candidates.some(({ bytes }) => bytes < MIN_SIZE_TOLERANCES * toleranceBytes))
    return null;
  const { lastSize, cost, packets } = likeliestSums(candidates);
  const largestBytes = Math.max(...candidates.map(({ bytes }) => bytes));
  const nearest = nearestSums(cost, Math.ceil(MATCH_TOLERANCES * toleranceBytes), largestBytes);

  const counts = candidates.map(() => 0);
  const largest = candidates.findIndex(({ bytes }) => bytes === largestBytes);
  let [tried, explained] = [0, 0];
  for (const measuredBytes of sortedBytes.subarray(countUpTo(sortedBytes, 2 * toleranceBytes))) {
    // What lies beyond the table is a burst, and bursts are of full packets.
    const burstPackets = Math.max(Math.ceil((measuredBytes + 1 - TABLE_BYTES) / largestBytes), 0);
    const bytes = Math.round(measuredBytes - burstPackets * largestBytes);
    tried++;
    if (nearest[bytes] > 0) counts[largest] += burstPackets;
    if (nearest[bytes] > 0) explained++;
    for (let left = nearest[bytes]; left > 0; left -= candidates[lastSize[left]].bytes)
      counts[lastSize[left]]++;
  }
  if (explained === 0 || explained < MIN_EXPLAINED_SHARE * tried) return null;
  const packetsSeen = counts.reduce((sum, count) => sum + count);
  const common = candidates
    .map(({ bytes }, k) => ({ bytes, share: counts[k] / packetsSeen }))
    .filter(({ share }) => share >= MIN_SHARE);
  const total = common.reduce((sum, { share }) => sum + share, 0);
  return {
    sizes: common.map(({ bytes, share }) => ({ bytes, share: share / total })),
    packetsIn: (bytes) => (nearest[bytes] > 0 ? packets[nearest[bytes]] : 0),
    packetsSeen,
  };
}
