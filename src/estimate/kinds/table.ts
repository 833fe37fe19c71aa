import { aqm } from './aqm.js';
import { dropTail } from './drop-tail.js';
import { fair } from './fair.js';
import type { QueueKind } from './kind.js';
import { none } from './none.js';
import { policer } from './policer.js';
import { unknownKind } from './unknown.js';

/** Every kind of queue, by its name in `diagnosis.queue`. The first that claims the evidence is the answer. */
export const QUEUE_KINDS = {
  policer,
  fair,
  aqm,
  'drop-tail': dropTail,
  none,
  unknown: unknownKind,
} satisfies Record<string, QueueKind>;

/** The name of a kind of queue. */
export type QueueName = keyof typeof QUEUE_KINDS;
