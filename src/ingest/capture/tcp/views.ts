import { isLost, LOST, UNTIMED } from '../../../probes/batch.js';
import { PLAIN_TRAITS, type ProbeTraits } from '../../../probes/flow.js';
import type { FlowPart } from './flow-part.js';
import { Note, PENDING } from './ledger.js';
import type { Path, Stream } from './path.js';
import type { RowReader } from './row-reader.js';
import { StampClock, tickSecondsOf } from './stamp-clock.js';

/** One way to make probes of a path's rows. A path keeps its first, so that all its probes are alike. */
export interface View {
  readonly traits: ProbeTraits;
  /** Must have studied the rows before they are added. */
  readonly clock?: StampClock;
  add(row: RowReader, stream: Stream, part: FlowPart): void;
}

/** From the capture's place to the receiver and back: each segment is timed by its acknowledgement. */
function onwardView({ tally, signs }: Path): View {
  const isMidway = signs.place(tally) === 'middle';
  return {
    traits: { ...PLAIN_TRAITS, delay: 'round-trip', clocks: 'shared', load: 'tcp' },
    add(row, stream, part) {
      let { fate } = row;
      if (isMidway && isLost(fate) && row.has(Note.unseen)) return;
      if (fate === PENDING && row.has(Note.resent)) fate = LOST;
      else if (fate === PENDING && tally.acks === 0) fate = UNTIMED;
      part.add(row, stream, row.seconds, fate, row.has(Note.marked | Note.echoed));
    },
  };
}

/** From the sender to the capture's place: what the capture holds has arrived, and a hole that was filled is a loss. */
function arrivalView({ mainStream }: Path): View {
  const tickSeconds = mainStream ? tickSecondsOf(mainStream) : 0;
  const clock = tickSeconds > 0 ? new StampClock(tickSeconds) : undefined;
  return {
    traits: {
      ...PLAIN_TRAITS,
      sendTimes: clock ? 'inferred' : 'nominal',
      resolutionSeconds: tickSeconds,
      load: 'tcp',
    },
    clock,
    add(row, stream, part) {
      const sentSeconds = clock?.sentSeconds(row, stream) ?? NaN;
      const isStamped = !Number.isNaN(sentSeconds);
      let fate = isStamped && !row.has(Note.joined) ? row.seconds : UNTIMED;
      if (row.has(Note.unseen)) fate = row.fate > PENDING ? UNTIMED : row.fate;
      part.add(row, stream, isStamped ? sentSeconds : row.seconds, fate, row.has(Note.marked));
    },
  };
}

/** The view of the side that the bottleneck is on. */
export function viewOf(path: Path): View {
  return path.signs.isPastBottleneck(path.tally) ? arrivalView(path) : onwardView(path);
}
