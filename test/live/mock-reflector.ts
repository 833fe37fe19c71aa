import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';

const NTP_SECONDS_AT_1970 = 2_208_988_800;
const never: (seq: number) => boolean = () => false;

/**
 * Another maker's reflector on loopback, written from RFC 8762 without our codec. The drop functions get the
 * sender's sequence number.
 */
export async function mockReflector({
  isStateful = true,
  dropsRequest = never,
  dropsReply = never,
  clockOffsetSeconds = 0,
} = {}) {
  const socket = createSocket('udp4');
  const mock = { target: '', count: 0 };
  socket.on('message', (request, from) => {
    const seconds = (performance.timeOrigin + performance.now()) / 1000 + clockOffsetSeconds;
    const seq = request.readUInt32BE(0);
    if (dropsRequest(seq)) return;
    const reply = Buffer.alloc(request.length);
    reply.writeUInt32BE(isStateful ? mock.count++ : seq, 0);
    for (const at of [4, 16]) {
      reply.writeUInt32BE((Math.floor(seconds) + NTP_SECONDS_AT_1970) % 2 ** 32, at);
      reply.writeUInt32BE(Math.floor((seconds % 1) * 2 ** 32), at + 4);
    }
    reply.writeUInt16BE(1, 12);
    request.copy(reply, 24, 0, 14);
    if (!dropsReply(seq)) socket.send(reply, from.port, from.address);
  });
  mock.target = await listenOnLoopback(socket);
  return mock;
}

/** Binds the socket for the length of the test, and returns its `ADDRESS:PORT`. */
export async function listenOnLoopback(socket) {
  socket.bind(0, '127.0.0.1');
  await once(socket, 'listening');
  socket.setRecvBufferSize(1 << 20);
  onTestFinished(() => void socket.close());
  return `127.0.0.1:${socket.address().port}`;
}
