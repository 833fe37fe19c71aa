// What to say when nothing on the path was seen to hold the load back.
import { formatBytes, formatPercent } from '../../../common/units.js';
import type { ProbeFlow } from '../../../probes/flow.js';
import { atLeast, unknown } from '../../figure.js';
import type { Findings, Sign } from '../../findings.js';
import { sustainedRateOf } from '../filling.js';
import { LEAST_SAMPLES } from '../levels.js';
import { startsLossRun, type Load } from '../load.js';
import { periodsOf } from './load-periods.js';

/** A limit that held for less of the time than this is not the transfer's main one. */
const MAIN_LIMIT_SHARE = 0.5;

/** A check that meets no limit spends at least this share of its time at its top rate. */
const TOP_RATE_SHARE = 0.25;

const UNFILLED_SUMMARY =
  'The path was not what held this transfer back, so it does not show how the path behaves when full.';

/** The limit at one of the hosts that the TCP headers show, if they show one. */
function hostLimitOf({ transfer }: ProbeFlow): Sign | null {
  if (!transfer) return null;
  const { activeSeconds, receiverLimitedSeconds, applicationLimitedSeconds, receiveWindowBytes } = transfer;
  if (receiverLimitedSeconds + applicationLimitedSeconds <= MAIN_LIMIT_SHARE * activeSeconds) return null;
  if (receiverLimitedSeconds > applicationLimitedSeconds) {
    return {
      evidence: `The receiver's window, of at most ${formatBytes(receiveWindowBytes, 2)}, held the transfer back for ${formatPercent(receiverLimitedSeconds / activeSeconds, 2)} of its time, so it never filled the link.`,
      advice:
        "Raise the receiver's socket buffer (net.ipv4.tcp_rmem on Linux), have its program read faster, or use several connections.",
    };
  }
  return {
    evidence: `The sending application had no data ready for ${formatPercent(applicationLimitedSeconds / activeSeconds, 2)} of the transfer's time, so it never filled the link.`,
    advice:
      'Look at the sending program and its disk. To measure the path, capture one long transfer, or run queuescope check.',
  };
}

function signsOf(flow: ProbeFlow, load: Load): Pick<Findings, 'slack' | 'doubt'> {
  let [runs, lost] = [0, 0];
  for (let i = 0; i < load.length; i++) {
    lost += load.lost[i];
    if (startsLossRun(load, i)) runs++;
  }
  const lossText = `${formatPercent(lost / load.length, 2)} of the packets were lost with no queue behind them`;
  const doubt: Sign = {
    evidence: `${lossText}, and no token bucket fits the losses, so they look random.`,
    advice: 'Look for a faulty cable, a weak radio signal, or a policer that much other traffic shares.',
  };
  const hostLimit = hostLimitOf(flow);
  if (hostLimit) return { slack: { ...hostLimit, summary: UNFILLED_SUMMARY }, doubt };
  if (runs >= LEAST_SAMPLES && !load.showsBursts)
    return {
      doubt: {
        evidence: `${lossText}, which is a policer or random loss.`,
        advice: 'Capture at the sender to tell which.',
      },
    };
  if (runs >= LEAST_SAMPLES) return { doubt };
  const slack: Sign =
    flow.traits.load === 'check'
      ? {
          evidence: 'The highest rate that was sent built up no queue.',
          summary: 'The path carried all that the check sent, so its queue was not seen.',
          advice:
            'A host or a limit of the check set the pace. Raise --max-rate and --max-bytes, or use faster hosts.',
        }
      : {
          evidence:
            'The transfer built no queue of its own: it ended or held back before the link filled, or its queue lies in the sending host, ahead of the capture.',
          summary: UNFILLED_SUMMARY,
          advice:
            "Capture a longer transfer or several at once, and check the sender's socket buffer. Or run queuescope check.",
        };
  return { slack, doubt };
}

/** Findings that give only what the path delivered; `reason` says why there is no more. */
export function findingsWith(
  flow: ProbeFlow,
  load: Load,
  reason: string,
  signs: Pick<Findings, 'slack' | 'doubt'>,
): Findings {
  const nothing = unknown(reason);
  // A transfer's best spell may be a bucket's doing. A check holds its top rate to spend one.
  const share = flow.traits.load === 'check' ? TOP_RATE_SHARE : 1;
  const delivered = atLeast(8 * sustainedRateOf(load, share), reason);
  return {
    link: { kind: 'unknown', capacityBps: delivered, burstBytes: nothing },
    ...signs,
    heldSeconds: 0,
    figures: {
      crossCarriedBps: nothing,
      crossOfferedBps: nothing,
      availableBps: delivered,
      meanPacketBytes: nothing,
      loadedWaitSeconds: nothing,
      nonOverflowLossShare: nothing,
    },
    periods: periodsOf(flow.probes, load, [], nothing),
    warnings: [],
  };
}

/** The findings for a load that filled no link and met no policer. */
export const noLimitFindings = (flow: ProbeFlow, load: Load): Findings =>
  findingsWith(flow, load, 'The load never filled the link.', signsOf(flow, load));
