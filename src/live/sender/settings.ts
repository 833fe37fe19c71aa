import { UsageError } from '../../common/errors.js';
import { frameBytes, FULL_PACKET_BYTES } from '../../common/frame-bytes.js';
import { layoutFor } from '../authentication.js';
import { SMALLEST_ECHO_BYTES } from '../echo/pinger.js';
import { endpointText, parseEndpoint, parseHost, type Endpoint } from '../endpoint.js';

/** How to probe. */
export interface ProbingOptions {
  /** Send ICMP echoes to a host, not STAMP to a reflector. */
  icmp?: boolean;
  /** The mean rate; if left out, 200, or 10 for ICMP. */
  probesPerSecond?: number;
  /** `poisson` if left out. Periodic probes can fall in step with other traffic. */
  spacing?: 'poisson' | 'periodic';
  /** Of the UDP or ICMP payload; if left out, the least that STAMP allows. */
  payloadBytes?: number;
  /** Send an occasional close pair, which shows the capacity. If left out: beside small Poisson STAMP probes. */
  pairs?: boolean;
  /** Stop after this many probes. With neither this nor a duration, probing goes on until `stop`. */
  count?: number;
  durationSeconds?: number;
  /** Use STAMP's authenticated mode. See `readKeyFile`. */
  key?: Uint8Array;
  /** Permit a load above 2 Mbit/s. */
  highLoad?: boolean;
  /** Keep trying a name that does not resolve or a far end that has never answered, rather than fail. */
  waitForReflector?: boolean;
}

/** The options, checked and with every default filled in. */
export interface Settings extends Required<Omit<ProbingOptions, 'key' | 'highLoad' | 'icmp'>> {
  protocol: 'stamp' | 'icmp';
  /** Its port is 0 for ICMP. */
  target: Endpoint;
  key: Uint8Array | undefined;
}

/** Of each probe of a close pair: large, to take long to serve, yet within the least MTU of IPv6 and of tunnels. */
export const PAIR_PAYLOAD_BYTES = 1200;
// A pair is recognised by being at least twice the size of the other probes. Larger ones show the capacity unaided.
const LARGEST_PAYLOAD_BESIDE_PAIRS = 500;
// A host that merely answers echoes has not agreed to be measured.
const DEFAULT_PROBES_PER_SECOND = { stamp: 200, icmp: 10 };
const MOST_PROBES_PER_SECOND = 20_000;
const LIGHT_LOAD_BPS = 2e6;

/** The target as the user would write it. */
export const targetText = ({ protocol, target }: Settings): string =>
  protocol === 'icmp' ? target.host : endpointText(target);

function demand(isMet: boolean, message: string): void {
  if (!isMet) throw new UsageError(message);
}

/** Throws `UsageError` unless the probes fit an Ethernet frame: in fragments, one would take several places in the queue. */
export function checkSize({ protocol, payloadBytes, key }: Settings, address: string): void {
  const least = protocol === 'icmp' ? SMALLEST_ECHO_BYTES : layoutFor(key).baseBytes;
  const most = FULL_PACKET_BYTES - frameBytes(0, address);
  demand(
    Number.isInteger(payloadBytes) && payloadBytes >= least && payloadBytes <= most,
    `the size must be a whole number from ${least} to ${most} bytes${address.includes(':') ? ' over IPv6' : ''}, ` +
      `not ${payloadBytes}`,
  );
}

function withDefaults(target: string, options: ProbingOptions): Settings {
  const protocol = options.icmp ? 'icmp' : 'stamp';
  const { spacing = 'poisson', payloadBytes = layoutFor(options.key).baseBytes } = options;
  const suitsPairs = spacing === 'poisson' && payloadBytes <= LARGEST_PAYLOAD_BESIDE_PAIRS;
  return {
    protocol,
    target: options.icmp ? { host: parseHost(target), port: 0 } : parseEndpoint(target),
    probesPerSecond: options.probesPerSecond ?? DEFAULT_PROBES_PER_SECOND[protocol],
    spacing,
    payloadBytes,
    pairs: options.pairs ?? (suitsPairs && !options.icmp),
    count: options.count ?? Infinity,
    durationSeconds: options.durationSeconds ?? Infinity,
    waitForReflector: options.waitForReflector ?? false,
    key: options.key,
  };
}

/** Throws `UsageError` for a target or an option that cannot be used. */
export function settingsOf(target: string, options: ProbingOptions): Settings {
  const settings = withDefaults(target, options);
  const { probesPerSecond, payloadBytes, pairs } = settings;
  if (options.icmp) {
    demand(!options.key, 'ICMP echoes cannot be signed; a key is for a STAMP reflector');
    demand(
      !pairs,
      'close pairs need a reflector: in an echo they would show the slower of the two directions',
    );
  } else {
    demand(settings.target.port > 0, `${target}: nothing can listen on port 0`);
  }
  demand(settings.count >= 1 && settings.durationSeconds > 0, 'the count and the duration must be above 0');
  demand(
    probesPerSecond > 0 && probesPerSecond <= MOST_PROBES_PER_SECOND,
    `the rate must be above 0 and at most ${MOST_PROBES_PER_SECOND} probes a second, not ${probesPerSecond}`,
  );
  checkSize(settings, settings.target.host);
  demand(
    !pairs || payloadBytes <= LARGEST_PAYLOAD_BESIDE_PAIRS,
    `close pairs need probes of at most ${LARGEST_PAYLOAD_BESIDE_PAIRS} bytes, to be told from them`,
  );
  const loadBps = 8 * frameBytes(payloadBytes, settings.target.host) * probesPerSecond;
  demand(
    loadBps <= LIGHT_LOAD_BPS || options.highLoad === true,
    `these probes would load the path with ${(loadBps / 1e6).toFixed(2)} Mbit/s each way; ` +
      `more than ${LIGHT_LOAD_BPS / 1e6} Mbit/s needs --high-load`,
  );
  return settings;
}
