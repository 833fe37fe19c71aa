import { UsageError } from '../../common/errors.js';
import { layoutFor } from '../authentication.js';
import { parseEndpoint, type Endpoint } from '../endpoint.js';

export interface ProbingOptions {
  /** The mean rate; 200 if left out. */
  probesPerSecond?: number;
  /** `poisson` if left out. Periodic probes can fall in step with other traffic. */
  spacing?: 'poisson' | 'periodic';
  /** Of the UDP payload; if left out, the least that STAMP allows. */
  payloadBytes?: number;
  /** Stop after this many probes. With neither this nor a duration, probing goes on until `stop`. */
  count?: number;
  durationSeconds?: number;
  /** Use STAMP's authenticated mode. See `readKeyFile`. */
  key?: Uint8Array;
  /** Permit a load above 2 Mbit/s. */
  highLoad?: boolean;
  /** Keep trying a name that does not resolve or a reflector that has never answered, rather than fail. */
  waitForReflector?: boolean;
}

/** The options, checked and with every default filled in. */
export interface Settings extends Required<Omit<ProbingOptions, 'key' | 'highLoad'>> {
  target: Endpoint;
  key: Uint8Array | undefined;
}

const DEFAULT_PROBES_PER_SECOND = 200;
const MOST_PROBES_PER_SECOND = 20_000;
const LIGHT_LOAD_BPS = 2e6;
// What fits an Ethernet frame over IPv4. A probe in fragments would take several places in the queue.
const LARGEST_PAYLOAD_BYTES = 1472;

/** With the UDP, IP and Ethernet headers, as a capture or a Linux shaper counts it. */
export const frameBytes = (payloadBytes: number, address: string): number =>
  payloadBytes + 8 + (address.includes(':') ? 40 : 20) + 14;

function demand(isMet: boolean, message: string): void {
  if (!isMet) throw new UsageError(message);
}

/** Throws `UsageError` for a target or an option that cannot be used. */
export function settingsOf(targetText: string, options: ProbingOptions): Settings {
  const target = parseEndpoint(targetText);
  const { baseBytes } = layoutFor(options.key);
  const {
    probesPerSecond = DEFAULT_PROBES_PER_SECOND,
    spacing = 'poisson',
    payloadBytes = baseBytes,
    count = Infinity,
    durationSeconds = Infinity,
    waitForReflector = false,
    key,
  } = options;
  demand(target.port > 0, `${targetText}: nothing can listen on port 0`);
  demand(count >= 1 && durationSeconds > 0, 'the count and the duration must be above 0');
  demand(
    probesPerSecond > 0 && probesPerSecond <= MOST_PROBES_PER_SECOND,
    `the rate must be above 0 and at most ${MOST_PROBES_PER_SECOND} probes a second, not ${probesPerSecond}`,
  );
  demand(
    Number.isInteger(payloadBytes) && payloadBytes >= baseBytes && payloadBytes <= LARGEST_PAYLOAD_BYTES,
    `the size must be a whole number from ${baseBytes} to ${LARGEST_PAYLOAD_BYTES} bytes, not ${payloadBytes}`,
  );
  const loadBps = 8 * frameBytes(payloadBytes, target.host) * probesPerSecond;
  demand(
    loadBps <= LIGHT_LOAD_BPS || options.highLoad === true,
    `these probes would load the path with ${(loadBps / 1e6).toFixed(2)} Mbit/s each way; ` +
      `more than ${LIGHT_LOAD_BPS / 1e6} Mbit/s needs --high-load`,
  );
  return { target, probesPerSecond, spacing, payloadBytes, count, durationSeconds, waitForReflector, key };
}
