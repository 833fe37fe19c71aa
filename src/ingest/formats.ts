import { pcapFormat, pcapngFormat } from './capture/formats.js';
import type { TraceFormat } from './format.js';
import { flentFormat } from './logs/flent.js';
import { fpingFormat } from './logs/fping.js';
import { irttFormat } from './logs/irtt.js';
import { mgenFormat } from './logs/mgen.js';
import { owpingFormat } from './logs/owping.js';
import { pingFormat } from './logs/ping.js';
import { ripeAtlasFormat } from './logs/ripe-atlas.js';
import { testConnectionFormat } from './logs/test-connection.js';
import { wiresharkCsvFormat } from './logs/wireshark-csv.js';
import { namFormat, ns2WiredFormat, ns2WirelessFormat } from './ns2/formats.js';
import { ns3Format } from './ns3/ns3-reader.js';
import { savedCheckFormat } from './saved-check.js';
import { probeTableFormat } from './table/table-reader.js';

/** Every format that can be read. The first that recognizes the input reads it, so the loosest come last. */
export const FORMATS: readonly TraceFormat[] = [
  pcapFormat,
  pcapngFormat,
  ns2WirelessFormat,
  ns2WiredFormat,
  namFormat,
  ns3Format,
  savedCheckFormat,
  flentFormat,
  ripeAtlasFormat,
  irttFormat,
  mgenFormat,
  owpingFormat,
  wiresharkCsvFormat,
  testConnectionFormat,
  probeTableFormat,
  pingFormat,
  fpingFormat,
];
