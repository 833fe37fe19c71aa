import { LEAST_BUDGET, tighterOf, type Budget } from '../check/budget.js';
import type { Arrival } from '../check/port.js';
import {
  decode,
  encode,
  LOAD_PAYLOAD_BYTES,
  REFUSAL_REASONS,
  SMALL_PAYLOAD_BYTES,
  type Message,
  type RefusalReason,
} from '../check/wire.js';
import { monotonicSeconds, ORIGIN_SECONDS } from '../clock.js';
import { endpointText, type Endpoint } from '../endpoint.js';
import { CheckQuota } from './check-quota.js';
import { CheckSession, type SessionSetup } from './check-session.js';
import { Cookies } from './cookies.js';
import type { Refusal } from './responder.js';

/** What a reflector allows checks. The budget holds for each direction of each check. */
export interface CheckLimits extends Budget {
  /** For any one address. */
  checksPerHour: number;
}

/** A check that has ended. The bytes are whole frames. */
export interface CheckRecord {
  client: string;
  receivedBytes: number;
  sentBytes: number;
}

/** What a desk needs from its reflector. */
export interface DeskOptions {
  /** Left out, every check is refused. */
  limits?: CheckLimits;
  key?: Uint8Array;
  /** Why a packet that belongs to no running check must not be answered, if it must not. */
  admit(arrival: Arrival): Refusal | null;
  /** `turn` is due now. */
  onDue(): void;
  onEnd?(record: CheckRecord): void;
  monotonicSeconds?: () => number;
}

type Socket = SessionSetup['socket'];

const senderOf = ({ address, port }: Arrival): Endpoint => ({ host: address, port });
const isFrom = (endpoint: Endpoint | null, { address, port }: Arrival): boolean =>
  endpoint?.port === port && endpoint.host === address;

/**
 * Decides who gets a check. Until a sender has proved that it receives at its address, each packet gets at most
 * one answer, which is no longer.
 */
export class CheckDesk {
  private readonly cookies = new Cookies();
  private readonly quota: CheckQuota;
  private readonly monotonicSeconds: () => number;
  private session: CheckSession | null = null;
  /** Of the `start` that began the last check. A late copy of that must not begin another. */
  private lastNonce = -1;

  constructor(private readonly options: DeskOptions) {
    this.quota = new CheckQuota(options.limits?.checksPerHour ?? 1);
    this.monotonicSeconds = options.monotonicSeconds ?? monotonicSeconds;
  }

  /** Whether load is coming in, and is timed only as it is read. */
  get isListening(): boolean {
    return this.session?.isListening ?? false;
  }

  /** Takes a packet that bears a check's mark. Returns why it was refused, if it was. */
  take(bytes: Buffer, arrival: Arrival, socket: Socket): Refusal | null {
    const message = decode(bytes, this.options.key);
    if (typeof message === 'string') return message === 'malformed' ? 'loop' : message;
    if (message.type === 'load' || message.type === 'poll' || message.type === 'bye') {
      // Stragglers follow every check, so they are not worth a word.
      if (message.session === this.session?.id) return this.serve(this.session, message, arrival);
      return null;
    }
    if (message.type !== 'hello' && message.type !== 'start') return 'loop';
    if (bytes.length < SMALL_PAYLOAD_BYTES) return 'too-short';
    const refusal = this.options.admit(arrival);
    if (refusal) return refusal;

    const answer = this.answerTo(message, arrival, socket);
    if (typeof answer === 'string') return answer;
    const size = answer.type === 'offer' ? bytes.length : SMALL_PAYLOAD_BYTES;
    socket.send(encode(answer, this.options.key, Buffer.alloc(size)), arrival.address, arrival.port);
    return answer.type === 'refusal' ? `check-${REFUSAL_REASONS[answer.reason]}` : null;
  }

  /** Sends what the running check has due, and returns when to call again: never, if there is none. */
  turn(): number {
    if (this.session?.isOver(this.monotonicSeconds())) this.end();
    return this.session?.turn() ?? Infinity;
  }

  /** Ends the running check, if there is one. */
  end(): void {
    if (!this.session) return;
    const { setup, receivedBytes, sentBytes } = this.session;
    this.session = null;
    this.options.onEnd?.({ client: endpointText(setup.client), receivedBytes, sentBytes });
  }

  private answerTo(
    request: Message<'hello' | 'start'> & { isForeign?: true },
    arrival: Arrival,
    socket: Socket,
  ): Message | Refusal {
    const { limits, key } = this.options;
    const { nonce } = request;
    const refuse = (reason: RefusalReason, waitSeconds = 0): Message => ({
      type: 'refusal',
      nonce,
      reason: REFUSAL_REASONS.indexOf(reason),
      waitSeconds: Math.max(Math.ceil(waitSeconds), 0),
    });
    if (request.isForeign) return refuse('version');
    if (!limits) return refuse('off');
    const { maxRateBps, maxBytes } = limits;
    if (this.session?.isOver(arrival.atSeconds)) this.end();
    const isRepeat = request.type === 'start' && nonce === this.lastNonce;
    if (this.session && !isRepeat) return refuse('busy', this.session.endsAtSeconds - arrival.atSeconds);
    if (request.type === 'hello') {
      const cookie = this.cookies.issue(arrival);
      return {
        type: 'offer',
        nonce,
        cookie,
        maxRateBps,
        maxBytes,
        heldSeconds: this.monotonicSeconds() - arrival.atSeconds,
      };
    }

    if (!this.cookies.isValid(request.cookie, arrival) || !isSound(request)) return 'check-unproved';
    if (!isRepeat) {
      const waitSeconds = this.quota.take(arrival.address, arrival.atSeconds);
      if (waitSeconds > 0) return refuse('too-often', waitSeconds);
      const { payloadBytes } = request;
      const setup = {
        socket,
        key,
        payloadBytes,
        client: senderOf(arrival),
        monotonicSeconds: this.monotonicSeconds,
      };
      this.session = new CheckSession({ ...setup, budget: tighterOf(request, limits) });
      this.lastNonce = nonce;
      this.options.onDue();
    }
    if (!this.session || !isFrom(this.session.setup.client, arrival)) return 'check-unproved';
    const originSeconds = ORIGIN_SECONDS + this.session.originSeconds;
    return { type: 'accept', nonce, session: this.session.id, originSeconds };
  }

  private serve(
    session: CheckSession,
    message: Message<'load' | 'poll' | 'bye'>,
    arrival: Arrival,
  ): Refusal | null {
    if (message.type === 'load') {
      if (!isFrom(session.setup.client, arrival)) return 'check-unproved';
      session.noteLoad(message, arrival);
      return null;
    }
    if (message.type === 'poll' && !session.companion && this.cookies.isValid(message.cookie, arrival)) {
      session.companion = senderOf(arrival);
    }
    if (!isFrom(session.companion, arrival)) return 'check-unproved';
    if (message.type === 'bye') this.end();
    else if (session.notePoll(message, arrival)) this.options.onDue();
    return null;
  }
}

function isSound({ payloadBytes, maxRateBps, maxBytes }: Message<'start'>): boolean {
  const fits = payloadBytes >= LOAD_PAYLOAD_BYTES.least && payloadBytes <= LOAD_PAYLOAD_BYTES.most;
  return fits && maxRateBps >= LEAST_BUDGET.maxRateBps && maxBytes >= LEAST_BUDGET.maxBytes;
}
