import { InputError, UsageError } from '../common/errors.js';
import { isLost, isTimed, sliceBatch } from '../probes/batch.js';
import type { ProbeFlow } from '../probes/flow.js';
import { ANY_TRANSFER } from '../probes/transfer.js';
import type { Trace } from './format.js';

/** Fewer probes than this say next to nothing, and more than plenty add little. */
const FEW_PROBES = 100;
const PLENTY_OF_PROBES = 2000;
/** In a short trace only the cross traffic has that many, so a higher rate than this counts for nothing. */
const PLENTY_PER_SECOND = 100;
/** A flow is judged by so many of its first probes, so that a reader can judge it before the trace ends. */
export const JUDGED_PROBES = 20_000;
const ASSUMED_BYTES = 100;
const LISTED_IDS = 5;
/** TCP sends less when the queue is full, so it does not sample the queue fairly; its acks miss it altogether. */
const REACTS_TO_LOSS = /^(tcp|sctp|netperf)/i;

/** The flow with this id, or else the most probe-like, with a warning that says which that is. */
export function chooseFlow(trace: Trace, flowId?: string): ProbeFlow {
  const candidates = trace.flows.filter((flow) => isAskedFor(flow, flowId));
  const best = mostProbeLike(candidates);
  if (!best && flowId !== undefined) throw unknownFlow(trace, flowId);
  if (!best) throw new InputError(`no probes found; it holds ${trace.contents}`);
  const flowCount = candidates.length + (flowId === undefined ? (trace.countedFlows?.length ?? 0) : 0);
  if (flowCount === 1 || best.id === flowId) return best;
  const reason = isTransfer(best) ? 'is the largest TCP transfer' : `(${best.kind}) looks most like probes`;
  const message =
    `Of ${flowCount} flows, ${best.id} ${reason} and is used. ` +
    'List them with "queuescope flows", and choose another with --flow.';
  return { ...best, warnings: [{ code: 'flow-chosen', message }, ...best.warnings] };
}

/** Whether `--flow` allows this flow: it is left out, or gives its id, or is `tcp` and the flow a transfer. */
export function isAskedFor(flow: ProbeFlow, flowId: string | undefined): boolean {
  return flowId === undefined || flow.id === flowId || (flowId === ANY_TRANSFER && isTransfer(flow));
}

/** The best of the real probes, or failing those the TCP transfer that sent the most. */
export function mostProbeLike(flows: readonly ProbeFlow[]): ProbeFlow | undefined {
  if (flows.length < 2) return flows[0];
  const transfers = flows.filter(isTransfer);
  const others = flows.filter((flow) => !isTransfer(flow));
  const [rivals, score] =
    transfers.length > 0 && others.every(isChatter) ? [transfers, bytesSent] : [others, probeLikeness];
  const scores = rivals.map(score);
  return rivals[scores.indexOf(scores.reduce((a, b) => Math.max(a, b)))];
}

const isTransfer = ({ traits }: ProbeFlow): boolean => traits.load === 'tcp';

/** A pair of captures makes a flow of any UDP, and a few name lookups are no probes. */
const isChatter = ({ kind, probes }: ProbeFlow): boolean => kind === 'udp' && probes.length < FEW_PROBES;

const bytesSent = ({ probes }: ProbeFlow): number => probes.bytes.reduce((sum, bytes) => sum + bytes, 0);

function unknownFlow({ flows, contents }: Trace, flowId: string): UsageError {
  if (flowId === ANY_TRANSFER) return new UsageError(`no TCP transfer found; it holds ${contents}`);
  const ids = flows.slice(0, LISTED_IDS).map(({ id }) => id);
  const hint =
    flows.length > 0 && flows.length <= LISTED_IDS
      ? `try ${ids.join(' or ')}`
      : '"queuescope flows" lists them';
  return new UsageError(`no flow has the id ${JSON.stringify(flowId)}; ${hint}`);
}

/** A sum of logarithms, so each term weighs a ratio between flows. The large terms outrank all the others. */
function probeLikeness({ kind, probes: all, traits }: ProbeFlow): number {
  const probes = sliceBatch(all, 0, JUDGED_PROBES);
  let lost = 0;
  let totalBytes = 0;
  let leastDelaySeconds = Infinity;
  for (let i = 0; i < probes.length; i++) {
    const received = probes.receivedSeconds[i];
    totalBytes += probes.bytes[i] || ASSUMED_BYTES;
    if (isLost(received)) lost++;
    else if (isTimed(received))
      leastDelaySeconds = Math.min(leastDelaySeconds, received - probes.sentSeconds[i]);
  }
  const arrived = probes.length - lost;
  if (arrived === 0) return -1000 + Math.log1p(lost);

  const spanSeconds = probes.sentSeconds[probes.length - 1] - probes.sentSeconds[0];
  const smallPackets = -Math.log(totalBytes / probes.length) / 2;
  const lightLoad = -Math.log(totalBytes / (spanSeconds || 1)) / 2;
  // On one clock, the flow with the longest empty-path delay is the one that crosses the most hops.
  const isPathDelay = traits.clocks === 'shared' && traits.delay === 'one-way' && isTimed(leastDelaySeconds);
  const longPath = isPathDelay ? Math.log(Math.max(leastDelaySeconds, 1e-6) / 0.01) / 2 : 0;
  const plenty = Math.min(PLENTY_OF_PROBES, Math.max(PLENTY_PER_SECOND * spanSeconds, FEW_PROBES));
  const enough = arrived < FEW_PROBES ? -100 + 5 * Math.log(arrived) : Math.log(Math.min(arrived, plenty));
  const metFullQueue = lost > 0 ? 1 : 0;
  const unfair = kind === 'ack' ? 55 : REACTS_TO_LOSS.test(kind) ? 50 : 0;
  return smallPackets + lightLoad + longPath + enough + metFullQueue - unfair;
}
