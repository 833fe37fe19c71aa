import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { InputError } from '../../common/errors.js';
import { frameBytes } from '../../common/frame-bytes.js';
import {
  decodeReflectorPacket,
  encodeSenderPacket,
  UNSYNCHRONISED_ERROR_ESTIMATE,
} from '../../ingest/stamp-codec.js';
import { layoutFor, sign } from '../authentication.js';
import { monotonicSeconds, toStampTime } from '../clock.js';
import { frameSizes, LEAST_BUDGET, tighterOf, type Budget, type FrameSizes } from './budget.js';
import type { Incoming, Line, PortName } from './line.js';
import { absenceError, reflectorError, refusalError } from './rebuffs.js';
import { LOAD_PAYLOAD_BYTES, SMALL_PAYLOAD_BYTES, type Message } from './wire.js';

/** What the two ends have agreed on. */
export interface Terms {
  session: number;
  /** The companion port's proof that it receives. */
  cookie: string;
  budget: Budget;
  /** The reflector's own limits. */
  offered: Budget;
  payloadBytes: number;
  sizes: FrameSizes;
  /** The shortest, before any load. */
  roundTripSeconds: number;
  /** The time of day from which the reflector's journals count, in whole seconds. */
  farOriginSeconds: number;
}

const PATIENCE_SECONDS = 3;
const ASK_AGAIN_SECONDS = 0.25;
const LOOK_EVERY_MS = 2;
/** An answer to a probe may overtake the answer to a `hello`, so it is believed only after this long. */
const PROBES_ONLY_SECONDS = 1;
/** Ethernet, PPPoE, DS-Lite, WireGuard, most other tunnels, and IPv6's least. */
const USUAL_MTUS = [1500, 1492, 1460, 1420, 1380, 1280];
const ETHERNET_BYTES = 14;
/** How long the largest `hello` may trail the smallest: all the sizes together, at 300 kbit/s. */
const LARGEST_HELLO_SECONDS = 0.25;
/** Small round trips to take the shortest of, and how far apart. The first ones wake the hosts and the radio. */
const TIMED_HELLOS = { count: 8, gapMs: 5 };

/** Proves that both ports receive, finds the largest packet that gets through, and asks for a check. */
export class Handshake {
  private readonly askedAtSeconds = new Map<number, number>();
  private readonly offers: Partial<Record<PortName, Message<'offer'>>> = {};
  private accept: Message<'accept'> | undefined;
  private refusal: Message<'refusal'> | undefined;
  private largestBytes = 0;
  private roundTripSeconds = Infinity;
  private answersProbes = false;

  /** `name` is the reflector as the user gave it. */
  constructor(
    private readonly line: Line,
    private readonly name: string,
  ) {
    line.onMessage = (incoming) => this.read(incoming);
    line.onOther = (bytes) => {
      this.answersProbes ||= !!decodeReflectorPacket(bytes, 0, bytes.length, layoutFor(line.key))?.senderSent;
    };
  }

  /**
   * Throws `InputError` if the reflector is absent or unwilling. Left out, `payloadBytes` is found.
   * `onFound` runs once the reflector has answered, and before it starts to count the check's time.
   */
  async agree(
    wanted: Budget,
    payloadBytes: number | undefined,
    onFound: () => Promise<void>,
  ): Promise<Terms> {
    const { load, companion } = await this.greet();
    await this.findSize(payloadBytes);
    await onFound();
    const offered = { maxRateBps: load.maxRateBps, maxBytes: load.maxBytes };
    const budget = tighterOf(wanted, offered);
    if (!(budget.maxRateBps >= LEAST_BUDGET.maxRateBps && budget.maxBytes >= LEAST_BUDGET.maxBytes)) {
      throw reflectorError(this.name, 'offers limits that are too low for a check');
    }
    // From here on, a late `hello` of our own would be told that the reflector is busy.
    this.askedAtSeconds.clear();
    const start = { type: 'start', nonce: this.nonce(), cookie: load.cookie, ...budget } as const;
    const accept = await this.insist(
      () => this.line.send('load', { ...start, payloadBytes: this.largestBytes }),
      () => this.accept,
      () => reflectorError(this.name, 'stopped answering'),
    );
    return {
      session: accept.session,
      cookie: companion.cookie,
      budget,
      offered,
      payloadBytes: this.largestBytes,
      sizes: frameSizes(this.largestBytes, this.line.far.host),
      roundTripSeconds: this.roundTripSeconds,
      farOriginSeconds: accept.originSeconds,
    };
  }

