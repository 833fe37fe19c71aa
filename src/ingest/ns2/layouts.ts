import type { Fields } from './fields.js';

/** Which field of a line holds what. */
export interface Layout {
  time: number;
  uid: number;
  kind: number;
  bytes: number;
  source: number;
  destination: number;
  /** The script's own number for the flow, or -1. */
  flowNumber: number;
  /** The ends of the link; -1 in a wireless line. */
  fromNode: number;
  toNode: number;
  /** AGT, RTR, MAC or IFQ; -1 in a wired line. */
  level: number;
}

const ABSENT = -1;
const MINUS = 0x2d;
const UNDERSCORE = 0x5f;

// + 0.226 4 1 cbr 800 ------- 4 4.2 2.2 0 17
const WIRED: Layout = {
  time: 1,
  fromNode: 2,
  toNode: 3,
  kind: 4,
  bytes: 5,
  flowNumber: 7,
  source: 8,
  destination: 9,
  uid: 11,
  level: ABSENT,
};
/** An SCTP line has its chunk's number before the packet's, and 15 fields in all. */
const WIRED_SCTP: Layout = { ...WIRED, uid: 12 };

/** The layout of a packet's line, or undefined if a field is missing. */
export function layoutOf(fields: Fields): Layout | undefined {
  if (fields.count <= WIRED.uid) return undefined;
  if (fields.firstByte(1) === MINUS) return complete(fields.is(3, '-s') ? nam(fields) : newWireless(fields));
  if (fields.firstByte(2) === UNDERSCORE || fields.firstByte(3) > 0x39 || fields.firstByte(3) === 0x28) {
    return complete(oldWireless(fields));
  }
  return fields.count === 15 && fields.is(WIRED.kind, 'sctp') ? WIRED_SCTP : WIRED;
}

/** Whether this is a wired line as ns-2 writes it by default: no more fields, and one space between them. */
export function isPlainWired(fields: Fields, layout: Layout): boolean {
  return layout === WIRED && fields.count === WIRED.uid + 1 && fields.isSingleSpaced();
}

function complete(layout: Layout): Layout | undefined {
  const { time, uid, kind, bytes, source, destination } = layout;
  return Math.min(time, uid, kind, bytes, source, destination) > 0 ? layout : undefined;
}

// + -t 0.226 -s 4 -d 1 -p cbr -e 800 -c 4 -i 17 -a 4 -x {4.2 2.2 0 ------- null}
function nam(fields: Fields): Layout {
  const source = fields.after('-x');
  return {
    time: fields.after('-t'),
    fromNode: fields.after('-s'),
    toNode: fields.after('-d'),
    kind: fields.after('-p'),
    bytes: fields.after('-e'),
    flowNumber: fields.after('-c'),
    uid: fields.after('-i'),
    source,
    destination: source + 1 < fields.count ? source + 1 : ABSENT,
    level: ABSENT,
  };
}

// s -t 0.5 -Hs 1 … -Nl AGT -Nw --- … -Is 1.0 -Id 0.0 -It cbr -Il 512 -If 0 -Ii 17 …
function newWireless(fields: Fields): Layout {
  return {
    time: fields.after('-t'),
    level: fields.after('-Nl'),
    source: fields.after('-Is'),
    destination: fields.after('-Id'),
    kind: fields.after('-It'),
    bytes: fields.after('-Il'),
    flowNumber: fields.after('-If'),
    uid: fields.after('-Ii'),
    fromNode: ABSENT,
    toNode: ABSENT,
  };
}

// s 0.5 _1_ AGT --- 17 cbr 512 [0 0 0 0] ------- [1:0 0:0 32 0] …
// A build that logs positions has "1 (5.00 2.00)" for "_1_", and an energy model adds a bracket before the dashes.
function oldWireless(fields: Fields): Layout {
  let level = 3;
  while (level < 7 && fields.firstByte(level) <= 0x39) level++;
  const source = fields.after('-------');
  return {
    time: 1,
    level,
    uid: level + 2,
    kind: level + 3,
    bytes: level + 4,
    source,
    destination: source + 1 < fields.count ? source + 1 : ABSENT,
    flowNumber: ABSENT,
    fromNode: ABSENT,
    toNode: ABSENT,
  };
}
