import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { causeOf } from '../../common/errors.js';
import { UnavailableError } from '../errors.js';
import type { Probes } from '../paths/checkpoint.js';

const RETRY_MS = 1000;

/** The daemon's engine, as far as an input needs it. */
interface ProbeTaker {
  accept(path: string, probes: Probes): Promise<unknown>;
}

/** Keeps why a path gets no probes; a reason of null ends that. */
interface TroubleKeeper {
  noteInputTrouble(path: string, reason: string | null, isOutage?: boolean): void;
}

/** Where one of the daemon's own inputs hands over its probes, and says why it has none. */
export class Inlet {
  /** The paths whose trouble has been told, and what it was. */
  private readonly troubles = new Map<string, { reason: string; isOutage: boolean }>();

  constructor(
    private readonly engine: ProbeTaker,
    private readonly own: TroubleKeeper,
    /** Aborts when the input is to stop. */
    readonly signal: AbortSignal,
    readonly onNotice: (message: string) => void,
  ) {}

  /** Waits out a full disk or an absent broker, which the engine tells of, so that the input loses nothing. */
  async put(path: string, probes: Probes): Promise<void> {
    if (probes.probes.length === 0) return;
    do {
      try {
        await this.engine.accept(path, probes);
        // The probes of an outage are lost ones, and do not end it.
        if (this.troubles.get(path)?.isOutage === false) this.noteRecovery(path);
        return await nextTurn();
      } catch (error) {
        if (!(error instanceof UnavailableError))
          return this.noteTrouble(path, `its probes are left out: ${causeOf(error)}`);
      }
    } while (await this.pause(RETRY_MS));
  }

  /** Logs why the path gets no probes, and shows that as its reason until some come. */
  noteTrouble(path: string, reason: string): void {
    this.note(path, reason, false);
  }

  /** As `noteTrouble`, where probes go out and nothing comes back. It counts as an outage, until `noteRecovery`. */
  noteOutage(path: string, reason: string): void {
    this.note(path, reason, true);
  }

  /** The trouble is over. `news` is logged if there was any. */
  noteRecovery(path: string, news?: string): void {
    if (this.troubles.delete(path) && news) this.onNotice(`${path}: ${news}`);
    this.own.noteInputTrouble(path, null);
  }

  /** False if the input is to stop. */
  pause(milliseconds: number): Promise<boolean> {
    return sleep(milliseconds, true, { signal: this.signal }).catch(() => false);
  }

  private note(path: string, reason: string, isOutage: boolean): void {
    if (this.troubles.get(path)?.reason !== reason) this.onNotice(`${path}: ${reason}`);
    this.troubles.set(path, { reason, isOutage });
    this.own.noteInputTrouble(path, reason, isOutage);
  }
}

/** Runs until its probes end or its inlet's signal aborts. */
export type Input = (inlet: Inlet) => Promise<void>;
