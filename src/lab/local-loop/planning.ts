interface Trial {
  sources: number;
  /** What the target share of the downloads kept. */
  rateBps: number;
}

/** How many users fit, if `targetShare` (0 to 1) of their downloads must keep `targetRateBps`. */
export interface Plan {
  targetRateBps: number;
  targetShare: number;
  /** The most users that were seen to keep the target; 0 if not even one does. */
  sources: number;
  /** In the order they were run. */
  trials: Trial[];
}

const RESOLUTION = 0.01;

/** Bisects for the most users, up to `limit`, at which the guaranteed rate still meets the target. */
export async function mostSources(
  rateWith: (sources: number) => Promise<number>,
  targetRateBps: number,
  firstGuess: number,
  limit: number,
): Promise<Pick<Plan, 'sources' | 'trials'>> {
  const trials: Trial[] = [];
  let [fitting, tooMany] = [0, Infinity];
  for (let sources = 1; fitting < limit && tooMany - fitting > Math.max(1, RESOLUTION * fitting);) {
    const rateBps = await rateWith(sources);
    trials.push({ sources, rateBps });
    if (rateBps >= targetRateBps) fitting = sources;
    else tooMany = sources;
    const next = tooMany === Infinity ? Math.max(firstGuess, 2 * fitting) : (fitting + tooMany) / 2;
    sources = Math.min(limit, Math.ceil(next));
  }
  return { sources: fitting, trials };
}
