/** The name of a kind of queue. */
export type QueueName = 'drop-tail' | 'aqm' | 'fair' | 'policer' | 'none' | 'unknown';
