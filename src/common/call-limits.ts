// What a call can bear. The diagnosis, the dashboard and the alert rules in deploy/ all judge by these.

/** Added to an ordinary path, this wait uses up the 150 ms that ITU-T G.114 allows a call. */
export const HARMS_CALLS_SECONDS = 0.06;

/** One packet in 50 is a gap every second in a call of 20 ms frames. */
export const HARMS_CALLS_LOSS_SHARE = 0.02;
