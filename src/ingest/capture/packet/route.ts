import { TCP, UDP, type Packet } from './packet.js';

function addressText(words: number[]): string {
  if (words.length === 1) return [24, 16, 8, 0].map((shift) => (words[0] >>> shift) & 0xff).join('.');
  const groups = words.flatMap((word) => [word >>> 16, word & 0xffff]).map((group) => group.toString(16));
  // The URL parser knows the rules for shortening an IPv6 address.
  return new URL(`http://[${groups.join(':')}]`).hostname.slice(1, -1);
}

/** One direction between two addresses and, for UDP and TCP, two ports. */
export class Route {
  readonly protocol: number;
  readonly isUdp: boolean;
  readonly sourcePort: number;
  readonly destinationPort: number;
  private readonly addressBytes: number;
  private readonly sourceWord: number;
  private readonly destinationWord: number;
  /** The source address, then the destination. */
  private readonly words: number[];
  private readonly tunnelName: string | undefined;
  private addresses: [string, string] | undefined = undefined;

  constructor(packet: Packet) {
    this.protocol = packet.protocol;
    this.tunnelName = packet.tunnel?.hides ? undefined : packet.tunnel?.name;
    this.isUdp = packet.protocol === UDP;
    this.sourcePort = packet.sourcePort;
    this.destinationPort = packet.destinationPort;
    this.addressBytes = packet.addressBytes;
    this.sourceWord = packet.sourceWord;
    this.destinationWord = packet.destinationWord;
    this.words = new Array<number>(packet.addressBytes / 2);
    for (let i = 0; i < this.words.length; i++)
      this.words[i] = packet.view.getInt32(packet.addressesAt + 4 * i);
  }

  get sourceAddress(): string {
    return this.addressTexts()[0];
  }

  get destinationAddress(): string {
    return this.addressTexts()[1];
  }

  get source(): string {
    return this.endpoint(this.sourceAddress, this.sourcePort);
  }

  get destination(): string {
    return this.endpoint(this.destinationAddress, this.destinationPort);
  }

  /** For people: with the tunnel that its first packet came in. */
  get description(): string {
    return this.tunnelName ? `${this.toString()} in ${this.tunnelName}` : this.toString();
  }

  toString(): string {
    return `${this.source} > ${this.destination}`;
  }

  carries(packet: Packet, isReversed: boolean): boolean {
    const hasEnds = isReversed
      ? packet.destinationPort === this.sourcePort &&
        packet.sourcePort === this.destinationPort &&
        packet.destinationWord === this.sourceWord &&
        packet.sourceWord === this.destinationWord
      : packet.sourcePort === this.sourcePort &&
        packet.destinationPort === this.destinationPort &&
        packet.sourceWord === this.sourceWord &&
        packet.destinationWord === this.destinationWord;
    if (!hasEnds || packet.addressBytes !== this.addressBytes || packet.protocol !== this.protocol)
      return false;
    return this.addressBytes === 4 || this.hasAddressesOf(packet, isReversed);
  }

  private hasAddressesOf({ view, addressesAt }: Packet, isReversed: boolean): boolean {
    const { words } = this;
    const swap = isReversed ? words.length >> 1 : 0;
    for (let i = 0; i < words.length; i++) {
      if (view.getInt32(addressesAt + 4 * i) !== words[i ^ swap]) return false;
    }
    return true;
  }

  private addressTexts(): [string, string] {
    const half = this.words.length / 2;
    return (this.addresses ??= [addressText(this.words.slice(0, half)), addressText(this.words.slice(half))]);
  }

  private endpoint(address: string, port: number): string {
    if (!this.isUdp && this.protocol !== TCP) return address;
    return this.words.length === 2 ? `${address}:${port}` : `[${address}]:${port}`;
  }
}

const mix = (word: number): number => Math.imul(word ^ (word >>> 15), 0x9e3779b1);

/** The first 96 bits of the IPv6 address at `at`. */
function prefixHash({ view }: Packet, at: number): number {
  return mix(mix(mix(view.getInt32(at)) ^ view.getInt32(at + 4)) ^ view.getInt32(at + 8));
}

/** A 30-bit hash of the packet's route, or of the opposite one. */
export function routeHash(packet: Packet, isReversed: boolean): number {
  let source = Math.imul(packet.sourcePort, 0x85ebca6b) ^ packet.sourceWord;
  let destination = Math.imul(packet.destinationPort, 0x85ebca6b) ^ packet.destinationWord;
  if (packet.addressBytes > 4) {
    source ^= prefixHash(packet, packet.addressesAt);
    destination ^= prefixHash(packet, packet.addressesAt + packet.addressBytes);
  }
  return mix(isReversed ? mix(destination) ^ source : mix(source) ^ destination) >>> 2;
}

interface Node<Entry> {
  hash: number;
  route: Route;
  entry: Entry;
  next: Node<Entry> | undefined;
}

/** Few enough to stay in the processor's nearest cache. */
const FIRST_BUCKETS = 1024;

/** Finds what belongs to a packet's route, without making a string or any other key for each packet. */
export class RouteTable<Entry extends { route: Route }> {
  /** A power of two of chains. */
  private buckets = new Array<Node<Entry> | undefined>(FIRST_BUCKETS).fill(undefined);
  /** In the order in which they were added. */
  private nodes: Node<Entry>[] = [];

  find(packet: Packet, isReversed = false): Entry | undefined {
    const hash = routeHash(packet, isReversed);
    for (let node = this.buckets[this.bucketOf(hash)]; node !== undefined; node = node.next) {
      if (node.hash === hash && node.route.carries(packet, isReversed)) return node.entry;
    }
    return undefined;
  }

  add(packet: Packet, entry: Entry): Entry {
    const node = { hash: routeHash(packet, false), route: entry.route, entry, next: undefined };
    if (this.nodes.push(node) > this.buckets.length) this.rebuild();
    else this.link(node);
    return entry;
  }

  retain(isKept: (entry: Entry) => boolean): void {
    const { length } = this.nodes;
    this.nodes = this.nodes.filter(({ entry }) => isKept(entry));
    if (this.nodes.length < length) this.rebuild();
  }

  private bucketOf(hash: number): number {
    return (hash ^ (hash >>> 15)) & (this.buckets.length - 1);
  }

  private link(node: Node<Entry>): void {
    const bucket = this.bucketOf(node.hash);
    node.next = this.buckets[bucket];
    this.buckets[bucket] = node;
  }

  private rebuild(): void {
    const size = Math.max(FIRST_BUCKETS, 2 ** Math.ceil(Math.log2(2 * this.nodes.length + 1)));
    this.buckets = new Array<Node<Entry> | undefined>(size).fill(undefined);
    for (const node of this.nodes) this.link(node);
  }
}
