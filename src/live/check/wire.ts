// The messages of a check. They share the reflector's port with STAMP, and start with a mark that tells them apart.
import { createHmac, timingSafeEqual } from 'node:crypto';

const MARK = Buffer.from('QSCHEK');
const MARK_NUMBER = MARK.readUIntBE(0, MARK.length);
const VERSION = 1;
const HEAD_BYTES = MARK.length + 2;
const SIGNATURE_BYTES = 16;

const WIDTHS = { u8: 1, u16: 2, u32: 4, id: 6, f64: 8, cookie: 16 };
type FieldType = keyof typeof WIDTHS;

/** Each message's fields, in order and big-endian. A message's type on the wire is its place in this table. */
const LAYOUTS = {
  /** To the reflector, from each of the client's two ports, padded to the size that the load is to have. */
  hello: { nonce: 'id' },
  /** The answer to a `hello`, of the same size, `heldSeconds` after it came. Only who receives at that address learns the cookie. */
  offer: { nonce: 'id', cookie: 'cookie', maxRateBps: 'f64', maxBytes: 'f64', heldSeconds: 'f64' },
  /** The answer to a `hello` or a `start`. Every version must keep its place and layout, and `hello`'s. */
  refusal: { nonce: 'id', reason: 'u8', waitSeconds: 'u16' },
  /** From the load's port. */
  start: { nonce: 'id', cookie: 'cookie', payloadBytes: 'u16', maxRateBps: 'f64', maxBytes: 'f64' },
  /** `originSeconds`: the time of day from which the reflector's journals count. */
  accept: { nonce: 'id', session: 'id', originSeconds: 'f64' },
  /** From the companion's port: the sign of life, the step in force, and the journal's pages that are missing. */
  poll: {
    session: 'id',
    leg: 'u8',
    seq: 'u32',
    cookie: 'cookie',
    step: 'u32',
    packets: 'u32',
    rateBps: 'f64',
    trainPackets: 'u8',
    companionsPerSecond: 'u16',
    wantedPage: 'u32',
    wantedPages: 'u8',
  },
  /** To the companion's port, followed by `events` journal entries from `firstEvent` on. `seq` counts companions from 1. */
  report: { session: 'id', leg: 'u8', seq: 'u32', firstEvent: 'u32', events: 'u16' },
  /** Between the load's port and the reflector. Downstream, its padding is the end of the journal. */
  load: { session: 'id', leg: 'u8', seq: 'u32', firstEvent: 'u32', events: 'u16' },
  /** Frees the reflector for the next check. */
  bye: { session: 'id' },
} as const satisfies Record<string, Record<string, FieldType>>;

type Layouts = typeof LAYOUTS;
type MessageType = keyof Layouts;

/** One message. A cookie is in hex digits. */
export type Message<Type extends MessageType = MessageType> = {
  [T in Type]: { type: T } & {
    -readonly [Name in keyof Layouts[T]]: Layouts[T][Name] extends 'cookie' ? string : number;
  };
}[Type];

/** Why a reflector takes no part. A reason's number on the wire is its place here. */
export const REFUSAL_REASONS = ['version', 'off', 'busy', 'too-often'] as const;
/** One of `REFUSAL_REASONS`. */
export type RefusalReason = (typeof REFUSAL_REASONS)[number];

/** The directions, as the client sees them. A leg's number on the wire is its place here. */
export const DIRECTIONS = ['up', 'down'] as const;
/** One of `DIRECTIONS`. */
export type Direction = (typeof DIRECTIONS)[number];

/** The UDP payload of a companion packet, and of every message of the handshake that is not padded further. */
export const SMALL_PAYLOAD_BYTES = 128;
/** The UDP payload of a load packet: from what every IPv4 path carries, to what fills an Ethernet frame. */
export const LOAD_PAYLOAD_BYTES = { least: 548, most: 1472 };

