import { PLAIN_TRAITS } from '../../probes/flow.js';
import { CHECKPOINT_VERSION, type Checkpoint, type Journal } from '../paths/checkpoint.js';

/** The checkpoint of a deleted path: it has counted nothing, and reads nothing before `upTo`. */
export function blankCheckpoint(path: string, upTo: number, heardSeconds: number): Checkpoint {
  return {
    version: CHECKPOINT_VERSION,
    path,
    traits: PLAIN_TRAITS,
    totals: { sent: 0, lost: 0, recovered: 0 },
    heardSeconds,
    base: null,
    lapEndSeconds: null,
    runs: [],
    lapsFrom: [upTo, upTo, upTo],
    upTo,
  };
}

/** One path's place in the stream of probes. The stream has the probes already, so that is all there is to keep. */
export class StreamJournal implements Journal {
  position: number;
  /** Set when the path is deleted, so that a late checkpoint cannot bring it back. */
  isClosed = false;
  private readonly counted: { fromSeq: number; upToSeq: number; heardSeconds: number };
  private savedLaps: number[];
  /** Places in a stream that is no more. */
  private voidLaps: number[] = [];

  constructor(
    private readonly store: (checkpoint: Checkpoint) => void,
    checkpoint?: Checkpoint,
  ) {
    const { lapsFrom = [0], upTo = 0, heardSeconds = 0 } = checkpoint ?? {};
    this.position = upTo;
    this.savedLaps = lapsFrom;
    this.counted = { fromSeq: Math.min(...lapsFrom), upToSeq: upTo, heardSeconds };
  }

  /** What a message is to the checkpoint: older than its window, in it, or not yet counted. */
  standingOf(seq: number, arrivedSeconds: number): 'past' | 'counted' | 'new' {
    const { fromSeq, upToSeq, heardSeconds } = this.counted;
    // The time matters when the stream was made anew, and counts from 1 again.
    if (seq >= upToSeq || arrivedSeconds > heardSeconds) return 'new';
    return seq < fromSeq ? 'past' : 'counted';
  }

  /** Call it before the path accepts message `seq`. */
  moveTo(seq: number): void {
    if (seq < this.position) this.voidLaps = [...this.voidLaps, ...this.savedLaps];
    this.position = seq;
  }

  append(): Promise<void> {
    this.position++;
    return Promise.resolve();
  }

  /** It does not wait for the broker: the checkpoint before this one and the stream lead to the same state. */
  save(checkpoint: Checkpoint): Promise<void> {
    this.savedLaps = checkpoint.lapsFrom;
    this.voidLaps = this.voidLaps.filter((seq) => this.savedLaps.includes(seq));
    const [first, second, third] = this.savedLaps.map((seq) => (this.voidLaps.includes(seq) ? 0 : seq));
    if (!this.isClosed) this.store({ ...checkpoint, lapsFrom: [first, second, third] });
    return Promise.resolve();
  }
}
