import { Random } from '../../../../src/numerics/random.js';
import { at, type Frame } from './files.js';
import { rtp, udp } from './packets.js';

/** What truly happened to one probe. A lost one has NaN for its delay. */
export interface Journey {
  index: number;
  sent: number;
  delay: number;
}

const BASE_DELAY_SECONDS = 0.01;

/** Probes through a queue that wanders and keeps their order. The first and last three arrive, with no wait. */
export function journeys(
  count: number,
  { spacing = 0.02, loss = 0.1, step = 0.004, seed = 1, isPoisson = false } = {},
) {
  const random = new Random(seed);
  let [sent, wait] = [0, 0];
  return Array.from({ length: count }, (_, index): Journey => {
    const gap = isPoisson ? random.exponential(spacing) : spacing;
    sent = isPoisson ? sent + gap : index * spacing;
    const isEdge = index < 3 || index >= count - 3;
    const wanted = isEdge ? 0 : Math.min(0.03, wait + step * (2 * random.uniform() - 1));
    wait = Math.max(0, wanted, wait - 0.9 * gap);
    return { index, sent, delay: !isEdge && random.uniform() < loss ? NaN : BASE_DELAY_SECONDS + wait };
  });
}

type Build = (journey: Journey) => Buffer;

export const hasArrived = ({ delay }: Journey) => !Number.isNaN(delay);
export const delays = (all: Journey[]) => all.map(({ delay }) => delay);
export const departures = (all: Journey[], build: Build): Frame[] =>
  all.map((journey) => at(journey.sent, build(journey)));
export const arrivals = (all: Journey[], build: Build): Frame[] =>
  all.filter(hasArrived).map((journey) => at(journey.sent + journey.delay, build(journey)));

/** G.711, whose sequence number and timestamp both wrap early on. */
export const FIRST_SEQ = 65_500;
export const voicePayload = ({ index, sent }: Journey) =>
  rtp(FIRST_SEQ + index, 2 ** 32 - 8000 + Math.round(sent * 8000));
export const voice = (journey: Journey) => udp(voicePayload(journey), { ipId: journey.index });
