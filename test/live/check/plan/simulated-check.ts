// Runs a plan over a simulated link, as `check` runs it over sockets.
import { createPlan } from '../../../../src/live/check/plan/plan.js';
import type { PlanLimits, Step } from '../../../../src/live/check/steps.js';
import { Random } from '../../../../src/numerics/random.js';
import { allocateBatch, LOST, sliceBatch } from '../../../../src/probes/batch.js';
import { flowOf, PLAIN_TRAITS } from '../../../../src/probes/flow.js';
import { EventQueue } from '../../../../src/simulate/engine/event-queue.js';
import { createLink } from '../../../../src/simulate/links/create-link.js';
import type { LinkSpec } from '../../../../src/simulate/scenario.js';

const TURN_SECONDS = 0.01;
const CLOCK_OFFSET_SECONDS = 3;

export interface Conditions extends Partial<PlanLimits> {
  seed?: number;
  /** Poisson traffic of 1000-byte packets. */
  crossBps?: number;
  /** The mean of an exponential error in each arrival time. */
  noiseSeconds?: number;
}

export function simulatedCheck(
  spec: LinkSpec,
  { seed = 1, crossBps, noiseSeconds = 0, ...given }: Conditions = {},
) {
  const limits: PlanLimits = {
    maxRateBps: 1e9,
    maxBytes: Infinity,
    maxSeconds: 7,
    loadBytes: 1514,
    companionBytes: 170,
    roundTripSeconds: 2 * spec.delaySeconds,
    ...given,
  };
  const [events, random] = [new EventQueue(), new Random(seed)];
  const link = createLink(spec, events, random);
  const exponential = () => -Math.log(1 - random.uint32() / 2 ** 32);
  let [now, known] = [0, 0];

  function stream(id: number, bytes: number, most: number) {
    const batch = allocateBatch(most);
    batch.receivedSeconds.fill(LOST);
    let lastSeconds = 0;
    const flow = {
      id,
      kind: 'cbr' as const,
      onFate(seq: number, { fate, arrivalSeconds }: { fate: string; arrivalSeconds: number }) {
        if (fate !== 'delivered') return;
        lastSeconds = Math.max(lastSeconds, arrivalSeconds + noiseSeconds * exponential());
        batch.receivedSeconds[seq] = lastSeconds + CLOCK_OFFSET_SECONDS;
      },
    };
    const self = {
      sent: 0,
      send(seconds: number) {
        [batch.seq[self.sent], batch.sentSeconds[self.sent], batch.bytes[self.sent]] = [
          self.sent,
          seconds,
          bytes,
        ];
        link.offer(flow, self.sent++, bytes);
      },
      upTo: (end: number) => sliceBatch(batch, 0, end),
    };
    return self;
  }
  const load = stream(
    1,
    limits.loadBytes,
    Math.ceil((Math.min(3 * spec.capacityBps, limits.maxRateBps) * 8) / 12000),
  );
  const companion = stream(2, limits.companionBytes, 2000);

  let step: Step = { label: '', packets: 0, rateBps: 0, companionsPerSecond: 100 };
  let [left, isDone] = [0, false];
  const stepStarts: number[] = [];
  const labels: string[] = [];
  function train(mine: Step, seconds: number) {
    if (mine !== step || isDone) return;
    const packets = Math.min(mine.trainPackets ?? 1, left);
    for (let k = 0; k < packets; k++, left--) load.send(seconds);
    const next = seconds + (8 * packets * limits.loadBytes) / mine.rateBps;
    if (left > 0) events.at(next, () => train(mine, next));
  }
  function repeat(gap: () => number, action: (seconds: number) => void, seconds = gap()) {
    events.at(seconds, () => {
      if (isDone) return;
      action(seconds);
      repeat(gap, action, seconds + gap());
    });
  }
  repeat(() => (0.5 + random.uint32() / 2 ** 32) / step.companionsPerSecond, companion.send);
  const other = { id: 3, kind: 'cbr' as const, onFate() {} };
  if (crossBps)
    repeat(
      () => (8000 / crossBps) * exponential(),
      () => link.offer(other, 0, 1000),
    );

  const plan = createPlan(limits);
  for (; now < limits.maxSeconds; now += TURN_SECONDS) {
    events.runUntil(now);
    const { receivedSeconds } = load.upTo(load.sent);
    const reported = now - limits.roundTripSeconds / 2 - TURN_SECONDS + CLOCK_OFFSET_SECONDS;
    for (let i = known; i < load.sent && !(receivedSeconds[i] > reported); i++)
      if (receivedSeconds[i] <= reported) known = i + 1;
    const answer = plan.next({
      elapsedSeconds: now,
      load: load.upTo(known),
      companion: companion.upTo(0),
      sentPackets: load.sent,
      stepStarts,
      isStepSent: left === 0,
      isHostLimited: false,
    });
    if (answer === 'done') break;
    if (answer === 'continue') continue;
    [step, left] = [answer, answer.packets];
    stepStarts.push(load.sent);
    if (labels.at(-1) !== answer.label) labels.push(answer.label);
    train(answer, now);
  }
  isDone = true;
  events.runUntil(now + 60);
  const traits = { ...PLAIN_TRAITS, load: 'check' as const };
  const sentBits = 8 * (load.sent * limits.loadBytes + companion.sent * limits.companionBytes);
  return {
    flow: flowOf(load.upTo(load.sent), { kind: 'check', traits, companion: companion.upTo(companion.sent) }),
    seconds: now,
    linkSeconds: sentBits / spec.capacityBps,
    labels,
  };
}
