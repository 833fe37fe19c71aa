// Cross traffic of a few sizes: each size is a peak of its own in the gaps, and other peaks are their sums.
import { quantileOf, sortedSample } from '../../numerics/order.js';
import type { BusyGaps } from './busy-gaps.js';

export interface SizeShare {
  bytes: number;
  /** Of the cross packets. */
  share: number;
}

export interface SizeMix {
  sizes: SizeShare[];
  /** The likeliest number of packets in so many bytes; 0 where the sizes do not add up to it. */
  packetsIn: Uint8Array;
  /** How many packets the shares rest on. */
  packetsSeen: number;
}

const MIN_PACKET_BYTES = 20;
const MAX_PACKET_BYTES = 1600;
const MAX_SIZES = 6;
const TABLE_BYTES = 8000;
const MIN_SHARE = 0.02;
const MIN_EXPLAINED_SHARE = 0.8;

function elementarySizes(peaks: { bytes: number; count: number }[], toleranceBytes: number): SizeShare[] {
  const countAt = (bytes: number): number =>
    peaks.find((peak) => Math.abs(peak.bytes - bytes) <= 2 * toleranceBytes)?.count ?? 0;
  const found: { bytes: number; count: number }[] = [];
  for (const peak of peaks.filter(({ bytes }) => bytes >= MIN_PACKET_BYTES && bytes <= MAX_PACKET_BYTES)) {
    // TCP sends in pairs, so twice a size is a sum however tall its peak.
    const isSum = found.some(
      ({ bytes }) =>
        Math.abs(peak.bytes - 2 * bytes) <= 2 * toleranceBytes ||
        countAt(peak.bytes - bytes) >= 0.3 * peak.count,
    );
    if (!isSum) found.push(peak);
  }
  const tallest = found.sort((a, b) => b.count - a.count).slice(0, MAX_SIZES);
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
    const packetCost = 0.3 - Math.log(share);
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
function nearestSums(cost: Float64Array, reachBytes: number): Int16Array {
  const nearest = new Int16Array(TABLE_BYTES).fill(-1);
  for (let total = 0; total < TABLE_BYTES; total++) {
    if (cost[total] === Infinity) continue;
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

export function sizeMixOf(
  gaps: BusyGaps,
  probeServiceSeconds: number,
  bytesPerSecond: number,
): SizeMix | null {
  const crossBytes = (gapSeconds: number): number => (gapSeconds - probeServiceSeconds) * bytesPerSecond;
  const toleranceBytes = Math.max(gaps.toleranceSeconds * bytesPerSecond, 1);
  const peaks = gaps.peaks.map(({ centre, count }) => ({ bytes: crossBytes(centre), count }));
  const candidates = elementarySizes(peaks, toleranceBytes);
  // Sizes this close to the tolerance would add up to anything.
  if (candidates.length === 0 || candidates.some(({ bytes }) => bytes < 3 * toleranceBytes)) return null;
  const { lastSize, cost, packets } = likeliestSums(candidates);
  const nearest = nearestSums(cost, Math.ceil(1.5 * toleranceBytes));

  // Pairs are picked by their send gap: picking by the bytes between them would favour small packets.
  const largestSeconds = Math.max(...candidates.map(({ bytes }) => bytes)) / bytesPerSecond;
  const longestSendGap = Math.max(
    1.5 * largestSeconds,
    quantileOf(sortedSample(gaps.sendGapSeconds, 400), 200 / gaps.length),
  );
  const counts = candidates.map(() => 0);
  let [tried, explained] = [0, 0];
  for (let i = 0; i < gaps.length; i++) {
    const bytes = Math.round(crossBytes(gaps.departureGapSeconds[i]));
    if (gaps.sendGapSeconds[i] > longestSendGap || bytes <= 2 * toleranceBytes || bytes >= TABLE_BYTES)
      continue;
    tried++;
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
    packetsIn: packets.map((_, bytes) => (nearest[bytes] > 0 ? packets[nearest[bytes]] : 0)),
    packetsSeen,
  };
}
