// A reflector's desk with no socket and a clock of its own, so the addresses here are only labels.
import { decode, encode } from '../../../src/live/check/wire.js';
import { CheckDesk } from '../../../src/live/reflector/check-desk.js';
import { Responder } from '../../../src/live/reflector/responder.js';

export const LOAD = { address: '192.0.2.1', port: 40_000 };
export const COMPANION = { address: '192.0.2.1', port: 40_001 };
export const LIMITS = { maxRateBps: 10e6, maxBytes: 50e6, checksPerHour: 30 };
export const FLOOD = { packets: 2 ** 32 - 1, rateBps: 1e12, trainPackets: 255, companionsPerSecond: 65_535 };
const HEADER_BYTES = 42;
/** A desk with no limits would send for ever, as its clock stands still. */
const MOST_PACKETS = 50_000;
const TICK_SECONDS = 0.001;

export class DeskRig {
  monotonicSeconds = 100;
  /** All that the desk has sent. */
  readonly sent = [];
  readonly desk;
  session = 0;
  cookie = '';
  polls = 0;
  private nonces = 0;

  constructor(private readonly options = {}) {
    const responder = new Responder(options);
    this.desk = new CheckDesk({
      limits: LIMITS,
      ...options,
      admit: (arrival) => responder.admit(arrival),
      onDue: () => this.desk.turn(),
      monotonicSeconds: () => this.monotonicSeconds,
    });
  }

  private readonly record = (bytes, address, port) => {
    if (this.sent.length > MOST_PACKETS) throw new Error('the desk floods');
    const message = decode(bytes, this.options.key);
    this.sent.push({
      message,
      address,
      port,
      atSeconds: this.monotonicSeconds,
      frameBytes: bytes.length + HEADER_BYTES,
    });
    return { atSeconds: this.monotonicSeconds, isStalled: false };
  };

  private readonly socket = {
    dropped: 0,
    hasKernelTimes: true,
    send: this.record,
    sendTimed: (packets, address, port) => packets.map((bytes) => this.record(bytes, address, port)),
  };

  /** Returns the desk's reason for a refusal, and its first answer. */
  deliver(bytes, from = LOAD) {
    const before = this.sent.length;
    const refusal = this.desk.take(
      bytes,
      { ...from, atSeconds: this.monotonicSeconds, isLate: false },
      this.socket,
    );
    return { refusal, answer: this.sent[before]?.message };
  }

  say(message, from = LOAD, payloadBytes = 128) {
    return this.deliver(encode(message, this.options.key, Buffer.alloc(payloadBytes)), from);
  }

  hello(from = LOAD, payloadBytes = 128) {
    return this.say({ type: 'hello', nonce: ++this.nonces }, from, payloadBytes);
  }

  start(cookie, from = LOAD, fields = {}) {
    const start = {
      type: 'start',
      nonce: ++this.nonces,
      cookie,
      payloadBytes: 1472,
      maxRateBps: 1e12,
      maxBytes: 1e12,
    };
    return this.say({ ...start, ...fields }, from);
  }

  /** The whole handshake. Returns the last answer. */
  open(address = LOAD.address) {
    const [load, companion] = [LOAD, COMPANION].map((from) => this.hello({ ...from, address }).answer);
    if (load.type !== 'offer') return load;
    const { answer } = this.start(load.cookie, { ...LOAD, address });
    [this.session, this.cookie, this.polls] = [answer.session, companion.cookie, 0];
    return answer;
  }

  /** By default a downstream poll that asks for all there is. */
  poll(fields = {}, from = COMPANION) {
    const { session, cookie } = this;
    const poll = {
      type: 'poll',
      session,
      cookie,
      leg: 1,
      seq: this.polls++,
      step: 1,
      wantedPage: 0,
      wantedPages: 0,
    };
    return this.say({ ...poll, ...FLOOD, ...fields }, from);
  }

  bye(address = COMPANION.address) {
    this.say({ type: 'bye', session: this.session }, { ...COMPANION, address });
  }

  /** Lets time pass, with a call to `everyTick` each millisecond. */
  pass(seconds, everyTick = () => {}) {
    for (let tick = 0; tick < Math.round(seconds / TICK_SECONDS); tick++) {
      this.monotonicSeconds += TICK_SECONDS;
      everyTick(tick);
      this.desk.turn();
    }
  }

  /** As `pass`, with a poll every 25 ms. */
  passPolling(seconds, fields = {}) {
    this.pass(seconds, (tick) => tick % 25 === 0 && this.poll(fields));
  }

  get load() {
    return this.sent.filter(({ message }) => message.type === 'load');
  }

  /** Of all that was sent after the handshake. */
  get sessionBytes() {
    const packets = this.sent.filter(({ message }) => 'leg' in message);
    return packets.reduce((sum, { frameBytes }) => sum + frameBytes, 0);
  }
}
