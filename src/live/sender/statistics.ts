import { frameBytes } from '../../common/frame-bytes.js';
import type { Warning } from '../../common/warning.js';
import { PLAIN_TRAITS, type ProbeTraits } from '../../probes/flow.js';
import type { Channel } from './channel.js';
import type { Fates } from './ledger.js';
import type { PacingError, PacingErrors } from './pacing-errors.js';
import type { ReflectorKind } from './reply-counter.js';
import { PAIR_PAYLOAD_BYTES, targetText, type Settings } from './settings.js';

/** How a run has gone since its start. `probe --json` prints it under `probing`. */
export interface ProbingStatistics extends Fates {
  target: string;
  protocol: 'stamp' | 'icmp';
  /** This end's times are the kernel's. If not, STAMP runs on Node's sockets and ICMP on the system's `ping`. */
  hasKernelTimes: boolean;
  reflector: ReflectorKind;
  /** Only `queuescope reflect` does. */
  reflectorMarksStalls: boolean;
  reflectorRestarts: number;
  /** Probes from this number on came after the latest restart. */
  lastRestartSeq: number | null;
  spacing: 'poisson' | 'periodic';
  /** Once the run is over: `timed` + `spoiled` + `lost` + `repliesLost` + `leftOut` + those in flight. */
  sent: number;
  /** Close pairs, whose probes count in `sent` and in the fates. */
  pairs: number;
  /** From the first probe to the last. */
  durationSeconds: number;
  askedProbesPerSecond: number;
  /** As achieved, without the pairs; null before the second probe, like the load. */
  probesPerSecond: number | null;
  /** With the UDP, IP and Ethernet headers. */
  probeBytes: number;
  /** On the way out, with the pairs. Most reflectors send as much back. */
  loadBps: number | null;
  pacingError: PacingError | null;
}

/** What a sender counts by itself. The fields are those of the statistics. */
export interface Tally extends Pick<ProbingStatistics, 'sent' | 'pairs' | 'durationSeconds'> {
  pacingErrors: PacingErrors;
}

const FEW_LOSSES = 10;
const NOTABLE_SPOILED_SHARE = 0.1;
const NOTABLE_RATE_SHORTFALL = 0.1;

/** The run so far. */
export function statisticsOf(settings: Settings, channel: Channel, tally: Tally): ProbingStatistics {
  const { ledger, address } = channel;
  const { sent, pairs, durationSeconds } = tally;
  const probeBytes = frameBytes(settings.payloadBytes, address);
  const pairBps = (2 * 8 * frameBytes(PAIR_PAYLOAD_BYTES, address) * pairs) / durationSeconds;
  const probesPerSecond = sent > 1 ? (sent - 2 * pairs - 1) / durationSeconds : null;
  return {
    target: targetText(settings),
    protocol: settings.protocol,
    hasKernelTimes: channel.hasKernelTimes,
    reflector: ledger.reflectorKind,
    reflectorMarksStalls: ledger.isOwnReflector,
    reflectorRestarts: ledger.restarts,
    lastRestartSeq: ledger.lastRestartSeq,
    spacing: settings.spacing,
    sent,
    pairs,
    ...ledger.fates,
    durationSeconds,
    askedProbesPerSecond: settings.probesPerSecond,
    probesPerSecond,
    probeBytes,
    loadBps: probesPerSecond === null ? null : 8 * probeBytes * probesPerSecond + pairBps,
    pacingError: tally.pacingErrors.summary(),
  };
}

/** What the run's probes can and cannot give. */
export function traitsOf(statistics: ProbingStatistics): ProbeTraits {
  const { protocol, hasKernelTimes, reflector, lost, lostAmongLostReplies } = statistics;
  if (protocol === 'icmp') {
    const sendTimes = hasKernelTimes ? 'measured' : 'inferred';
    return { ...PLAIN_TRAITS, delay: 'round-trip', sendTimes, lossDirection: 'mixed', clocks: 'shared' };
  }
  return {
    ...PLAIN_TRAITS,
    lossDirection: reflector === 'stateful' ? 'forward' : 'mixed',
    lossOrder: lostAmongLostReplies > Math.max(lost / 2, FEW_LOSSES) ? 'unknown' : 'known',
  };
}

function fellShortOfRate({ sent, probesPerSecond, askedProbesPerSecond }: ProbingStatistics): boolean {
  // A Poisson count strays by its square root, which is no fault of the sender.
  const allowance = NOTABLE_RATE_SHORTFALL + 3 / Math.sqrt(sent);
  return probesPerSecond !== null && probesPerSecond < askedProbesPerSecond * (1 - allowance);
}

/** What the user should know about a run, beyond the traits of its probes. */
export function probingWarnings(statistics: ProbingStatistics): Warning[] {
  const { reflectorRestarts, leftOut, spoiled, timed, lost, lostAmongLostReplies } = statistics;
  const warnings: Warning[] = [];
  const warn = (code: string, message: string): void => void warnings.push({ code, message });
  if (statistics.protocol === 'icmp' && !statistics.hasKernelTimes) {
    warn(
      'system-ping',
      "No ICMP socket could be opened, so the system's ping sent the echoes. It rounds the delays, and the send " +
        'times are known to a few milliseconds.',
    );
  }
  if (statistics.protocol !== 'icmp' && !statistics.reflectorMarksStalls) {
    warn(
      'reflector-stalls-unseen',
      'This reflector does not say when it was slow to read a probe, so on a busy host that counts as queueing.',
    );
  }
  if (reflectorRestarts > 0) {
    const times = reflectorRestarts === 1 ? 'once' : `${reflectorRestarts} times`;
    warn(
      'reflector-restarted',
      `The reflector restarted ${times}, or a NAT gave the probes a new port. Its clock may have jumped, ` +
        'so the result is for the longest stretch without a restart.',
    );
  }
  if (leftOut > 0) {
    warn(
      'probes-left-out',
      `${leftOut} probes went unanswered while the far end or the path was down. ` +
        'They say nothing of the buffer, and are left out.',
    );
  }
  if (spoiled > NOTABLE_SPOILED_SHARE * (spoiled + timed)) {
    warn(
      'timestamps-spoiled',
      `${spoiled} of ${spoiled + timed} answered probes have no usable delay, because the sender or the ` +
        'reflector was kept waiting for a core, or the reflector gave no time. A quieter host would help.',
    );
  }
  if (lostAmongLostReplies > 0) {
    warn(
      'losses-among-lost-replies',
      `${lostAmongLostReplies} of the ${lost} lost probes fell among lost replies. ` +
        'Their number is exact, but which probes they were is a guess.',
    );
  }
  if (fellShortOfRate(statistics)) {
    const achieved = Math.round(statistics.probesPerSecond ?? 0);
    warn(
      'rate-not-reached',
      `Only ${achieved} of ${statistics.askedProbesPerSecond} probes a second were sent.`,
    );
  }
  return warnings;
}
