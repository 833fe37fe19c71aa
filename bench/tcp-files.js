// Writes large captures of TCP at the sender, 96 bytes of each packet, without holding them in memory.
import { closeSync, openSync, writeSync } from 'node:fs';

const SNAP_BYTES = 96;
const DATA_BYTES = 1448;
const [FIN, SYN, ACK] = [1, 2, 16];
const ROUND_TRIP_SECONDS = 0.02;
/** The link of the long transfer. */
export const CAPACITY_BPS = 100e6;
export const BUFFER_SECONDS = 0.03;
const SERVICE_SECONDS = (8 * (DATA_BYTES + 66)) / CAPACITY_BPS;

class CaptureWriter {
  packets = 0;
  #buffer = Buffer.alloc(1 << 22);
  #at = this.#buffer.write('d4c3b2a10200040000000000000000006000000001000000', 'hex');

  constructor(file) {
    this.fd = openSync(file, 'w');
  }

  /** `client` receives the data. `block` is a SACK block. */
  add(seconds, { client, port }, isData, { flags = ACK, seq, ack, dataBytes = 0, echoSeconds, block }) {
    const buffer = this.#buffer;
    const headerBytes = 32 + (block ? 12 : flags & SYN ? 8 : 0);
    const wireBytes = 34 + headerBytes + dataBytes;
    const [record, keptBytes] = [this.#at, Math.min(wireBytes, SNAP_BYTES)];
    const [ip, tcp] = [record + 30, record + 50];
    const microseconds = Math.round(1e6 * seconds);
    buffer.fill(0, record, record + 16 + SNAP_BYTES);
    [1.7e9 + Math.floor(microseconds / 1e6), microseconds % 1e6, keptBytes, wireBytes].forEach((word, i) =>
      buffer.writeUInt32LE(word, record + 4 * i),
    );
    buffer.writeUInt32BE(0x08004500, ip - 2);
    buffer.writeUInt16BE(wireBytes - 14, ip + 2);
    buffer.writeUInt16BE(this.packets++ & 0xffff, ip + 4);
    buffer.writeUInt16BE(isData ? 0x4006 : 0x3806, ip + 8);
    buffer.writeUInt32BE(0xc0000201, ip + (isData ? 12 : 16));
    buffer.writeUInt32BE(0x0a000001 + client, ip + (isData ? 16 : 12));
    buffer.writeUInt16BE(443, tcp + (isData ? 0 : 2));
    buffer.writeUInt16BE(port, tcp + (isData ? 2 : 0));
    const stamps = [seconds, echoSeconds ?? seconds - ROUND_TRIP_SECONDS].map(
      (time) => 1e6 + Math.floor(1000 * time),
    );
    const options = block ? [0x0101050a, ...block] : flags & SYN ? [0x020405b4, 0x0103030a] : [];
    [seq, ack, (headerBytes << 26) | (flags << 16) | 60_000, 0, 0x0101080a, ...stamps, ...options].forEach(
      (word, i) => buffer.writeUInt32BE(word >>> 0, tcp + 4 + 4 * i),
    );
    this.#at += 16 + keptBytes;
    if (this.#at > buffer.length - 256) this.#flush();
  }

  greet(seconds, connection) {
    this.add(seconds, connection, false, { flags: SYN, seq: -1, ack: 0 });
    this.add(seconds + 1e-5, connection, true, { flags: SYN | ACK, seq: -1, ack: 0 });
    this.add(seconds + ROUND_TRIP_SECONDS, connection, false, { seq: 0, ack: 0, echoSeconds: seconds });
  }

  close() {
    this.#flush();
    closeSync(this.fd);
  }

  #flush() {
    writeSync(this.fd, this.#buffer, 0, this.#at);
    this.#at = 0;
  }
}

/** One Reno connection with SACK, whose sawtooth fills a drop-tail buffer. Returns how many segments were lost. */
export function writeLongTransfer(file, packets) {
  const capture = new CaptureWriter(file);
  const connection = { client: 0, port: 40_000 };
  const returning = [];
  const holes = [];
  let [now, next, window, linkFreeSeconds, lost, highest, isHeld] = [
    1 + ROUND_TRIP_SECONDS,
    0,
    10,
    0,
    0,
    0,
    false,
  ];
  const send = (segment) => {
    now += 2e-6;
    capture.add(now, connection, true, {
      seq: segment * DATA_BYTES,
      ack: 0,
      dataBytes: DATA_BYTES,
      echoSeconds: now - 0.01,
    });
    const isLost = linkFreeSeconds - now > BUFFER_SECONDS && holes.length === 0;
    if (isLost) return void (lost++, holes.push(segment));
    linkFreeSeconds = Math.max(linkFreeSeconds, now) + SERVICE_SECONDS;
    returning.push({ segment, sentSeconds: now, seconds: linkFreeSeconds + ROUND_TRIP_SECONDS });
  };
  capture.greet(1, connection);
  for (let echoSeconds = now, isRepairing = false; capture.packets < packets;) {
    while (returning.length < Math.floor(window) && !isHeld) send(next++);
    const { segment, sentSeconds, seconds } = returning.shift();
    now = Math.max(now, seconds);
    highest = Math.max(highest, segment + 1);
    const fillsHole = segment === holes[0];
    if (fillsHole) [holes.length, isRepairing] = [0, false];
    const isPastHole = segment > holes[0];
    if (!isPastHole && (!isHeld || fillsHole)) echoSeconds = sentSeconds;
    isHeld = !isHeld && !isPastHole && !fillsHole;
    window += lost === 0 && window < 150 ? 1 : 1 / window;
    if (isHeld) continue;
    const block = isPastHole ? [(holes[0] + 1) * DATA_BYTES, highest * DATA_BYTES] : undefined;
    capture.add(now, connection, false, {
      seq: 0,
      ack: (isPastHole ? holes[0] : highest) * DATA_BYTES,
      block,
      echoSeconds,
    });
    if (isPastHole && !isRepairing) {
      [isRepairing, window] = [true, window / 2];
      send(holes[0]);
    }
  }
  capture.close();
  return lost;
}

/** A server's answers of ten segments, 2,000 a second, to so many clients in turn. */
export function writeShortConnections(file, connections, clients) {
  const capture = new CaptureWriter(file);
  const stepSeconds = 0.0005;
  const stepsPerRoundTrip = ROUND_TRIP_SECONDS / stepSeconds;
  const connectionAt = (n) => n >= 0 && n < connections && { client: n % clients, port: 1024 + (n % 60_000) };
  for (let step = 0; step < connections + 2 * stepsPerRoundTrip; step++) {
    const seconds = 1 + step * stepSeconds;
    const [opening, answered, closing] = [0, 1, 2].map((trips) =>
      connectionAt(step - trips * stepsPerRoundTrip),
    );
    const firstSeq = (trips) => 1e5 * (step - trips * stepsPerRoundTrip);
    if (opening) {
      capture.add(seconds, opening, false, { flags: SYN, seq: firstSeq(0) - 1, ack: 0 });
      capture.add(seconds, opening, true, { flags: SYN | ACK, seq: firstSeq(0) - 1, ack: firstSeq(0) });
    }
    if (answered) {
      const ack = firstSeq(1) + 100;
      capture.add(seconds, answered, false, { seq: firstSeq(1), ack: firstSeq(1), dataBytes: 100 });
      for (let i = 0; i < 10; i++) {
        const flags = i < 9 ? ACK : ACK | FIN;
        capture.add(seconds, answered, true, {
          flags,
          seq: firstSeq(1) + i * DATA_BYTES,
          ack,
          dataBytes: DATA_BYTES,
        });
      }
    }
    if (closing) {
      const seq = firstSeq(2) + 100;
      for (let i = 2; i < 10; i += 2)
        capture.add(seconds, closing, false, { seq, ack: firstSeq(2) + i * DATA_BYTES });
      capture.add(seconds, closing, false, { flags: ACK | FIN, seq, ack: firstSeq(2) + 10 * DATA_BYTES + 1 });
      capture.add(seconds, closing, true, { seq: firstSeq(2) + 10 * DATA_BYTES + 1, ack: seq + 1 });
    }
  }
  capture.close();
}
