/** The time of day in seconds since 1970, as every time in the daemon's messages is. It can be set back. */
export const wallClockSeconds = (): number => Date.now() / 1000;
