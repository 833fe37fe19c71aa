import { UsageError } from '../../common/errors.js';
import { frameBytes } from '../../common/frame-bytes.js';
import { COMPANIONS_PER_SECOND } from './steps.js';
import { SMALL_PAYLOAD_BYTES } from './wire.js';

/** What one direction of a check may send: load and companions together, counted in whole frames. */
export interface Budget {
  maxRateBps: number;
  maxBytes: number;
}

/** For the client and the reflector alike. The bytes are 5 s of a 430 Mbit/s link. */
const DEFAULT_BUDGET: Budget = { maxRateBps: 1e9, maxBytes: 256 * 2 ** 20 };
/** Any less would go to the companion flow alone. */
export const LEAST_BUDGET: Budget = { maxRateBps: 100e3, maxBytes: 100 * 2 ** 10 };
/** A check keeps a record of every packet, so this bounds its memory. */
const MOST_BYTES = 4 * 2 ** 30;

/** A reflector ends a check after this long. Clients take less. */
export const MOST_SESSION_SECONDS = 16;

/** The two frame sizes of a check. */
export interface FrameSizes {
  loadBytes: number;
  companionBytes: number;
}

/** The frames to or from an address, where load has this UDP payload. */
export const frameSizes = (payloadBytes: number, address: string): FrameSizes => ({
  loadBytes: frameBytes(payloadBytes, address),
  companionBytes: frameBytes(SMALL_PAYLOAD_BYTES, address),
});

/** A budget with its defaults filled in. Throws `UsageError`, naming the flag, for a limit that is out of range. */
export function budgetOf(given: Partial<Budget>, rateFlag: string, bytesFlag: string): Budget {
  const { maxRateBps = DEFAULT_BUDGET.maxRateBps, maxBytes = DEFAULT_BUDGET.maxBytes } = given;
  if (!(maxRateBps >= LEAST_BUDGET.maxRateBps)) {
    throw new UsageError(`${rateFlag} is in bit/s and must be at least 100k, not ${maxRateBps}`);
  }
  if (!(maxBytes >= LEAST_BUDGET.maxBytes && maxBytes <= MOST_BYTES)) {
    throw new UsageError(`${bytesFlag} must be from 100k to 4G, not ${maxBytes}`);
  }
  return { maxRateBps, maxBytes };
}

/** The tighter of two budgets. */
export const tighterOf = (a: Budget, b: Budget): Budget => ({
  maxRateBps: Math.min(a.maxRateBps, b.maxRateBps),
  maxBytes: Math.min(a.maxBytes, b.maxBytes),
});

/** The most packets of each kind that one direction can hold, with a second to spare for the companions. */
export function mostPackets(budget: Budget, { loadBytes }: FrameSizes): { load: number; companion: number } {
  return {
    load: Math.ceil(budget.maxBytes / loadBytes),
    companion: COMPANIONS_PER_SECOND.most * (MOST_SESSION_SECONDS + 1),
  };
}

/** A bound on an honest journal's length: two entries a packet, and a few for each step. */
export function mostEvents(budget: Budget, sizes: FrameSizes): number {
  const { load, companion } = mostPackets(budget, sizes);
  return 2 * load + 5 * companion;
}
