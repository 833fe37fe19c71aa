import type { Packet } from '../packet/packet.js';
import { routeHash } from '../packet/route.js';
import { hasKnownExtension, sightRtp } from '../protocols/rtp.js';
import { Sighting } from '../protocols/sighting.js';

const SLOT_BITS = 14;
const [KEY, STATE, FIRST_WORD, TIMESTAMP, WIRE_BYTES, IS_TIMED] = [0, 1, 2, 3, 4, 5];
/** In 32-bit words; the last two hold the time. */
const SLOT_WORDS = 8;
const [WAITING, OPEN] = [1, 2];

/**
 * One in six encrypted datagrams starts like RTP, each with an SSRC of its own. So that they cost no memory,
 * a stream's first packet waits in a fixed table, where the next stranger may overwrite it, until a second comes.
 */
export class FirstPackets {
  private readonly words = new Int32Array(SLOT_WORDS << SLOT_BITS);
  private readonly seconds = new Float64Array(this.words.buffer);

  /** `onFirst` is handed the packet that waited, along with the one that released it. */
  constructor(private readonly onFirst: (packet: Packet, first: Sighting) => void) {}

  /** The sighting of an RTP packet, unless it has to wait. */
  admit(packet: Packet): Sighting | undefined {
    const { words } = this;
    const key = Math.imul(routeHash(packet, false) ^ packet.int32(8), 0x9e3779b1);
    const at = (key >>> (32 - SLOT_BITS)) * SLOT_WORDS;
    if (words[at + STATE] === OPEN) return sightRtp(packet);
    const isSecond = words[at + STATE] === WAITING && words[at + KEY] === key;
    if (isSecond) this.onFirst(packet, this.waitingAt(at, packet));
    if (isSecond || hasKnownExtension(packet)) {
      words[at + STATE] = OPEN;
      return sightRtp(packet);
    }
    words[at + KEY] = key;
    words[at + STATE] = WAITING;
    words[at + FIRST_WORD] = packet.int32(0);
    words[at + TIMESTAMP] = packet.int32(4);
    words[at + WIRE_BYTES] = packet.wireBytes;
    words[at + IS_TIMED] = packet.isTimed ? 1 : 0;
    this.seconds[(at + SLOT_WORDS) / 2 - 1] = packet.seconds;
    return undefined;
  }

  private waitingAt(at: number, second: Packet): Sighting {
    const { words } = this;
    const seen = {
      hopLimit: second.hopLimit,
      seconds: this.seconds[(at + SLOT_WORDS) / 2 - 1],
      wireBytes: words[at + WIRE_BYTES],
      payloadBytes: second.payloadBytes + words[at + WIRE_BYTES] - second.wireBytes,
      isTimed: words[at + IS_TIMED] === 1,
    };
    const first = new Sighting('rtp', seen, words[at + FIRST_WORD] & 0xffff, words[at + TIMESTAMP] >>> 0, 0);
    first.ssrc = second.int32(8);
    first.payloadType = (words[at + FIRST_WORD] >> 16) & 0x7f;
    return first;
  }
}
