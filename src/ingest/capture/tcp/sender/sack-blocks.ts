import type { Segment } from '../segment.js';
import { MOST_UNWITNESSED_SEGMENTS } from './gaps.js';
import type { Scoreboard } from './scoreboard.js';

interface Connection {
  readonly board: Scoreboard;
  positionOf(seq: number): number;
  isFarFrom(seq: number, segments: number): boolean;
}

/** Enters an acknowledgement's SACK and D-SACK blocks on the scoreboard. Returns whether any tells of a hole. */
export function readSackBlocks(ack: Segment, ackedTo: number, connection: Connection): boolean {
  const edgeAt = (index: number): number => connection.positionOf(ack.sackEdges[index]);
  let hasHoles = false;
  for (let i = 0; i < ack.sackBlocks; i++) {
    const start = edgeAt(2 * i);
    const end = edgeAt(2 * i + 1);
    if (end <= start) continue;
    // RFC 2883: a first block below the cumulative acknowledgement, or inside the second, reports a duplicate.
    if (i === 0 && (end <= ackedTo || (ack.sackBlocks > 1 && start >= edgeAt(2) && end <= edgeAt(3)))) {
      connection.board.acknowledgeTwice(start, end);
    } else if (!connection.isFarFrom(ack.sackEdges[2 * i + 1], MOST_UNWITNESSED_SEGMENTS)) {
      connection.board.acknowledgeBlock(start, end, ack);
      hasHoles = true;
    }
  }
  return hasHoles;
}
