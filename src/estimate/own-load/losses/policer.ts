// A policer drops by its bucket, with no queue behind it.
import { SURE_AMONG_MANY } from '../../significance.js';
import { LEAST_SAMPLES } from '../levels.js';
import { startsLossRun, type Load } from '../load.js';
import { fitBucket, misfitOf, type BucketFit, type Packets } from './bucket-fit.js';
import { contrastEvidence } from './loss-split.js';

/** A bucket that foretells the losses. */
export interface Policing extends BucketFit {
  /** The runs of losses that were tried, and those that began with the bucket empty. */
  runs: number;
  foretold: number;
  /** It was seen full, at the start or after a pause. Otherwise it may be deeper. */
  wasFull: boolean;
  /** The tokens that had to be put right, over the bytes lost. It is 0 for a load alone in a bucket, with exact times. */
  misfitShare: number;
}

/** The fit plays the packets some thousand times, so it takes only this many, around the first loss. */
const MOST_PACKETS = 10_000;
/** A rate and a depth can be chosen to meet any two losses, so two prove nothing. */
const FITTED_RUNS = 2;
/** A path may lose a few packets for other reasons too. */
const LEAST_FORETOLD_SHARE = 0.75;

/** Errors in the send times, and other traffic's tokens, blur "empty" by half a packet and this share of the bucket. */
const EMPTY_SHARE = 0.05;

/** Up to this `misfitShare`, errors in the send times explain it, and no other traffic takes tokens. */
export const EXACT_MISFIT_SHARE = 0.1;

/** The start of the load. The packets that passed long before the first loss are merged, so a deep bucket fits too. */
function openingOf(load: Load): Packets {
  const firstLoss = load.lost.indexOf(1);
  const stride = Math.ceil((2 * firstLoss) / MOST_PACKETS) || 1;
  const merged = Math.floor(firstLoss / stride);
  const skipped = merged * (stride - 1);
  const length = Math.min(load.length - skipped, MOST_PACKETS);
  const [sentSeconds, bytes] = [new Float64Array(length), new Uint32Array(length)];
  for (let i = 0; i < length + skipped; i++) {
    const k = i < merged * stride ? Math.floor(i / stride) : i - skipped;
    sentSeconds[k] = load.sentSeconds[i];
    bytes[k] += load.bytes[i];
  }
  const lost = load.lost.subarray(skipped, skipped + length);
  return { length, sentSeconds, bytes, lost, fullBytes: load.fullBytes };
}

/** In mid-flow, nothing is known of the tokens until the first loss. */
function fromFirstLoss({ sentSeconds, bytes, lost, fullBytes }: Load): Packets {
  const start = Math.max(lost.indexOf(1), 0);
  const end = Math.min(start + MOST_PACKETS, lost.length);
  const columns = { sentSeconds: sentSeconds.subarray(start, end), bytes: bytes.subarray(start, end) };
  return { ...columns, lost: lost.subarray(start, end), length: end - start, fullBytes };
}

/** The bucket that the losses fit; null unless runs of losses begin when it is empty, and seldom otherwise. */
export function policingOf(load: Load, startsFull: boolean): Policing | null {
  const packets = startsFull ? openingOf(load) : fromFirstLoss(load);
  const fit = fitBucket(packets);
  // Where the send times of losses are guessed, the guess itself would fit a bucket of a few packets.
  if (!fit || (!load.showsBursts && fit.depthBytes < LEAST_SAMPLES * load.fullBytes)) return null;
  let [runs, foretold, trials, emptyTrials, lostBytes, wasFull] = [0, 0, 0, 0, 0, startsFull];
  const misfitBytes = misfitOf(packets, fit, (i, tokenBytes) => {
    if (packets.lost[i]) lostBytes += packets.bytes[i];
    wasFull ||= fit.rate * (packets.sentSeconds[i] - packets.sentSeconds[i - 1]) > fit.high.depthBytes;
    if (packets.lost[i - 1]) return;
    const isEmpty = tokenBytes < packets.bytes[i] + packets.fullBytes / 2 + EMPTY_SHARE * fit.depthBytes;
    trials++;
    if (isEmpty) emptyTrials++;
    if (startsLossRun(packets, i)) runs++;
    if (startsLossRun(packets, i) && isEmpty) foretold++;
  });

  if (foretold <= FITTED_RUNS || foretold < LEAST_FORETOLD_SHARE * runs) return null;
  const evidence = contrastEvidence(
    foretold - FITTED_RUNS,
    emptyTrials,
    runs - foretold,
    trials - emptyTrials,
  );
  return evidence > SURE_AMONG_MANY
    ? { ...fit, runs, foretold, wasFull, misfitShare: misfitBytes / lostBytes }
    : null;
}