const TYPES = Object.keys(LAYOUTS) as MessageType[];
const FIELDS = TYPES.map((type) => Object.entries<FieldType>(LAYOUTS[type]));
const ENDS = FIELDS.map((fields) => fields.reduce((end, [, type]) => end + WIDTHS[type], HEAD_BYTES));

/** Where the journal's entries start, in a `report` or a `load`. */
export const EVENTS_AT = ENDS[TYPES.indexOf('report')];
/** The bytes of a `report` or a `load` that cannot hold entries. */
export const OVERHEAD_BYTES = EVENTS_AT + SIGNATURE_BYTES;

/** Gives a `load` that is already encoded another number. */
export function renumber(load: Buffer, seq: number): void {
  load.writeUInt32BE(seq, HEAD_BYTES + WIDTHS.id + WIDTHS.u8);
}

/** Whether a packet belongs to a check, of whatever version. */
export function isCheckPacket(bytes: Buffer): boolean {
  return bytes.length >= HEAD_BYTES && bytes.readUIntBE(0, MARK.length) === MARK_NUMBER;
}

/** HMAC-SHA-256 of all but the last 16 bytes, cut to fit those. */
function signatureOf(bytes: Buffer, key: Uint8Array): Buffer {
  const signed = bytes.subarray(0, -SIGNATURE_BYTES);
  return createHmac('sha256', key).update(signed).digest().subarray(0, SIGNATURE_BYTES);
}

/** Writes the message over the start of `bytes`. A key signs all but load, which commands nothing. */
export function encode(
  message: Message,
  key: Uint8Array | undefined,
  bytes: Buffer = Buffer.alloc(SMALL_PAYLOAD_BYTES),
): Buffer {
  const typeNumber = TYPES.indexOf(message.type);
  bytes.set(MARK);
  bytes[MARK.length] = VERSION;
  bytes[MARK.length + 1] = typeNumber;
  let at = HEAD_BYTES;
  for (const [name, type] of FIELDS[typeNumber]) {
    const value = (message as Record<string, string | number>)[name];
    if (typeof value === 'string') bytes.write(value, at, WIDTHS.cookie, 'hex');
    else if (type === 'f64') bytes.writeDoubleBE(value, at);
    else bytes.writeUIntBE(value, at, WIDTHS[type]);
    at += WIDTHS[type];
  }
  if (key && message.type !== 'load') signatureOf(bytes, key).copy(bytes, bytes.length - SIGNATURE_BYTES);
  return bytes;
}

/** The message in a packet, or what is wrong with it. A `hello` of another version reads as a `hello` with `isForeign`. */
export function decode(
  bytes: Buffer,
  key: Uint8Array | undefined,
): (Message & { isForeign?: true }) | 'malformed' | 'not-signed' {
  if (!isCheckPacket(bytes)) return 'malformed';
  const typeNumber = bytes[MARK.length + 1];
  const type = TYPES[typeNumber] as MessageType | undefined;
  if (!type || bytes.length < ENDS[typeNumber] + SIGNATURE_BYTES) return 'malformed';
  const isForeign = bytes[MARK.length] !== VERSION;
  if (isForeign && type !== 'hello' && type !== 'refusal') return 'malformed';
  if (key && type !== 'load' && !timingSafeEqual(bytes.subarray(-SIGNATURE_BYTES), signatureOf(bytes, key))) {
    return 'not-signed';
  }
  const message: Record<string, string | number | true> = isForeign ? { type, isForeign } : { type };
  let at = HEAD_BYTES;
  for (const [name, fieldType] of FIELDS[typeNumber]) {
    if (fieldType === 'cookie') message[name] = bytes.toString('hex', at, at + WIDTHS.cookie);
    else
      message[name] = fieldType === 'f64' ? bytes.readDoubleBE(at) : bytes.readUIntBE(at, WIDTHS[fieldType]);
    at += WIDTHS[fieldType];
  }
  return message as Message;
}
