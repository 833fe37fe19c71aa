// The evidence for each kind of queue, in words.
import { formatSeconds, formatPercent } from '../../../common/units.js';
import type { ProbeFlow } from '../../../probes/flow.js';
import type { Findings, Sign } from '../../findings.js';
import type { Load } from '../load.js';
import { wasMarked, type LossGroup } from '../losses/drops.js';
import type { Queue } from '../reading.js';

/** The waits that a check sees behind an AQM would otherwise be taken for those of a download. */
const UNYIELDING_SUMMARY =
  "The queue drops early to keep itself short, and all flows share it. The check's load does not slow down at a drop as a download does, so calls and games will see shorter waits than it did.";

/** Why the losses of `group` were overflows. */
export function ceilingSign({ packets, heightSeconds, isLevel, order }: LossGroup): Sign {
  const where = `${packets.length} packets were lost behind a backlog of about ${formatSeconds(heightSeconds, 2)}`;
  if (isLevel) return { evidence: `${where}, and hardly any got in above it.` };
  const how = order.pattern === 'tail' ? 'from the ends of bursts' : 'and the queue never grew far beyond it';
  return { evidence: `${where}, ${how}.` };
}

function earlySign(flow: ProbeFlow, { drops }: Queue): Sign | undefined {
  const { transfer, traits } = flow;
  const isAlone = traits.load !== 'check' && (transfer?.connections ?? 1) === 1;
  const caveat = isAlone ? ' One flow cannot show whether others would get a queue of their own.' : '';
  if (transfer && wasMarked(flow))
    return { evidence: `The queue marked packets with ECN ${transfer.ecnMarks} times.${caveat}` };
  if (drops.cause !== 'early') return undefined;
  const { heightSeconds, order } = drops.group;
  const room =
    order.pattern === 'single'
      ? `the packet right behind got in ${order.admitted} times of ${order.followed}`
      : 'the queue held more than twice that at other times';
  const evidence = `Packets were dropped behind a backlog of about ${formatSeconds(heightSeconds, 2)}, though ${room}.${caveat}`;
  return traits.load === 'check' ? { evidence, summary: UNYIELDING_SUMMARY } : { evidence };
}

function doubtOf(load: Load, { drops }: Queue): Sign {
  if (drops.cause !== 'unrelated') {
    return {
      evidence: 'The losses go with the queue, but neither at one height nor one by one.',
      advice: 'Run queuescope check, or capture a longer transfer at the sender.',
    };
  }
  const lost = load.lost.reduce((sum, each) => sum + each, 0);
  return {
    evidence: `The load filled the link, but ${lost === 0 ? 'its queue dropped nothing' : `its losses (${formatPercent(lost / load.length, 2)}) do not go with the queue`}, so the queue's limit did not show.`,
    advice:
      'The buffer holds more than this load put in it. Several long CUBIC transfers at once fill most buffers.',
  };
}

/** The signs of fair queueing and of early drops, and what to say if there is no sign. */
export function queueSigns(
  flow: ProbeFlow,
  load: Load,
  queue: Queue,
): Pick<Findings, 'isolation' | 'earlyDrops' | 'doubt'> {
  const { overtaking } = queue;
  const isolation: Sign | undefined = overtaking
    ? {
        evidence:
          overtaking.by === 'companion'
            ? `A thin flow on another port went past the load's queue ${overtaking.overtakes} times of ${overtaking.trials}.`
            : `The connections overtook each other in ${formatPercent(overtaking.overtakes / overtaking.trials, 2)} of their waits, so each has a queue of its own.`,
      }
    : undefined;
  return { isolation, earlyDrops: earlySign(flow, queue), doubt: doubtOf(load, queue) };
}
