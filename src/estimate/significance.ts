// The levels of the estimate's statistical tests. Each is a log-likelihood ratio, which chance alone exceeds
// with a probability below e^−level; `excessEvidence` and `normalEvidence` give theirs on this scale.

/** 5 %: enough to withhold a figure, or to back up another sign. */
export const LIKELY = 3;
/** 0.1 %: enough to tell the user. */
export const SURE = 7;
/** 0.005 %: for a test that is tried at dozens of places, or on every window of a daemon. */
export const SURE_AMONG_MANY = 10;

/** The evidence in a statistic that lies so many standard errors above chance: z²/2, so 3 gives 4.5. */
export const normalEvidence = (sigmas: number): number => (sigmas > 0 ? sigmas ** 2 / 2 : 0);
