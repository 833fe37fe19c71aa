import type { Warning } from '../../../common/warning.js';
import { UDP, type Fragment, type Packet } from './packet.js';
import { Route } from './route.js';

/** A datagram's fragments are sent together, so only reordering keeps them apart. */
const WAIT_SECONDS = 1;
const MOST_WAITING = 4096;
const MOST_ROUTES = 10_000;

interface Datagram {
  hosts: string;
  seconds: number;
  /** A copy of its first fragment, and that one's share of the datagram. */
  first: Packet | undefined;
  firstBytes: number;
  offsets: Set<number>;
  bytes: number;
  wireBytes: number;
  /** Known from the last fragment. */
  totalBytes: number;
}

type Counts = Record<'datagrams' | 'incomplete' | 'unchecked', number>;

/** Counts a fragmented datagram as one packet, of all its fragments' size, that arrived only if they all did. */
export class Fragments {
  private readonly waiting = new Map<string, Datagram>();
  private readonly byRoute = new Map<string, Counts>();
  /** A filter on ports keeps no later fragments, and then none can be waited for. */
  private readonly hostsWithLater = new Set<string>();
  isWaiting = false;

  /** `onDatagram` is handed each first fragment, once the others have come or cannot. */
  constructor(private readonly onDatagram: (packet: Packet) => void) {}

  /** `isUsable`: it is a first fragment, and `packet` is filled in from it. */
  add(packet: Packet, { hosts, id: datagramId, offset, bytes, isLast }: Fragment, isUsable: boolean): void {
    if (offset > 0 && this.hostsWithLater.size < MOST_ROUTES) this.hostsWithLater.add(hosts);
    this.release(packet.seconds);
    const id = `${packet.point} ${datagramId} ${hosts}`;
    const datagram = this.waiting.get(id) ?? {
      hosts,
      seconds: packet.seconds,
      first: undefined,
      firstBytes: 0,
      offsets: new Set(),
      bytes: 0,
      wireBytes: 0,
      totalBytes: Infinity,
    };
    if (datagram.offsets.has(offset)) return;
    datagram.offsets.add(offset);
    datagram.bytes += bytes;
    datagram.wireBytes += packet.wireBytes;
    if (isLast) datagram.totalBytes = offset + bytes;
    if (isUsable) [datagram.first, datagram.firstBytes] = [packet.copy(), bytes];
    if (datagram.bytes < datagram.totalBytes) this.waiting.set(id, datagram);
    else this.finish(id, datagram);
    this.isWaiting = this.waiting.size > 0;
  }

  /** Gives up on the datagrams that have waited too long by `seconds`; on all if that is infinite. */
  release(seconds: number): void {
    for (const [id, datagram] of this.waiting) {
      const mayCome =
        this.hostsWithLater.has(datagram.hosts) && Math.abs(seconds - datagram.seconds) < WAIT_SECONDS;
      if (mayCome && this.waiting.size < MOST_WAITING) break;
      this.finish(id, datagram);
    }
    this.isWaiting = this.waiting.size > 0;
  }

  /** For a flow on this route, whose replies take the opposite one. */
  warningsAbout({ source, destination }: Route): Warning[] {
    const both = [`${source} > ${destination}`, `${destination} > ${source}`].map((route) =>
      this.byRoute.get(route),
    );
    const total = (name: keyof Counts): number => (both[0]?.[name] ?? 0) + (both[1]?.[name] ?? 0);
    if (total('datagrams') === 0) return [];
    const finding =
      total('unchecked') <= total('datagrams') / 2
        ? `${total('incomplete')} of them lack a later fragment, and count as lost. A datagram is lost more often than any one fragment`
        : 'the capture holds no later fragments, as with a filter on ports, so their losses are not counted. Filter by host instead';
    const message = `${total('datagrams')} datagrams are fragmented; ${finding}. Datagrams that fit the MTU give better estimates.`;
    return [{ code: 'fragmented', message }];
  }

  private finish(id: string, datagram: Datagram): void {
    const { first, firstBytes } = datagram;
    this.waiting.delete(id);
    if (!first) return;
    const isWhole = datagram.bytes >= datagram.totalBytes;
    const counts = this.countsOf(new Route(first).toString());
    counts.datagrams++;
    if (!isWhole && this.hostsWithLater.has(datagram.hosts)) return void counts.incomplete++;
    if (!isWhole) counts.unchecked++;
    else if (first.protocol !== UDP && !first.tunnel) first.payloadBytes += datagram.totalBytes - firstBytes;
    // Without the others, UDP's own length tells how many there were.
    const restBytes = Math.max(0, first.payloadBytes + 8 - firstBytes);
    const restWireBytes =
      restBytes + Math.ceil(restBytes / Math.max(firstBytes, 1)) * (first.wireBytes - firstBytes);
    first.wireBytes = isWhole ? datagram.wireBytes : first.wireBytes + (first.tunnel ? 0 : restWireBytes);
    this.onDatagram(first);
  }

  private countsOf(route: string): Counts {
    const counts = this.byRoute.get(route) ?? { datagrams: 0, incomplete: 0, unchecked: 0 };
    if (this.byRoute.size < MOST_ROUTES) this.byRoute.set(route, counts);
    return counts;
  }
}
