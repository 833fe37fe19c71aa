import { quoted } from './text/wording.js';

const UNPACK_FIRST = 'unpack it first, or pipe it in';
const converted = (writer: string): string =>
  `a capture in the format of ${writer}; convert it with Wireshark's editcap -F pcapng FILE OUT.pcapng`;

/** Files that people bring by mistake, by their first bytes in hex. */
const BINARY_KINDS: [magic: RegExp, description: string][] = [
  [/^504b0304/, 'a zip archive or a spreadsheet; unpack it, or save it as CSV'],
  [/^d0cf11e0/, 'an Office file; save it as CSV'],
  [/^1f8b/, `gzipped twice; ${UNPACK_FIRST}`],
  [/^425a68/, `packed with bzip2; ${UNPACK_FIRST}`],
  [/^fd377a585a/, `packed with xz; ${UNPACK_FIRST}`],
  [/^28b52ffd/, `packed with zstd; ${UNPACK_FIRST}`],
  [/^04224d18/, `packed with lz4; ${UNPACK_FIRST}`],
  [/^.{514}7573746172/, 'a tar archive; unpack it first'],
  [/^(474d4255|52545353)/, converted('Microsoft Network Monitor')],
  [/^736e6f6f70000000/, converted('snoop')],
  [/^5452534e494646/, converted('Sniffer')],
  [/^(58435000|564c0000)/, converted('NetXray')],
  [/^7f766572/, converted('OmniPeek')],
  [/^4f6273657276657250/, converted('Observer')],
  [/^69707472616365/, converted('iptrace')],
  [/^5452006400/, converted('nettl')],
  [/^05564e46/, converted('Visual UpTime')],
  [/^aaaaaaaa/, converted('5View')],
  [/^63707365/, converted('Capsa')],
  [
    /^.{144}0[12]000[12]c0/,
    'a Windows event trace; convert it with pktmon etl2pcap FILE, or with etl2pcapng',
  ],
  [/^25504446/, 'a PDF document, not a trace'],
  [/^(89504e47|ffd8ff)/, 'a picture, not a trace'],
];

const TEXT_KINDS: [sign: RegExp, description: string][] = [
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer, not the file itself; run git lfs pull'],
  [/^<(!doctype html|html)/i, 'a web page, not a trace'],
  [
    /^Connecting to host |^Server listening on |"test_start"/m,
    "iperf3's report, which lists no single packets; capture its UDP test with tcpdump",
  ],
  [/^\[(Connecting|Connected)\] |^seq=\d+ rtt=/m, "irtt's screen output; run irtt client with -o FILE.json"],
  [/^[\d:.]+ IP6? \S+ > /m, "tcpdump's screen output; capture with -w FILE"],
  [
    /^(0x)?0{4,8}:?\s+[0-9a-f]{2,4} [0-9a-f]{2,4} /im,
    "a hex dump; Wireshark's text2pcap makes a capture of it",
  ],
  [/^set ns \[new Simulator\]/m, 'an ns-2 script; run it, and give the trace that it writes'],
  [/^[{[]\s*["{]/, "JSON, but not irtt's, flent's or RIPE Atlas's"],
  [
    /^[-\d.]+[,;\t ]+[-\d.,;\t ]+(\n|$)/,
    'a table with no header, so its columns could be anything; name them in a first line such as seq,sent,received,bytes',
  ],
];

/** Why no format fits, in words that can follow "FILE: ". */
export function describeUnknown(head: Buffer, decodedHead: string): string {
  const text = decodedHead.trim();
  if (!text) return 'it is empty';
  const hex = head.toString('hex', 0, 512);
  const known =
    BINARY_KINDS.find(([magic]) => magic.test(hex)) ?? TEXT_KINDS.find(([sign]) => sign.test(text));
  if (known) return `it is ${known[1]}`;
  if (text.includes('\0'))
    return `it is binary data of no known format (it starts with 0x${hex.slice(0, 8)}); if Wireshark opens it, editcap -F pcapng converts it`;

  const [firstLine] = text.split('\n', 1);
  if (/[,;\t]/.test(firstLine)) {
    return `no known format; a probe table needs a header with sent, and received or delay, but it starts with ${quoted(firstLine)}`;
  }
  return `it is text of no known format; it starts with ${quoted(firstLine)}`;
}
