import { wallClockSeconds } from './clock.js';

/** The parts of a daemon that can fail. Without a vital one it cannot do its work, and `/healthz` says so. */
export const PARTS = {
  storage: { isVital: true, whenDown: 'probes cannot be stored' },
  fleet: { isVital: true, whenDown: "the shard does not keep up with the fleet's broker" },
  history: { isVital: false, whenDown: 'history cannot be kept' },
  config: { isVital: false, whenDown: 'the config file cannot be used, and the one before it still holds' },
};

/** A key of `PARTS`. */
export type Part = keyof typeof PARTS;

/** Something that is wrong with the daemon itself, and not with a path. */
export interface Fault {
  part: Part;
  cause: string;
  sinceSeconds: number;
}

/** What is wrong just now, for the log, `/healthz`, the metrics and the dashboard alike. */
export class Faults {
  /** Failures since the start. */
  readonly counts: Record<Part, number> = { storage: 0, fleet: 0, history: 0, config: 0 };
  /** Damaged rows and files that were found in the state directory since the start. */
  damageCount = 0;
  private readonly open = new Map<string, Fault>();

  constructor(private readonly onNotice: (message: string) => void) {}

  /** Counts a failure, and logs it unless it is known. A part can have several faults at once, one for each `key`. */
  raise(part: Part, cause: string, key = ''): void {
    this.counts[part]++;
    const known = this.open.get(`${part} ${key}`);
    if (known?.cause !== cause) this.onNotice(cause);
    this.open.set(`${part} ${key}`, { part, cause, sinceSeconds: known?.sinceSeconds ?? wallClockSeconds() });
  }

  /** Logs `news` if there was such a fault. */
  clear(part: Part, news: string, key = ''): void {
    if (this.open.delete(`${part} ${key}`)) this.onNotice(news);
  }

  /** Logs and counts stored data that was found damaged. */
  noteDamage(message: string, count = 1): void {
    this.damageCount += count;
    this.onNotice(message);
  }

  current(): Fault[] {
    return [...this.open.values()];
  }
}
