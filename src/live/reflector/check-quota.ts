const HOUR_SECONDS = 3600;
/** All addresses together get this many times one's share, so that one cannot shut out the rest, nor many flood. */
const SHARES_IN_ALL = 4;

/** Limits how many checks start in any hour. */
export class CheckQuota {
  private recent: { address: string; atSeconds: number }[] = [];

  constructor(private readonly perAddress: number) {}

  /** Counts a check and returns 0, or returns the seconds until there is room for one. */
  take(address: string, atSeconds: number): number {
    this.recent = this.recent.filter((check) => atSeconds - check.atSeconds < HOUR_SECONDS);
    const own = this.recent.filter((check) => check.address === address);
    const inTheWay = own.at(-this.perAddress) ?? this.recent.at(-SHARES_IN_ALL * this.perAddress);
    if (inTheWay) return inTheWay.atSeconds + HOUR_SECONDS - atSeconds;
    this.recent.push({ address, atSeconds });
    return 0;
  }
}
