import { pcapFormat, pcapngFormat } from './capture/formats.js';
import type { TraceFormat } from './format.js';
import { namFormat, newWirelessFormat, ns2WiredFormat, oldWirelessFormat } from './ns2/ns2-reader.js';
import { probeTableFormat } from './table/table-reader.js';

/** Every format that can be read. The first that recognizes the input reads it. */
export const FORMATS: readonly TraceFormat[] = [
  pcapFormat,
  pcapngFormat,
  ns2WiredFormat,
  namFormat,
  newWirelessFormat,
  oldWirelessFormat,
  probeTableFormat,
];
