/** What a frame turned out to hold. `udp`, `echo`, `tcp`, `esp` and `otherIp` fill in the packet. */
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
  esp: 9,
  corrupt: 10,
  encryptedWifi: 11,
} as const;
/** One of those. */
export type Content = (typeof Content)[keyof typeof Content];
