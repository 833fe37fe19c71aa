import { sum } from 'simple-statistics';
import { expect, test } from 'vitest';
import { fourierInPlace } from '../../src/numerics/fourier.js';
import { Random } from '../../src/numerics/random.js';

test.each([1, 2, 32])('agrees with the defining sum at length %d', (length) => {
  const random = new Random(1);
  const points = Array.from({ length }, () => [random.normal(), random.normal()]);
  const [re, im] = [0, 1].map((part) => Float64Array.from(points, (point) => point[part]));
  fourierInPlace(re, im);
  for (let k = 0; k < length; k++) {
    const angle = (j) => (-2 * Math.PI * j * k) / length;
    expect(re[k]).toBeCloseTo(
      sum(points.map(([a, b], j) => a * Math.cos(angle(j)) - b * Math.sin(angle(j)))),
      10,
    );
    expect(im[k]).toBeCloseTo(
      sum(points.map(([a, b], j) => a * Math.sin(angle(j)) + b * Math.cos(angle(j)))),
      10,
    );
  }
});
