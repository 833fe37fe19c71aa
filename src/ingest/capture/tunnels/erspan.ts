import { afterEthernet, NOT_IP } from '../packet/framing.js';
import { GRE, greHeaderBytes, HAS_SEQUENCE } from './gre.js';
import { endOf, type Tunnel } from './tunnel.js';

const [TYPE_1_OR_2, TYPE_3] = [0x88be, 0x22eb];
const IP_FRAME = 2;

/** A switch's mirror port, carried in GRE. Type I has no header of its own, type II has 8 bytes, and type III 12 or 20. */
export const erspan: Tunnel = {
  name: 'ERSPAN',
  ipProtocols: [GRE],
  isMirror: true,
  findIp(packet) {
    if (packet.capturedBytes < 4) return NOT_IP;
    const { view, payloadAt } = packet;
    const [type, offset] = [packet.uint16(2), greHeaderBytes(packet)];
    if (type === TYPE_1_OR_2) {
      return afterEthernet(
        view,
        payloadAt + offset + (packet.uint16(0) & HAS_SEQUENCE ? 8 : 0),
        endOf(packet),
      );
    }
    if (type !== TYPE_3 || offset + 12 > packet.capturedBytes) return NOT_IP;
    const flags = packet.uint16(offset + 10);
    const at = payloadAt + offset + (flags & 1 ? 20 : 12);
    return ((flags >> 10) & 0x1f) === IP_FRAME ? at : afterEthernet(view, at, endOf(packet));
  },
};
