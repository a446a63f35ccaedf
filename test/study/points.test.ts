import { describe, expect, it } from 'vitest';
import { pointsByIndex } from '../../src/study/points.js';
import { parseStudy, studyText } from '../../src/study/study.js';

const range = (name, from, to, count, log = false) => ({ name, from, to, count, log });
const first = (count, points) => Array.from({ length: count }, (_, i) => pointsByIndex(points)(i));
const along = (axis) => first(axis.count, { kind: 'grid', axes: [axis] }).map((point) => point[axis.name]);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

describe('a grid', () => {
  it('changes its last parameter fastest', () => {
    const points = first(6, { kind: 'grid', axes: [range('a', 0, 1, 2), { name: 'b', values: [5, 3, 4] }] });
    expect(points.map(({ a, b }) => `${a}${b}`)).toEqual(['05', '03', '04', '15', '13', '14']);
  });

  it('gives the numbers that a person would write', () => {
    expect(along(range('a', -0.1, 0.5, 7))).toEqual([-0.1, 0, 0.1, 0.2, 0.3, 0.4, 0.5]);
    expect(along(range('a', 1000, 0.01, 6, true))).toEqual([1000, 100, 10, 1, 0.1, 0.01]);
  });

  it('keeps its ends exact, and apart values that differ in their last digits', () => {
    expect(along(range('a', Math.PI, Math.E, 2))).toEqual([Math.PI, Math.E]);
    expect(new Set(along(range('a', 1, 1 + 1e-13, 11))).size).toBe(11);
  });
});

describe('a sample', () => {
  it('fills ranges, log ranges and lists evenly', () => {
    const axes = [range('a', 2, 4, 0), range('b', 1, 1000, 0, true), { name: 'c', values: [1, 2, 3, 4, 5] }];
    const points = first(120, { kind: 'sample', axes, seed: 3 });
    expect(points.filter(({ a }) => a > 2 && a < 2.5)).toHaveLength(30);
    expect(points.filter(({ b }) => b > 10 && b < 100)).toHaveLength(40);
    expect(points.filter(({ c }) => c === 5)).toHaveLength(24);
  });
});

describe('scatter', () => {
  const variations = [
    { name: 'a', nominal: 10, sigma: 2 },
    { name: 'b', nominal: 1, sigma: 0.5 / Math.sqrt(3), plusMinus: 0.5 },
  ];
  const points = first(20_000, { kind: 'scatter', variations, seed: 1 });
  const share = (test) => points.filter(test).length / points.length;

  it('is normal for a sigma', () => {
    expect(mean(points.map(({ a }) => a))).toBeCloseTo(10, 1);
    expect(share(({ a }) => Math.abs(a - 10) < 2)).toBeCloseTo(0.6827, 1.8);
    expect(share(({ a }) => Math.abs(a - 10) < 4)).toBeCloseTo(0.9545, 2);
  });

  it('is uniform for a plusMinus, and independent of the others', () => {
    expect(share(({ b }) => Math.abs(b - 1) < 0.5)).toBe(1);
    expect(share(({ b }) => b > 1.25)).toBeCloseTo(0.25, 1.8);
    expect(share(({ a, b }) => a > 10 && b > 1)).toBeCloseTo(0.25, 1.8);
  });

  it('gives a point from the seed and its index alone', () => {
    expect(pointsByIndex({ kind: 'scatter', variations, seed: 1 })(777)).toEqual(points[777]);
    expect(pointsByIndex({ kind: 'scatter', variations, seed: 2 })(777)).not.toEqual(points[777]);
  });
});

describe('the text of a study', () => {
  it('keeps what JSON loses, and leaves code out', () => {
    const parameters = { k: { value: 1, min: -Infinity } };
    const problem = {
      parameters,
      data: { d: { t: new Float64Array([0, NaN]) } },
      functions: { f: { value() {} } },
    };
    expect(parseStudy(studyText({ problem, plan: { options: { maxStep: Infinity } } }))).toEqual({
      problem: { parameters, data: { d: { t: [0, NaN] } } },
      plan: { options: { maxStep: Infinity } },
    });
  });
});
