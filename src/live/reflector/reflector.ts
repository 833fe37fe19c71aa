import { UsageError } from '../../common/errors.js';
import { budgetOf } from '../check/budget.js';
import { openPort, type Arrival } from '../check/port.js';
import { Pump } from '../check/pump.js';
import { isCheckPacket } from '../check/wire.js';
import { endpointText, parseEndpoint, resolveHost, type Endpoint } from '../endpoint.js';
import type { PacketSocket } from '../socket/packet-socket.js';
import { allowList } from './allow-list.js';
import { CheckDesk, type CheckLimits, type CheckRecord } from './check-desk.js';
import { Responder, type Refusal, type ResponderOptions } from './responder.js';
import { StallWatch } from './stall-watch.js';

interface ReflectorOptions extends ResponderOptions {
  /** Take part in checks, within these limits or the default ones. */
  checks?: Partial<CheckLimits>;
  /** Called for the first packet that is refused for each reason, so that a flood cannot fill a log. */
  onFirstRefusal?: (refusal: Refusal, peer: string) => void;
  onCheck?: (record: CheckRecord) => void;
}

/** What a reflector has done since it started. */
export interface ReflectorCounts {
  answered: number;
  /** Of those answered, the ones whose receive time was marked as spoiled by a stall. */
  stalled: number;
  checks: number;
  refused: Partial<Record<Refusal, number>>;
}

/** A running reflector. */
export interface Reflector {
  /** As `ADDRESS:PORT`, with the port that the system chose where 0 was asked for. */
  addresses: string[];
  counts: Readonly<ReflectorCounts>;
  close(): void;
}

/** Enough for an afternoon of tuning a shaper. With all addresses at their limit, the link is idle half the time. */
const DEFAULT_CHECKS_PER_HOUR = 30;
const isLoopback = allowList(['127.0.0.0/8', '::1']);

function checkLimitsOf(
  { checks, key, allow }: ReflectorOptions,
  locals: Endpoint[],
): CheckLimits | undefined {
  if (!checks) return undefined;
  const exposed = locals.find(({ host }) => !isLoopback(host));
  if (exposed && !key && !allow) {
    throw new UsageError(
      `--allow-check on ${endpointText(exposed)} would let anyone load this link; add --key-file or --allow`,
    );
  }
  const { checksPerHour = DEFAULT_CHECKS_PER_HOUR } = checks;
  return { ...budgetOf(checks, '--check-max-rate', '--check-max-bytes'), checksPerHour };
}

/** Answers STAMP and TWAMP-Light probes, and checks if it may, on each `ADDRESS:PORT` of `listen` and nowhere else. */
export async function startReflector(
  listen: readonly string[],
  options: ReflectorOptions = {},
): Promise<Reflector> {
  const locals = await Promise.all(
    listen.map(parseEndpoint).map(async ({ host, port }) => ({ host: await resolveHost(host), port })),
  );
  const responder = new Responder(options);
  const counts: ReflectorCounts = { answered: 0, stalled: 0, checks: 0, refused: {} };
  const desk = new CheckDesk({
    limits: checkLimitsOf(options, locals),
    key: options.key,
    admit: (arrival) => responder.admit(arrival),
    onDue: () => pump.wake(),
    onEnd(record) {
      counts.checks++;
      options.onCheck?.(record);
    },
  });
  const pump: Pump = new Pump(
    () => desk.turn(),
    () => desk.isListening,
  );
  const watch = new StallWatch();
  const sockets: PacketSocket[] = [];
  const dropped = new Map<PacketSocket, number>();

  function reflect(bytes: Buffer, arrival: Arrival, socket: PacketSocket): Refusal | null {
    // A probe that our own socket dropped would pass for an overflow behind this one's wait.
    const isLate = arrival.isLate || socket.dropped !== (dropped.get(socket) ?? 0);
    dropped.set(socket, socket.dropped);
    const refusal = responder.answer(bytes, { ...arrival, isLate });
    if (!refusal && socket.send(bytes, arrival.address, arrival.port)) {
      counts.answered++;
      if (isLate) counts.stalled++;
    }
    return refusal;
  }

  function take(bytes: Buffer, arrival: Arrival, socket: PacketSocket): void {
    const refusal = isCheckPacket(bytes)
      ? desk.take(bytes, arrival, socket)
      : reflect(bytes, arrival, socket);
    if (!refusal) return;
    const { address: host, port } = arrival;
    if (!counts.refused[refusal]) options.onFirstRefusal?.(refusal, endpointText({ host, port }));
    counts.refused[refusal] = (counts.refused[refusal] ?? 0) + 1;
  }

  function close(): void {
    pump.stop();
    desk.end();
    for (const socket of sockets.splice(0)) socket.close();
    watch.close();
  }

  try {
    for (const local of locals) sockets.push(await openPort(local, watch, take));
  } catch (error) {
    close();
    throw error;
  }
  return { addresses: sockets.map(({ local }) => endpointText(local)), counts, close };
}
