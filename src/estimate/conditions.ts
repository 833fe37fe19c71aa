// Conditions that the estimate has recognised and allowed for, in words.
import { formatSeconds } from '../common/units.js';
import type { Warning } from '../common/warning.js';
import type { ProbeTraits } from '../probes/flow.js';
import { ceilingShiftOf } from './buffer/buffer.js';
import { longWaitOf, type Waits } from './delay/waits.js';
import type { Sight } from './kinds/kind.js';
import type { Verdict } from './kinds/verdict.js';
import type { LossAccount } from './losses/account.js';
import type { Period } from './report.js';
import type { Spacing } from './spacing.js';

/** Less drift than this moves a minute's waits by under 0.1 ms. */
const NOTABLE_DRIFT_PPM = 1;
/** A clock's step is worth a word from this length, and from this share of the long waits. */
const NOTABLE_STEP = { seconds: 1e-4, share: 0.01 };
/** Random loss is worth a word once it is surely this share of the losses. */
const NOTABLE_RANDOM_SHARE = 0.03;
const MOST_STEPS_NAMED = 3;

type Condition = [applies: boolean, code: string, message: string];

const applying = (conditions: Condition[]): Warning[] =>
  conditions.filter(([applies]) => applies).map(([, code, message]) => ({ code, message }));

/** What the input could not give. */
export function inputWarnings({ delay, sendTimes, lossDirection, lossOrder }: ProbeTraits): Warning[] {
  return applying([
    [
      delay === 'round-trip',
      'round-trip',
      'The delays are round trips, so the queue may be in either direction, and waits in both add up.',
    ],
    [
      lossDirection === 'mixed',
      'mixed-loss',
      'Losses on the way out cannot be told from losses on the way back.',
    ],
    [
      sendTimes === 'inferred',
      'send-times-inferred',
      'The send times are inferred, not measured, so any jitter of the sender reads as noise or waiting.',
    ],
    [
      sendTimes === 'nominal',
      'send-times-inferred',
      'The input has no send times, so the probes are taken as evenly spaced, and capacity and packet sizes cannot be inferred.',
    ],
    [
      lossOrder === 'unknown',
      'loss-order-unknown',
      'The input counts the losses but does not say which probes they were, so they cannot be tied to a full queue.',
    ],
  ]);
}

/** What was wrong with the clocks and the probes' spacing. */
export function waitWarnings(waits: Waits, spacing: Spacing): Warning[] {
  const { steps, base, baseAdvice, sentSeconds, resolutionSeconds, tick } = waits;
  const named = steps
    .slice(0, MOST_STEPS_NAMED)
    .map(
      ({ at, seconds }) =>
        `${seconds > 0 ? '+' : ''}${formatSeconds(seconds)} at ${(sentSeconds[at] - sentSeconds[0]).toFixed(1)} s`,
    );
  const step = formatSeconds(resolutionSeconds);
  return applying([
    [
      steps.length > 0,
      'delay-step',
      `The base delay jumped (${named.join(', ')}${steps.length > named.length ? ', …' : ''}): a clock step or a route change. ` +
        'Each stretch has its own base delay; if the bottleneck changed too, pick one with --start and --end.',
    ],
    [
      Math.abs(base.driftPpm) >= NOTABLE_DRIFT_PPM,
      'clock-drift',
      `The clocks drift apart by ${base.driftPpm.toFixed(1)} ppm, which was taken out.`,
    ],
    [
      resolutionSeconds >= NOTABLE_STEP.seconds &&
        (Boolean(tick) || resolutionSeconds > NOTABLE_STEP.share * longWaitOf(waits)),
      'coarse-timestamps',
      tick && !tick.isSendersToo
        ? `The probes arrive on a tick of ${step}: a radio's schedule, or the receiver's clock. The intervals are wider for it.`
        : `The delays are recorded in steps of up to ${step}, and the intervals are wider for it.`,
    ],
    [baseAdvice !== null, 'queue-never-empty', baseAdvice ?? ''],
    [
      base.source === 'remembered',
      'base-delay-remembered',
      'The queue did not empty in this window, so waits are measured from the base delay seen earlier.',
    ],
    [
      spacing === 'bursty',
      'bursty-probes',
      'The probes come in bursts and queue behind each other, so the waits and losses are partly their own.',
    ],
  ]);
}

/** What a capacity is worth, if nothing was seen to fill the link. */
export function capacityWarnings({ link }: Sight, { queue }: Verdict): Warning[] {
  return applying([
    [
      queue === 'none' && link.capacity.status === 'estimated',
      'line-rate',
      "The capacity and the available bandwidth are the line's, which was not seen full. A policer or a shaper may allow much less; queuescope check or a TCP capture would show it.",
    ],
  ]);
}

/** What the losses were, and were not. */
export function lossWarnings(
  { losses }: Sight,
  { cause, nonOverflowShare }: LossAccount,
  verdict: Verdict,
): Warning[] {
  const isUnexplained = !verdict.drops && verdict.queue !== 'fair';
  const shift = cause === 'overflow' ? ceilingShiftOf(losses.highRuns, losses.backlogs.seconds) : 0;
  const isRandom = cause === 'random' || (cause === 'overflow' && losses.roomy.lost > 0);
  return applying([
    [isUnexplained && cause !== 'unclear', 'no-overflow', 'The buffer was not seen to overflow.'],
    [
      isUnexplained && cause === 'unclear',
      'loss-cause-unclear',
      'The losses cannot be tied to a full queue.',
    ],
    [
      isRandom && (nonOverflowShare.low ?? 0) > NOTABLE_RANDOM_SHARE,
      'random-loss',
      `About ${(100 * (nonOverflowShare.value ?? 0)).toFixed(0)} % of the losses came while the queue had room, and were left out. Look for a noisy link or a policer.`,
    ],
    [
      cause === 'early-drop',
      'early-drop',
      'The queue drops packets before it is full, as RED, CoDel and PIE do.',
    ],
    [
      shift > 0,
      'ceiling-changed',
      `The waits at overflows moved by ${Math.round(100 * shift)} % during the trace: the traffic's packet sizes, the link or the route changed. The buffer's interval allows for that.`,
    ],
  ]);
}

/** What the periods mean for the figures of the whole. */
export function periodWarnings(periods: readonly Period[]): Warning[] {
  const lengths = periods.flatMap(({ state, startSeconds, endSeconds }) =>
    state === 'outage' ? endSeconds - startSeconds : [],
  );
  const longest = formatSeconds(
    lengths.reduce((most, seconds) => Math.max(most, seconds), 0),
    2,
  );
  const outages =
    lengths.length === 1 ? `an outage of ${longest}` : `${lengths.length} outages, the longest of ${longest}`;
  const working = periods.filter(({ state }) => state !== 'outage');
  const change = working.find(({ state }) => state !== working[0].state);
  return applying([
    [
      lengths.length > 0,
      'outage',
      `The path had ${outages}. Probes sent meanwhile are left out of the waits and the buffer.`,
    ],
    [
      change !== undefined,
      'load-changed',
      `The load changed about ${change?.startSeconds.toFixed(0)} s into the trace. Rates and wait quantiles are of all of it, and each period has its own.`,
    ],
  ]);
}
