import type { Random } from '../../numerics/random.js';
import type { EventQueue } from '../engine/event-queue.js';
import type { Link } from '../links/link.js';
import type { Flow } from '../links/passage.js';

/** Cross traffic that can be switched on and off, any number of times. */
export interface Source {
  start(): void;
  stop(): void;
}

/** Where a source sends, under which name, and with which random stream. */
export interface SourceContext {
  events: EventQueue;
  link: Link;
  flow: Flow;
  random: Random;
}

/** A Pareto number with that mean, in the mean's unit. Its least value is mean × (shape − 1) / shape; `shape` is above 1. */
export function paretoOfMean(random: Random, mean: number, shape: number): number {
  return random.pareto((mean * (shape - 1)) / shape, shape);
}
