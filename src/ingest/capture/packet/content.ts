/** What a frame turned out to hold. Only `udp`, `echo` and `tcp` fill in the packet. */
export const Content = {
  udp: 0,
  echo: 1,
  tcp: 2,
  otherIcmp: 3,
  laterFragment: 4,
  otherIp: 5,
  cutShort: 6,
  notIp: 7,
  unknownLink: 8,
} as const;
export type Content = (typeof Content)[keyof typeof Content];
