import type { Warning } from '../../../common/warning.js';
import type { ProbeTraits } from '../../../probes/flow.js';
import type { TransferFacts } from '../../../probes/transfer.js';
import type { Path } from './path.js';

/** A few odd packets are to be expected, and are not worth a warning. */
export const NOTABLE_SHARE = 0.02;

function placeWarning(
  { tally }: Path,
  { place }: TransferFacts,
  { sendTimes }: ProbeTraits,
): Warning | undefined {
  const advice = 'Capture at the sender for round trips and every loss, or at both ends for one-way delays.';
  if (place === 'middle') {
    const part = sendTimes === 'measured' ? 'from there to the receiver' : 'from the sender to there';
    const message = `This transfer was captured between its ends, and only the path ${part} is read. Capture at the sender to see all of it.`;
    return { code: 'captured-midway', message };
  }
  if (place === 'receiver') {
    const shown =
      sendTimes === 'inferred'
        ? 'its delays come from TCP timestamps, and a segment that was lost twice counts once'
        : 'without usable TCP timestamps it shows arrivals and losses, but no delays';
    return {
      code: 'captured-at-receiver',
      message: `This transfer was captured at its receiver, so ${shown}. ${advice}`,
    };
  }
  if (place !== 'sender' || tally.acks > 0) return undefined;
  const message =
    'The capture holds no acknowledgements of this transfer, so it has no round trips, and each retransmission counts as a loss. Capture both directions.';
  return { code: 'no-acknowledgements', message };
}

/** What the capture lacks for this transfer, and how to get it. */
export function transferWarnings(path: Path, facts: TransferFacts, traits: ProbeTraits): Warning[] {
  const warnings = [placeWarning(path, facts, traits)].filter((warning) => warning !== undefined);
  if (facts.uncaptured > NOTABLE_SHARE * path.handedOver) {
    const message = `The capture missed ${facts.uncaptured} of ${path.handedOver} segments. They count as delivered, and give no delay. A larger buffer (tcpdump -B) or a shorter snap length helps.`;
    warnings.push({ code: 'segments-uncaptured', message });
  }
  if (path.tally.cutAcks > 0 && facts.retransmissions > 0 && traits.delay === 'round-trip') {
    const message =
      'The snap length cuts off TCP options, so there are fewer round trips around each loss. Capture 128 bytes of each packet.';
    warnings.push({ code: 'tcp-options-cut', message });
  }
  return warnings;
}
