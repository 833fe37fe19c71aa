import {
  decodeReflectorPacket,
  encodeReflectorPacket,
  isOwnReflector,
  PROMPT_ERROR_ESTIMATE,
  STALLED_ERROR_ESTIMATE,
  STAMP_PORT,
  type ReflectorPacket,
  type StampLayout,
  type StampTime,
} from '../../ingest/stamp-codec.js';
import { isSigned, layoutFor, sign } from '../authentication.js';
import type { Arrival } from '../check/port.js';
import type { RefusalReason } from '../check/wire.js';
import { fromStampTime, monotonicSeconds, toStampTime } from '../clock.js';
import { allowList } from './allow-list.js';
import { RecentMap } from './recent-map.js';

/** Whom a reflector answers. */
export interface ResponderOptions {
  /** Answer only these addresses and networks. */
  allow?: readonly string[];
  /** Answer only packets signed with this key, and sign the replies. */
  key?: Uint8Array;
  /** The most replies a second to any one address. */
  maxPacketsPerSecond?: number;
}

/** Why a packet got no answer, or a refusal for one. */
export type Refusal =
  | 'not-allowed'
  | 'too-short'
  | 'not-signed'
  | 'loop'
  | 'over-rate'
  | 'check-unproved'
  | `check-${RefusalReason}`;

interface Peer {
  isAllowed: boolean;
  tokens: number;
  filledAtSeconds: number;
}

interface Session {
  received: number;
  /** On the sender's clock. */
  lastSentSeconds: number;
}

const DEFAULT_MAX_PACKETS_PER_SECOND = 5000;
const MOST_ENTRIES = 20_000;
const FIRST_UNPRIVILEGED_PORT = 1024;
const NEAR_SECONDS = 60;
// Node's own sockets cannot read a packet's TTL.
const UNKNOWN_TTL = 255;

const isServicePort = (port: number): boolean => port < FIRST_UNPRIVILEGED_PORT && port !== STAMP_PORT;
const secondsOf = (time: StampTime | null): number => (time ? fromStampTime(time) : NaN);

/**
 * Whether the packet is itself an answer, so that answering it could start an endless exchange. A request
 * may be padded with noise, so being non-zero where a reply has its times is not enough.
 */
function couldLoop(packet: ReflectorPacket, { port, atSeconds }: Arrival): boolean {
  const hasReplyTimes = Math.abs(secondsOf(packet.sent) - secondsOf(packet.received)) < NEAR_SECONDS;
  const quotesOurTime = Math.abs(secondsOf(packet.senderSent) - atSeconds) < NEAR_SECONDS;
  return isServicePort(port) || hasReplyTimes || quotesOurTime || isOwnReflector(packet.errorEstimate);
}

/**
 * STAMP puts zeros behind its session id. TWAMP-Light has no such field, and its padding, which may be noise,
 * starts there.
 */
function hasSessionId(request: Buffer, layout: StampLayout): boolean {
  const end = Math.min(layout.senderTtl, request.length);
  for (let at = layout.sessionId + 2; at < end; at++) if (request[at] !== 0) return false;
  return true;
}

/** A stateful STAMP reflector without its sockets: whom to answer, and with what. */
export class Responder {
  private readonly peers = new RecentMap<Peer>(MOST_ENTRIES);
  private readonly sessions = new RecentMap<Session>(MOST_ENTRIES);
  private readonly allows: (address: string) => boolean;
  private readonly key: Uint8Array | undefined;
  private readonly layout: StampLayout;
  private readonly packetsPerSecond: number;

  constructor(options: ResponderOptions) {
    this.allows = allowList(options.allow);
    this.key = options.key;
    this.layout = layoutFor(options.key);
    this.packetsPerSecond = options.maxPacketsPerSecond ?? DEFAULT_MAX_PACKETS_PER_SECOND;
  }

  /** Turns the request into its reply in place, so a reply is never the longer; or says why not. */
  answer(bytes: Buffer, arrival: Arrival): Refusal | null {
    const peer = this.peerAt(arrival.address);
    if (!peer.isAllowed) return 'not-allowed';
    if (this.key && !isSigned(bytes, this.key)) return 'not-signed';
    // Read as a reply, both to see whether it is one and because a reply must fit in it.
    const request = decodeReflectorPacket(bytes, 0, bytes.length, this.layout);
    if (!request) return 'too-short';
    if (couldLoop(request, arrival)) return 'loop';
    if (!hasSessionId(bytes, this.layout)) request.sessionId = 0;

    const sessionKey = `${arrival.address} ${arrival.port} ${request.sessionId}`;
    const session = this.sessions.get(sessionKey);
    if (!this.takeToken(peer, arrival.atSeconds)) {
      // Counted all the same, or the sender would take our limit for an overflow on the path.
      if (session) countIn(session, request);
      return 'over-rate';
    }
    const seq = countIn(
      session ?? this.sessions.add(sessionKey, { received: 0, lastSentSeconds: 0 }),
      request,
    );
    this.writeReply(bytes, seq, request, arrival);
    return null;
  }

  /** Holds a packet of another protocol to the same list, rate and rule on ports. */
  admit({ address, port, atSeconds }: Arrival): Refusal | null {
    const peer = this.peerAt(address);
    if (!peer.isAllowed) return 'not-allowed';
    if (isServicePort(port)) return 'loop';
    return this.takeToken(peer, atSeconds) ? null : 'over-rate';
  }

  private peerAt(address: string): Peer {
    return (
      this.peers.get(address) ??
      this.peers.add(address, { isAllowed: this.allows(address), tokens: 0, filledAtSeconds: -Infinity })
    );
  }

  /** A token bucket one second deep. */
  private takeToken(peer: Peer, atSeconds: number): boolean {
    const earned = (atSeconds - peer.filledAtSeconds) * this.packetsPerSecond;
    peer.tokens = Math.min(peer.tokens + earned, Math.max(this.packetsPerSecond, 1));
    peer.filledAtSeconds = atSeconds;
    if (peer.tokens < 1) return false;
    peer.tokens--;
    return true;
  }

  private writeReply(bytes: Buffer, seq: number, request: ReflectorPacket, arrival: Arrival): void {
    const reply: ReflectorPacket = {
      seq,
      sent: toStampTime(monotonicSeconds()),
      errorEstimate: arrival.isLate ? STALLED_ERROR_ESTIMATE : PROMPT_ERROR_ESTIMATE,
      sessionId: request.sessionId,
      received: toStampTime(arrival.atSeconds),
      senderSeq: request.seq,
      senderSent: request.sent,
      senderErrorEstimate: request.errorEstimate,
      senderTtl: arrival.ttl ?? UNKNOWN_TTL,
    };
    encodeReflectorPacket(bytes, reply, this.layout);
    if (this.key) sign(bytes, this.key);
  }
}

/** The request's number in its session. A sender that starts again from the same port starts a new count. */
function countIn(session: Session, request: ReflectorPacket): number {
  const sentSeconds = secondsOf(request.sent);
  if (request.seq === 0 && sentSeconds > session.lastSentSeconds) session.received = 0;
  session.lastSentSeconds = sentSeconds;
  return session.received++;
}