  private async greet(): Promise<Record<PortName, Message<'offer'>>> {
    const startSeconds = monotonicSeconds();
    const offers = await this.insist(
      () => {
        const waitedSeconds = monotonicSeconds() - startSeconds;
        const isUnheard = !this.offers.load && !this.offers.companion;
        if (isUnheard && this.answersProbes && waitedSeconds > PROBES_ONLY_SECONDS)
          throw absenceError(this.name, this.line, this.answersProbes);
        for (const port of ['load', 'companion'] as const) this.hello(port, SMALL_PAYLOAD_BYTES);
        if (isUnheard && waitedSeconds > ASK_AGAIN_SECONDS) this.probe();
      },
      () =>
        this.offers.load &&
        this.offers.companion && { load: this.offers.load, companion: this.offers.companion },
      () => absenceError(this.name, this.line, this.answersProbes),
    );
    for (let i = 0; i < TIMED_HELLOS.count; i++) {
      this.hello('companion', SMALL_PAYLOAD_BYTES);
      await sleep(TIMED_HELLOS.gapMs);
    }
    return offers;
  }

  private async findSize(payloadBytes: number | undefined): Promise<void> {
    const ipBytes = frameBytes(0, this.line.far.host) - ETHERNET_BYTES;
    const sizes = payloadBytes ? [payloadBytes] : USUAL_MTUS.map((mtu) => mtu - ipBytes);
    const patientUntil = monotonicSeconds() + this.roundTripSeconds + LARGEST_HELLO_SECONDS;
    const hasAny = (): boolean => this.largestBytes >= LOAD_PAYLOAD_BYTES.least;
    const isFound = (): boolean =>
      this.largestBytes >= sizes[0] || (hasAny() && monotonicSeconds() > patientUntil);
    await this.insist(
      // Smallest first, and once only: after a router's complaint, the system may split a packet that is too large.
      () => hasAny() || sizes.toReversed().forEach((bytes) => this.hello('load', bytes)),
      isFound,
      () =>
        reflectorError(
          this.name,
          `answers small packets, but none of ${sizes.at(-1)} bytes; give a smaller --size`,
        ),
    );
  }

  /** Asks again and again until there is a result. */
  private async insist<Result>(
    ask: () => void,
    result: () => Result | undefined | false,
    failure: () => InputError,
  ): Promise<Result> {
    const deadlineSeconds = monotonicSeconds() + PATIENCE_SECONDS;
    for (let dueSeconds = 0; monotonicSeconds() < deadlineSeconds; await sleep(LOOK_EVERY_MS)) {
      if (this.refusal) throw refusalError(this.name, this.refusal);
      const found = result();
      if (found) return found;
      if (monotonicSeconds() < dueSeconds) continue;
      ask();
      dueSeconds = monotonicSeconds() + ASK_AGAIN_SECONDS;
    }
    throw failure();
  }

  private nonce(): number {
    const nonce = randomInt(2 ** 48 - 1);
    this.askedAtSeconds.set(nonce, monotonicSeconds());
    return nonce;
  }

  private hello(port: PortName, payloadBytes: number): void {
    const nonce = this.nonce();
    for (const { atSeconds } of this.line.send(port, { type: 'hello', nonce }, Buffer.alloc(payloadBytes))) {
      this.askedAtSeconds.set(nonce, atSeconds);
    }
  }

  /** A plain STAMP probe, which a reflector that knows nothing of checks will answer. */
  private probe(): void {
    const { key, ports, far } = this.line;
    const layout = layoutFor(key);
    const bytes = Buffer.alloc(layout.baseBytes);
    const sent = toStampTime(monotonicSeconds());
    encodeSenderPacket(
      bytes,
      { seq: 0, sent, errorEstimate: UNSYNCHRONISED_ERROR_ESTIMATE, sessionId: 1 },
      layout,
    );
    if (key) sign(bytes, key);
    ports.companion.send(bytes, far.host, far.port);
  }

  private read({ message, bytes, arrival, port }: Incoming): void {
    const askedAtSeconds = 'nonce' in message ? this.askedAtSeconds.get(message.nonce) : undefined;
    if (askedAtSeconds === undefined) return;
    if (message.type === 'refusal') this.refusal = message;
    else if (message.type === 'accept') this.accept = message;
    else if (message.type === 'offer') {
      this.offers[port] = message;
      this.largestBytes = Math.max(this.largestBytes, Math.min(bytes.length, LOAD_PAYLOAD_BYTES.most));
      const wholeSeconds = arrival.atSeconds - askedAtSeconds;
      const heldSeconds =
        message.heldSeconds > 0 && message.heldSeconds < wholeSeconds ? message.heldSeconds : 0;
      this.roundTripSeconds = Math.min(this.roundTripSeconds, wholeSeconds - heldSeconds);
    }
  }
}
