// Finds the routers on the way to an address, by echoes whose TTL runs out at each in turn.
import { setTimeout as pause } from 'node:timers/promises';
import { SMALLEST_ECHO_BYTES, type EchoAnswer, type Pinger } from '../echo/pinger.js';

// A bottleneck is nearly always near one end. One further off is placed between this hop and the far end.
const MOST_ROUTERS = 16;
const TRIES = 2;
const SPACING_MS = 10;
const PATIENCE_MS = 400;
// Starting the system's `ping` on a busy host can take this much longer.
const PROGRAM_START_MS = 400;

/** Waits until `isDone`, or for as long as an answer may take. */
export async function awaitAnswers(pinger: Pinger, isDone: () => boolean): Promise<void> {
  const patienceMs = PATIENCE_MS + (pinger.hasKernelTimes ? 0 : PROGRAM_START_MS);
  for (let waitedMs = 0; waitedMs < patienceMs && !isDone(); waitedMs += SPACING_MS) await pause(SPACING_MS);
}

/** The address of each hop from the first, null for a silent one. The last is `address`, whether or not it answers. */
export async function routeTo(address: string, pinger: Pinger): Promise<(string | null)[]> {
  const routers = new Array<string | null>(MOST_ROUTERS).fill(null);
  let count = MOST_ROUTERS;
  let hasEnd = false;
  function note(index: number, { kind, from }: EchoAnswer): void {
    const isFarEnd = kind === 'reply' || from === address;
    if (!isFarEnd) routers[index] ??= from;
    if (isFarEnd) count = Math.min(count, index);
    hasEnd ||= isFarEnd;
  }
  const isComplete = (): boolean => !routers.slice(0, count).includes(null);

  for (let attempt = 0; attempt < TRIES && !isComplete(); attempt++) {
    for (let index = 0; index < count; index++) {
      if (routers[index] !== null) continue;
      pinger.send({ address, payloadBytes: SMALLEST_ECHO_BYTES, ttl: index + 1 }, (answer) =>
        note(index, answer),
      );
      await pause(SPACING_MS);
    }
    await awaitAnswers(pinger, isComplete);
  }
  // A router that refuses the echoes does so for every longer TTL too.
  const route = routers.slice(0, count).map((router, i) => (routers.indexOf(router) === i ? router : null));
  // With no end in sight, one silent hop stands for however many there are.
  while (!hasEnd && route.at(-1) === null && route.at(-2) === null) route.pop();
  return [...route, address];
}
