import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Hull } from '../../src/optimize/hull.js';
import { seededRandom } from '../../src/optimize/sampling.js';
import { dot } from '../../src/optimize/vectors.js';

it('finds a vector of the hull that no point and no ray can shorten', () => {
  const property = fc.property(fc.integer({ min: 1, max: 6 }), fc.nat(), (n, seed) => {
    const random = seededRandom(seed);
    const ray = Float64Array.from({ length: n }, (_, i) => (i === 0 ? -1 : 0));
    const hull = new Hull(n, 1);
    hull.addRay(ray);
    const points = [];
    while (points.length < 12) {
      points.push(Float64Array.from({ length: n }, () => 2 * random() - 0.7));
      hull.addPoint(points.at(-1));
      const { vector, weights } = hull.shortest();
      const mixed = vector.map((_, i) => points.reduce((sum, point, k) => sum + weights[k] * point[i], 0));
      expect(Math.min(...weights)).toBeGreaterThanOrEqual(0);
      expect(vector[0]).toBeLessThan(mixed[0] + 1e-10);
      for (let i = 1; i < n; i++) expect(vector[i]).toBeCloseTo(mixed[i], 10);
      expect(dot(ray, vector)).toBeGreaterThan(-1e-10);
      for (const point of points) expect(dot(point, vector)).toBeGreaterThan(dot(vector, vector) - 1e-10);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});
