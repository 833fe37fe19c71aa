import type { TraceFormat } from '../format.js';
import { Ns2Reader } from './ns2-reader.js';

function ns2Format(name: string, firstLines: RegExp): TraceFormat {
  return {
    name,
    encoding: 'text',
    recognizes: (head) => firstLines.test(head.toString('latin1')),
    open: (fileName, options) => new Ns2Reader(name, fileName, options),
  };
}

/** What `$ns trace-all` writes for wired links. */
export const ns2WiredFormat = ns2Format(
  'ns2',
  /^ *[-+rdh][ \t]+[\d.e-]+([ \t]+\d+){2}[ \t]+\S+[ \t]+\d+[ \t]+[-A-Z]{4}/m,
);
/** What `$ns namtrace-all` writes. */
export const namFormat = ns2Format('ns2-nam', /^ *([VnlW] -t \* -|[-+rdh] -t [\d.e-]+ -s )/m);
/** ns-2's wireless trace, old or new. */
export const ns2WirelessFormat = ns2Format(
  'ns2-wireless',
  /^ *([srfD] +[\d.]+ +(_\d+_|\d+( \([^)\n]{0,40}\))?) +(AGT|RTR|MAC|IFQ) |M [\d.]+ \d+ \(|Sconfig |[srfd] -t [\d.]+ -Hs )/m,
);
