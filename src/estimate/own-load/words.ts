// Numbers as the evidence words them.

/** "8.1 ms", or "1600 ms". */
export const inMs = (seconds: number): string => `${Number((1000 * seconds).toPrecision(2))} ms`;

/** "2.5 %". */
export const inPercent = (share: number): string => `${Number((100 * share).toPrecision(2))} %`;

/** "66 kB". */
export const inKilobytes = (bytes: number): string => `${Number((bytes / 1000).toPrecision(2))} kB`;
