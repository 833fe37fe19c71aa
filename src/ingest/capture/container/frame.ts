import type { Warning } from '../../../common/warning.js';

/** One captured frame. The object and its bytes are reused, so they hold only during the call. */
export interface Frame {
  view: DataView;
  start: number;
  /** Where the captured bytes end, which a snap length may put before the end of the frame. */
  end: number;
  wireBytes: number;
  linkType: number;
  /** NaN where the record has no timestamp. */
  wholeSeconds: number;
  fractionSeconds: number;
  /** Which of the file's interfaces saw it; -1 where there is only one. */
  interfaceId: number;
  /** Whether the record says that it failed its checksum. */
  isCorrupt: boolean;
}

/** Takes a container's frames. */
export interface FrameSink {
  /** A file header or a section starts here, as it does wherever files were joined. */
  startSection(): void;
  frame(frame: Frame): void;
}

/** A file format that holds frames. */
export interface Container {
  readonly name: 'pcap' | 'pcapng';
  /** The step of the coarsest timestamps so far. */
  readonly tickSeconds: number;
  write(chunk: Buffer): void;
  end(): Warning[];
}

/** A frame for a container to fill in. */
export function blankFrame(): Frame {
  const view = new DataView(new ArrayBuffer(0));
  return {
    view,
    start: 0,
    end: 0,
    wireBytes: 0,
    linkType: 0,
    wholeSeconds: NaN,
    fractionSeconds: NaN,
    interfaceId: -1,
    isCorrupt: false,
  };
}
