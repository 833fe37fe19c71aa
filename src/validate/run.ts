import { analyzeFlow } from '../estimate/analyze.js';
import { delayRangeBufferSeconds, lossPairBufferSeconds } from '../estimate/baselines.js';
import type { AnalyzeOptions, Diagnosis, Estimate } from '../estimate/report.js';
import { flowOf } from '../probes/flow.js';
import type { Scenario } from '../simulate/scenario.js';
import { simulate } from '../simulate/simulation.js';
import type { Truth } from '../simulate/truth.js';
import { answerOf, relativeError, trueValueOf } from './judge.js';
import type { EstimatorId, Mode, Quantity } from './report.js';

/** With fewer probes that found the queue empty, a user who is "told" knows the base delay too. */
const EMPTY_QUEUE_SIGHTINGS = 20;
const CONVERGENCE_SHARES = [1 / 16, 1 / 8, 1 / 4, 1 / 2];
const FEWEST_PROBES = 50;

/** What a worker thread is sent. */
export interface RunTask {
  scenario: Scenario;
  seed: number;
}

/** Each estimator's relative error on the first so many probes, or null where it gave no answer. */
export interface Errors extends Record<Quantity, Map<EstimatorId, number | null>> {
  probes: number;
}

/** What it sends back: one simulation, and what the estimators made of it. */
export interface Run {
  truth: Truth;
  estimates: Record<Mode, Estimate>;
  /** From the probes alone. */
  diagnosis: Pick<Diagnosis, 'queue' | 'link'>;
  /** By rising number of probes; the last is of them all. */
  errors: Errors[];
}

/** A full queue holds whole packets that wait, and on average half of the one in service. */
const SERVED_SHARE = 0.5;

function hintsOf(truth: Truth): AnalyzeOptions {
  const isBaseHidden = truth.probesFindingEmptyQueue < EMPTY_QUEUE_SIGHTINGS;
  return {
    capacityBps: truth.capacityBps,
    ...(isBaseHidden && { baseDelaySeconds: truth.baseDelaySeconds }),
  };
}

/**
 * The schemes and the baselines need the mean packet size as well, and get the true one.
 * A short prefix may hold no overflow, so the buffer in seconds is held against that of the `whole` run.
 */
function measure(
  { probes, truth }: ReturnType<typeof simulate>,
  whole: Truth,
): Pick<Run, 'estimates' | 'diagnosis'> & { errors: Errors } {
  const flow = flowOf(probes);
  const { estimate: blind, diagnosis } = analyzeFlow(flow);
  const estimates = { told: analyzeFlow(flow, hintsOf(truth)).estimate, blind };
  const { schemes } = analyzeFlow(flow, { ...hintsOf(truth), packetBytes: truth.meanPacketBytes });
  const serviceSeconds = (8 * truth.meanPacketBytes) / truth.capacityBps;

  const errors: Errors = {
    probes: probes.length,
    bufferPackets: new Map(),
    bufferSeconds: new Map(),
    crossOfferedBps: new Map(),
  };
  const noteBuffer = (id: EstimatorId, packets: number | null, seconds: number | null): void => {
    errors.bufferPackets.set(id, relativeError(packets, whole.bufferPackets));
    errors.bufferSeconds.set(id, relativeError(seconds, trueValueOf('bufferSeconds', whole)));
  };
  for (const mode of ['told', 'blind'] as const) {
    const { bufferPackets, bufferSeconds, crossOfferedBps } = estimates[mode];
    noteBuffer(`recommended-${mode}`, answerOf(bufferPackets), answerOf(bufferSeconds));
    errors.crossOfferedBps.set(
      `recommended-${mode}`,
      relativeError(answerOf(crossOfferedBps), truth.crossOfferedBps),
    );
  }
  for (const [id, seconds] of [
    ['loss-pairs', lossPairBufferSeconds(probes)],
    ['delay-range', delayRangeBufferSeconds(probes)],
  ] as const)
    noteBuffer(id, seconds === null ? null : seconds / serviceSeconds + SERVED_SHARE, seconds);
  for (const { id, bufferPackets: packets, crossPacketsPerSecond } of schemes) {
    noteBuffer(id, packets, packets === null ? null : (packets - SERVED_SHARE) * serviceSeconds);
    errors.crossOfferedBps.set(id, relativeError(crossPacketsPerSecond, truth.crossPacketsPerSecond));
  }
  return { estimates, diagnosis: { queue: diagnosis.queue, link: diagnosis.link }, errors };
}

/** Simulates one replication, and puts every estimator to it and to its first probes. */
export function performRun({ scenario, seed }: RunTask): Run {
  const whole = simulate(scenario, seed);
  const { errors, ...found } = measure(whole, whole.truth);
  const counts = CONVERGENCE_SHARES.map((share) => Math.round(share * scenario.probes.count));
  // The same seed gives the same first probes, and this way they come with a truth of their own.
  const prefixErrors = counts
    .filter((count) => count >= FEWEST_PROBES)
    .map((count) => simulate({ ...scenario, probes: { ...scenario.probes, count } }, seed))
    .map((prefix) => measure(prefix, whole.truth).errors);
  return { truth: whole.truth, ...found, errors: [...prefixErrors, errors] };
}
