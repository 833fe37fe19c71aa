import type { Warning } from '../../common/warning.js';
import { counted } from '../text/wording.js';

type Direction = 'upload' | 'download';

/** The transfers in one direction. Times are in seconds since 1970. */
interface Transfers {
  names: Set<string>;
  startSeconds: number;
  endSeconds: number;
  megabits: number;
}

/** When a flent test loaded the path, and in which direction, from its series of throughput. */
export class FlentLoad {
  private readonly byDirection = new Map<Direction, Transfers>();

  get streamCount(): number {
    return [...this.byDirection.values()].reduce((count, { names }) => count + names.size, 0);
  }

  /** One sample: the mean rate over the `spanSeconds` up to `endSeconds`. */
  add(name: string, endSeconds: number, spanSeconds: number, megabitsPerSecond: number): void {
    if (!(megabitsPerSecond >= 0)) return;
    const direction = /down/i.test(name) ? 'download' : 'upload';
    const none = { names: new Set<string>(), startSeconds: Infinity, endSeconds: -Infinity, megabits: 0 };
    const transfers = this.byDirection.get(direction) ?? none;
    transfers.names.add(name);
    transfers.startSeconds = Math.min(transfers.startSeconds, endSeconds - spanSeconds);
    transfers.endSeconds = Math.max(transfers.endSeconds, endSeconds);
    transfers.megabits += megabitsPerSecond * spanSeconds;
    this.byDirection.set(direction, transfers);
  }

  /** A few words on a series of latency that ran between these times. */
  label(startSeconds: number, endSeconds: number): string {
    const directions = this.during(startSeconds, endSeconds).map(([direction]) => direction);
    return directions.length > 0 ? `under load: ${directions.join(' and ')}` : 'no load';
  }

  /** The same in full; none if the series met no load. */
  warnings(startSeconds: number, endSeconds: number): Warning[] {
    const since = (seconds: number): string =>
      `${(Math.min(Math.max(seconds, startSeconds), endSeconds) - startSeconds).toFixed(0)} s`;
    const loads = this.during(startSeconds, endSeconds).map(([direction, transfers]) => {
      const rate = Number(
        (transfers.megabits / (transfers.endSeconds - transfers.startSeconds)).toPrecision(3),
      );
      const span = `from ${since(transfers.startSeconds)} to ${since(transfers.endSeconds)}`;
      return `${counted(transfers.names.size, direction)} (${rate} Mbit/s) ${span}`;
    });
    const both = loads.length > 1 ? ' A round trip then holds the waits of both directions.' : '';
    const message = `flent loaded the path during this series: ${loads.join(', and ')}.${both}`;
    return loads.length > 0 ? [{ code: 'under-load', message }] : [];
  }

  private during(startSeconds: number, endSeconds: number): [Direction, Transfers][] {
    return [...this.byDirection]
      .filter(([, transfers]) => transfers.startSeconds < endSeconds && transfers.endSeconds > startSeconds)
      .sort(([a], [b]) => b.localeCompare(a));
  }
}
