// Stand-ins on loopback for what lies between a check and its reflector, and for an older reflector.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { decode } from '../../../src/live/check/wire.js';
import { monotonicSeconds } from '../../../src/live/clock.js';
import { Responder } from '../../../src/live/reflector/responder.js';

function socketOn(onMessage) {
  const socket = createSocket({ type: 'udp4', recvBufferSize: 1 << 20 }, onMessage);
  socket.bind(0, '127.0.0.1');
  return socket;
}

async function addressOf(socket) {
  await once(socket, 'listening');
  return `127.0.0.1:${socket.address().port}`;
}

/** A NAT in front of `target`: each inner port gets an outer one of its own. It asks `passes(message, way, bytes)` of each packet. */
export function startRelay(target: string, passes) {
  const outers = new Map();
  const inner = socketOn((bytes, { port }) => {
    const back = (reply) =>
      passes(decode(reply, undefined), 'down', reply) && inner.send(reply, port, '127.0.0.1');
    if (!outers.has(port)) outers.set(port, socketOn(back));
    if (passes(decode(bytes, undefined), 'up', bytes))
      outers.get(port).send(bytes, Number(target.split(':')[1]), '127.0.0.1');
  });
  onTestFinished(() => [inner, ...outers.values()].forEach((socket) => socket.close()));
  return addressOf(inner);
}

/** A reflector that takes every packet for STAMP. */
export function startStampOnlyReflector(key?: Uint8Array) {
  const responder = new Responder({ key });
  const socket = socketOn((bytes, { address, port }) => {
    if (!responder.answer(bytes, { address, port, atSeconds: monotonicSeconds(), isLate: false }))
      socket.send(bytes, port, address);
  });
  onTestFinished(() => void socket.close());
  return addressOf(socket);
}
