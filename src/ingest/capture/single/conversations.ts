import type { Packet } from '../packet/packet.js';
import { Route, RouteTable } from '../packet/route.js';
import type { Sighting } from '../protocols/sighting.js';
import type { Flow, FlowIndex } from './flow-list.js';

/** Enough for a media server's many streams on one route to each show a run. */
const MOST_HELD = 96;
const HELD_AFTER_SWEEP = 8;
const HOLDS_PER_SWEEP = 20_000;

/** What one route carries: its flows, and the latest packets that may be the start of another. */
export interface Conversation {
  readonly route: Route;
  /** By SSRC, or by 0 where the protocol has none. Most routes never have any. */
  flows: FlowIndex<number> | undefined;
  /** Its one flow of STAMP or of a traffic generator, which all its later packets are read as. */
  decided: Flow | undefined;
  held: Sighting[];
  isActive: boolean;
}

/** Keeps in bounded memory the routes that carry, or may carry, probes. */
export class Conversations {
  private readonly table = new RouteTable<Conversation>();
  private holds = 0;

  of(packet: Packet): Conversation {
    return (
      this.table.find(packet) ??
      this.table.add(packet, {
        route: new Route(packet),
        flows: undefined,
        decided: undefined,
        held: [],
        isActive: true,
      })
    );
  }

  /** The packet's own, if it has one yet. */
  find(packet: Packet): Conversation | undefined {
    return this.table.find(packet);
  }

  /** The one that `packet` answers. */
  oppositeOf(packet: Packet): Conversation | undefined {
    return this.table.find(packet, true);
  }

  hold(conversation: Conversation, sighting: Sighting): void {
    conversation.isActive = true;
    if (conversation.held.push(sighting) > MOST_HELD) conversation.held.shift();
    else if (++this.holds === HOLDS_PER_SWEEP) this.sweep();
  }

  /** Forgets the flows that have ended, and the routes without flows that were silent since the last sweep. */
  sweep(): void {
    this.holds = 0;
    this.table.retain((conversation) => {
      const { flows, held, isActive } = conversation;
      flows?.forgetEnded();
      if (held.length > HELD_AFTER_SWEEP) conversation.held = held.slice(-HELD_AFTER_SWEEP);
      conversation.isActive = false;
      return isActive || (flows !== undefined && !flows.isEmpty);
    });
  }
}
