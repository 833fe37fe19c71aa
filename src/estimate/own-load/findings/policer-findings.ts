// What to say of a policer.
import type { ProbeFlow } from '../../../probes/flow.js';
import { atLeast, estimated, unknown } from '../../figure.js';
import type { Findings } from '../../findings.js';
import type { Figure } from '../../report.js';
import type { Stretch } from '../filling.js';
import { FRAMING_SHARE } from '../levels.js';
import type { Load } from '../load.js';
import { EXACT_MISFIT_SHARE, type Policing } from '../losses/policer.js';
import { LULL_SECONDS, periodsOf, waitWithin } from './load-periods.js';
import { SHARE_WARNING } from './traffic-figures.js';

/** An interval whose ends are further apart than this ratio makes no estimate, only a bound. */
const WIDEST_RATIO = 2;

/** From loss to loss, for as long as the sender did not rest: between its losses TCP still feels for the limit. */
function policedStretchesOf({ length, sentSeconds, lost }: Load): Stretch[] {
  const stretches: Stretch[] = [];
  let open: Stretch | undefined;
  for (let i = 0; i < length; i++) {
    if (sentSeconds[i] - sentSeconds[i - 1] >= LULL_SECONDS) open = undefined;
    if (!lost[i]) continue;
    if (open) open[1] = sentSeconds[i];
    else stretches.push((open = [sentSeconds[i], sentSeconds[i]]));
  }
  return stretches;
}

/** The findings for a load that a policer held. */
export function policerFindings(flow: ProbeFlow, load: Load, policing: Policing): Findings {
  const { rate, depthBytes, low, high, runs, foretold, wasFull } = policing;
  const capacityBps: Figure =
    high.rate > WIDEST_RATIO * low.rate
      ? atLeast(
          8 * low.rate,
          'The bucket refilled between the bursts, which hides its rate. Run queuescope check.',
        )
      : estimated(8 * rate, 8 * low.rate * (1 - FRAMING_SHARE), 8 * high.rate * (1 + FRAMING_SHARE));
  const burstBytes: Figure = wasFull
    ? estimated(
        depthBytes,
        low.depthBytes * (1 - FRAMING_SHARE) - load.fullBytes,
        high.depthBytes * (1 + FRAMING_SHARE) + load.fullBytes,
      )
    : atLeast(low.depthBytes, 'The bucket was never seen full. Capture a transfer from its start.');
  const loaded = policedStretchesOf(load);
  const unseen = unknown('A policer delays nothing, so traffic that shares it does not show.');
  const evidence = `${foretold} of ${runs} runs of losses began just as a token bucket ran dry, with no queue behind them.`;
  return {
    link: { kind: 'constant', capacityBps, burstBytes },
    policing: { evidence },
    doubt: { evidence },
    heldSeconds: 0,
    figures: {
      crossCarriedBps: unseen,
      crossOfferedBps: unseen,
      availableBps: capacityBps,
      meanPacketBytes: unseen,
      loadedWaitSeconds: waitWithin(load, loaded, 0.5),
      nonOverflowLossShare: unknown('A policer has no buffer to overflow.'),
    },
    periods: periodsOf(flow.probes, load, loaded, unseen),
    warnings: policing.misfitShare > EXACT_MISFIT_SHARE ? [SHARE_WARNING] : [],
  };
}
