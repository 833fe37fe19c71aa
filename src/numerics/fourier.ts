function swap(values: Float64Array, i: number, j: number): void {
  const kept = values[i];
  values[i] = values[j];
  values[j] = kept;
}

function reorderByReversedBits(values: Float64Array): void {
  for (let i = 1, reversed = 0; i < values.length; i++) {
    let bit = values.length >> 1;
    for (; reversed & bit; bit >>= 1) reversed ^= bit;
    reversed ^= bit;
    if (i < reversed) swap(values, i, reversed);
  }
}

/**
 * The discrete Fourier transform X_k = Σ x_j e^(−2πi jk / n), in n log n steps. The length n must be a power of
 * two.
 *
 * @example
 * const re = Float64Array.of(1, 1, 1, 1);
 * fourierInPlace(re, new Float64Array(4)); // re is [4, 0, 0, 0]
 */
export function fourierInPlace(re: Float64Array, im: Float64Array): void {
  const { length } = re;
  const cosines = new Float64Array(length / 2).map((_, k) => Math.cos((2 * Math.PI * k) / length));
  const sines = new Float64Array(length / 2).map((_, k) => -Math.sin((2 * Math.PI * k) / length));
  reorderByReversedBits(re);
  reorderByReversedBits(im);
  for (let half = 1; half < length; half *= 2) {
    const stride = length / (2 * half);
    for (let start = 0; start < length; start += 2 * half) {
      for (let even = start, k = 0; even < start + half; even++, k += stride) {
        const odd = even + half;
        const turnedRe = re[odd] * cosines[k] - im[odd] * sines[k];
        const turnedIm = re[odd] * sines[k] + im[odd] * cosines[k];
        re[odd] = re[even] - turnedRe;
        im[odd] = im[even] - turnedIm;
        re[even] += turnedRe;
        im[even] += turnedIm;
      }
    }
  }
}
