// Conditions that the estimate has recognised and allowed for, in words.
import type { Warning } from '../common/warning.js';
import { quantileOf } from '../numerics/order.js';
import type { ProbeTraits } from '../probes/flow.js';

import type { Losses } from './buffer/losses.js';
import type { Waits } from './delay/waits.js';
import { loadChangeSeconds } from './load/load-change.js';
import type { Spacing } from './spacing.js';

type Condition = [applies: boolean, code: string, message: string];

const applying = (conditions: Condition[]): Warning[] =>
  conditions.filter(([applies]) => applies).map(([, code, message]) => ({ code, message }));

const inMs = (seconds: number): string => `${+(1e3 * seconds).toPrecision(3)} ms`;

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

function clockWarnings({
  steps,
  base,
  baseAdvice,
  sentSeconds,
  resolutionSeconds,
  sortedSeconds,
}: Waits): Warning[] {
  const described = steps
    .slice(0, 3)
    .map(
      ({ at, seconds }) =>
        `${seconds > 0 ? '+' : ''}${inMs(seconds)} at ${(sentSeconds[at] - sentSeconds[0]).toFixed(1)} s`,
    );
  return applying([
    [
      steps.length > 0,
      'delay-step',
      `The base delay jumped (${described.join(', ')}${steps.length > 3 ? ', …' : ''}): a clock step or a route change. ` +
        'Each stretch has its own base delay; if the bottleneck changed too, analyze them apart.',
    ],
    [
      Math.abs(base.driftPpm) >= 1,
      'clock-drift',
      `The clocks drift apart by ${base.driftPpm.toFixed(1)} ppm, which was taken out.`,
    ],
    [
      resolutionSeconds >= 1e-4 && resolutionSeconds > 0.01 * quantileOf(sortedSeconds, 0.99),
      'coarse-timestamps',
      `The delays are recorded in steps of up to ${inMs(resolutionSeconds)}, and the intervals are wider for it.`,
    ],
    [baseAdvice !== null, 'queue-never-empty', baseAdvice ?? ''],
    [
      base.source === 'remembered',
      'base-delay-remembered',
      'The queue did not empty in this window, so waits are measured from the base delay seen earlier.',
    ],
  ]);
}

export function conditionWarnings(
  waits: Waits,
  spacing: Spacing,
  { cause, nonOverflowShare }: Losses,
): Warning[] {
  const changeSeconds = loadChangeSeconds(waits);
  const randomShare = nonOverflowShare.value ?? 0;
  return [
    ...clockWarnings(waits),
    ...applying([
      [
        cause === 'none' || cause === 'random',
        'no-overflow',
        'The buffer was not seen to overflow. Probe while the link is loaded.',
      ],
      [
        cause === 'unclear',
        'loss-cause-unclear',
        'The losses cannot be tied to a full queue. Probe faster or for longer, while the link is loaded.',
      ],
      [
        (nonOverflowShare.low ?? 0) > 0.03,
        'random-loss',
        `About ${(100 * randomShare).toFixed(0)} % of the losses came while the queue had room, and were left out. Look for a noisy link, a policer or an outage.`,
      ],
      [
        cause === 'early-drop',
        'early-drop',
        'The queue drops packets well below its longest waits, as RED and CoDel do.',
      ],
      [
        changeSeconds !== null,
        'load-changed',
        `The load changed about ${changeSeconds?.toFixed(0)} s into the trace. Rates and waits are averages over all of it; analyze the parts apart to see each.`,
      ],
      [
        spacing === 'bursty',
        'bursty-probes',
        'The probes come in bursts and queue behind each other, so the waits and losses are partly their own.',
      ],
    ]),
  ];
}
