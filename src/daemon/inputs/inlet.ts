import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { causeOf } from '../../common/errors.js';
import type { Engine } from '../engine.js';
import { Rejection } from '../limits.js';
import type { Probes } from '../paths/checkpoint.js';

const RETRY_MS = 1000;

/** Where the daemon's own inputs hand over their probes. */
export class Inlet {
  private readonly refusedPaths = new Set<string>();

  constructor(
    readonly engine: Engine,
    /** Aborts when the daemon stops. */
    readonly signal: AbortSignal,
    readonly onNotice: (message: string) => void,
  ) {}

  /** Waits out a full disk or an absent broker, which the engine tells of, so that the input loses nothing. */
  async put(path: string, probes: Probes): Promise<void> {
    if (probes.probes.length === 0) return;
    do {
      try {
        await this.engine.accept(path, probes);
        return await nextTurn();
      } catch (error) {
        if (!(error instanceof Rejection && error.status >= 500)) return this.noteRefusal(path, error);
      }
    } while (await this.pause(RETRY_MS));
  }

  /** False if the daemon is stopping. */
  pause(milliseconds: number): Promise<boolean> {
    return sleep(milliseconds, true, { signal: this.signal }).catch(() => false);
  }

  private noteRefusal(path: string, error: unknown): void {
    if (!this.refusedPaths.has(path)) this.onNotice(`${path}: its probes are left out: ${causeOf(error)}`);
    this.refusedPaths.add(path);
  }
}

/** Runs until its probes end or the daemon stops. */
export type Input = (inlet: Inlet) => Promise<void>;
