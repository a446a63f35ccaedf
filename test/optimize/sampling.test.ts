import { describe, expect, it } from 'vitest';
import { seededRandom, spaceFilling } from '../../src/optimize/sampling.js';

const draw = (random, count) => Array.from({ length: count }, () => random());
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

describe('seededRandom', () => {
  it('repeats for a seed, and differs between seeds and streams', () => {
    expect(draw(seededRandom(7), 5)).toEqual(draw(seededRandom(7), 5));
    const firsts = [seededRandom(7), seededRandom(8), seededRandom(7, 1), seededRandom(7 + 2 ** 32)];
    expect(new Set(firsts.map((random) => random())).size).toBe(4);
  });

  it('is uniform and uncorrelated, along a stream and across streams', () => {
    const along = draw(seededRandom(1), 40000);
    const across = along.map((_, stream) => seededRandom(1, stream)());
    for (const values of [along, across]) {
      expect(values.every((u) => u > 0 && u < 1)).toBe(true);
      expect(Math.abs(mean(values) - 1 / 2)).toBeLessThan(0.006);
      expect(Math.abs(mean(values.map((u) => u * u)) - 1 / 3)).toBeLessThan(0.006);
      expect(Math.abs(mean(values.slice(1).map((u, i) => (u - 0.5) * (values[i] - 0.5))))).toBeLessThan(
        0.002,
      );
    }
  });
});

describe('spaceFilling', () => {
  it('puts one of 36 consecutive points in each cell of a 4 by 9 grid', () => {
    const point = spaceFilling(2, 3);
    const cells = Array.from({ length: 36 }, (_, i) => point(100 + i)).map(
      ([x, y]) => Math.floor(4 * x) * 9 + Math.floor(9 * y),
    );
    expect(new Set(cells).size).toBe(36);
  });

  it('gives the same point for an index in any order, and another for another seed', () => {
    const [a, b] = [spaceFilling(5, 1), spaceFilling(5, 1)];
    a(3);
    expect(a(17)).toEqual(b(17));
    expect(spaceFilling(5, 2)(17)).not.toEqual(a(17));
  });

  it('integrates in 12 dimensions far better than random points', () => {
    const point = spaceFilling(12, 1);
    const sums = Array.from({ length: 4096 }, (_, i) => point(i).reduce((sum, u) => sum + u * u, 0));
    // Random points would have a standard error of 0.016.
    expect(Math.abs(mean(sums) - 4)).toBeLessThan(0.002);
  });
});
