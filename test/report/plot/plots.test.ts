import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { barPlot } from '../../../src/report/plot/bars.js';
import { contourPlot } from '../../../src/report/plot/contour.js';
import { levelSet } from '../../../src/report/plot/level-set.js';
import { linePlot } from '../../../src/report/plot/lines.js';
import { makeScale } from '../../../src/report/plot/scale.js';

const steps = (count, from, to) =>
  Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));
const pathOf = (svg, color) => svg.match(new RegExp(`<path d="([^"]*)"[^>]*"${color}"`))[1];
const pointsOf = (d) => [...d.matchAll(/[ML]([-\d.]+) ([-\d.]+)/g)].map(([, x, y]) => [Number(x), Number(y)]);
const labelX = (svg, label) => Number(svg.match(new RegExp(`<text x="([\\d.]+)"[^>]*>${label}<`))[1]);

it('chooses round ticks', () => {
  const labels = (range, kind) => makeScale(range, { ticks: 5, kind }).ticks.map(({ label }) => label);
  expect(labels([-0.07, 0.42], 'linear')).toEqual(['0', '0.1', '0.2', '0.3', '0.4']);
  expect(labels([1e-9, 1], 'log')).toEqual(['1e−8', '1e−6', '1e−4', '0.01', '1']);
  expect(labels([3, 60], 'log')).toEqual(['5', '10', '20', '50']);
});

describe('a line plot', () => {
  it('puts points at their ticks', () => {
    const curves = [{ x: [10, 100, 10_000], y: [-1, -2, -3], color: 'red' }];
    const svg = linePlot({ xScale: 'log', curves });
    expect(pointsOf(pathOf(svg, 'red')).map(([x]) => x)).toEqual(
      ['10', '100', '1e4'].map((x) => labelX(svg, x)),
    );
  });

  it('leaves a gap where there is no value', () => {
    const svg = linePlot({ curves: [{ x: [0, 1, 2, 3, 4], y: [1, 2, NaN, 3, 4], color: 'red' }] });
    expect(pathOf(svg, 'red').match(/[ML]/g).join('')).toBe('MLML');
  });

  it('thins a long curve and keeps its spike', () => {
    const x = steps(100_000, 0, 1);
    const svg = linePlot({ curves: [{ x, y: x.map((_, i) => (i === 54_321 ? 1 : 0)), color: 'red' }] });
    const heights = pointsOf(pathOf(svg, 'red')).map(([, y]) => y);
    expect(heights.length).toBeLessThan(1600);
    expect(new Set(heights).size).toBe(2);
  });
});

it('gives bars lengths in proportion, on both sides of zero', () => {
  const svg = barPlot({ names: ['a', 'b'], bars: [{ values: [4, -1], color: 'red' }] });
  const [a, b] = [...svg.matchAll(/d="M([\d.]+) \d+H([\d.]+)v[^>]*"red"/g)].map(([, from, to]) => to - from);
  expect(a / b).toBeCloseTo(-4, 1);
});

it('finds the area inside a circle from a grid', () => {
  const grid = steps(61, -1.5, 1.5).map((y) =>
    steps(61, -1.5, 1.5).map((x) => ({ at: [x, y], value: -Math.hypot(x, y) })),
  );
  const area = (polygon) =>
    polygon.reduce((sum, [x, y], i) => sum + (polygon.at(i - 1)[0] * y - x * polygon.at(i - 1)[1]) / 2, 0);
  expect(levelSet(grid, -1).reduce((sum, polygon) => sum + area(polygon), 0)).toBeCloseTo(Math.PI, 2);
});

it('draws any numbers, and any names as text', () => {
  const number = fc.oneof(fc.double({ min: -1e150, max: 1e150 }), fc.constantFrom(0, 1, NaN, Infinity));
  const property = fc.property(fc.array(number), fc.constantFrom('linear', 'log'), (values, scale) => {
    const [x, name] = [values.map((_, i) => i), '<b>'];
    const labels = { title: name, xLabel: name, yLabel: name };
    const plots = [
      linePlot({ ...labels, xScale: scale, yScale: scale, curves: [{ label: name, x: values, y: values }] }),
      barPlot({ title: name, xLabel: name, names: values.map(() => name), bars: [{ label: name, values }] }),
      contourPlot({ ...labels, valueScale: scale, grid: { x, y: [0, 1], values: [values, values] } }),
      contourPlot({ ...labels, samples: { x, y: x, values }, marks: [{ x: 0, y: 0, label: name }] }),
    ];
    for (const svg of plots) expect(svg).not.toMatch(/NaN|Infinity|undefined|<b>/);
  });
  fc.assert(property, { seed: 1 });
});

it('refuses lists that do not match', () => {
  expect(() => linePlot({ curves: [{ x: [1, 2], y: [1] }] })).toThrow(
    'curves.0: x has 2 values and y has 1.',
  );
  expect(() => barPlot({ names: ['a'], bars: [{ values: [] }] })).toThrow(InputError);
  expect(() => contourPlot({ grid: { x: [0, 1], y: [0], values: [[1]] } })).toThrow(InputError);
});

it('gives even a low plot two ticks', () => {
  for (const range of [
    [-3.8, 3.8],
    [0.65, 1.41],
  ])
    expect(makeScale(range, { ticks: 2, margin: 0.05 }).ticks.length).toBeGreaterThan(1);
});
