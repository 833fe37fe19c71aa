import { loadLibc } from '../socket/libc.js';
import type { Pinger } from './pinger.js';
import { SocketPinger } from './socket-pinger.js';
import { SystemPinger } from './system-pinger.js';

/** The best way that this user has to send echoes to addresses of the same family as `address`. */
export function openPinger(address: string): Pinger {
  const libc = loadLibc();
  for (const kind of ['ping', 'raw'] as const) {
    try {
      if (libc) return new SocketPinger(libc, kind, address);
    } catch {
      // Not permitted; the next way may be.
    }
  }
  return new SystemPinger();
}
