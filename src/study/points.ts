/** The places in parameter space that a study visits, as plain data. Point i follows from these and i alone. */
import { seededRandom, spaceFilling } from '../optimize/sampling.js';
import type { ParameterValues } from '../problem/types.js';
import type { ScatteredParameter } from './types.js';

export interface RangeAxis {
  name: string;
  from: number;
  to: number;
  count: number;
  log: boolean;
}

export type Axis = RangeAxis | { name: string; values: readonly number[] };

export interface Variation extends ScatteredParameter {
  name: string;
}

export type Points =
  | { kind: 'grid'; axes: Axis[] }
  | { kind: 'sample'; axes: Axis[]; seed: number }
  | { kind: 'rows'; names: string[]; rows: number[][] }
  | { kind: 'scatter'; variations: Variation[]; seed: number };

export function variedNames(points: Points): string[] {
  if (points.kind === 'rows') return points.names;
  return (points.kind === 'scatter' ? points.variations : points.axes).map(({ name }) => name);
}

export function axisLength(axis: Axis): number {
  return 'values' in axis ? axis.values.length : axis.count;
}

/** The position of a grid's point along each axis. The last axis changes fastest. */
export function gridPosition(axes: readonly Axis[], index: number): number[] {
  const position = axes.map(() => 0);
  for (let k = axes.length - 1, rest = index; k >= 0; k--) {
    position[k] = rest % axisLength(axes[k]);
    rest = Math.floor(rest / axisLength(axes[k]));
  }
  return position;
}

function along({ from, to, log }: RangeAxis, fraction: number): number {
  return log ? from * (to / from) ** fraction : from * (1 - fraction) + to * fraction;
}

/** The ends are exact. Between them rounding noise is dropped, so that 0.3 is not 0.30000000000000004. */
function gridValue(axis: Axis, position: number): number {
  if ('values' in axis) return axis.values[position];
  const { from, to, count, log } = axis;
  if (position === 0) return from;
  if (position === count - 1) return to;
  const value = along(axis, position / (count - 1));
  const noise = 2 * Number.EPSILON * (log ? value : Math.max(Math.abs(from), Math.abs(to)));
  const tidy = [0, Number(value.toPrecision(12))].find((near) => Math.abs(near - value) <= noise);
  return tidy ?? value;
}

function sampleValue(axis: Axis, fraction: number): number {
  return 'values' in axis ? axis.values[Math.floor(fraction * axis.values.length)] : along(axis, fraction);
}

/** Uniform, or normal by the Box–Muller transform. */
function deviation({ sigma, plusMinus }: Variation, random: () => number): number {
  const [u, v] = [random(), random()];
  if (plusMinus !== undefined) return plusMinus * (2 * u - 1);
  return sigma * Math.sqrt(-2 * Math.log(u)) * Math.cos(2 * Math.PI * v);
}

function named(names: readonly string[], values: readonly number[]): ParameterValues {
  return Object.fromEntries(names.map((name, k) => [name, values[k]]));
}

/** Index → the values of the varied parameters. */
export function pointsByIndex(points: Points): (index: number) => ParameterValues {
  const names = variedNames(points);
  switch (points.kind) {
    case 'rows':
      return (index) => named(names, points.rows[index]);
    case 'grid':
      return (index) => {
        const values = gridPosition(points.axes, index).map((at, k) => gridValue(points.axes[k], at));
        return named(names, values);
      };
    case 'sample': {
      const fractions = spaceFilling(names.length, points.seed);
      return (index) => {
        const values = fractions(index).map((fraction, k) => sampleValue(points.axes[k], fraction));
        return named(names, values);
      };
    }
    case 'scatter':
      return (index) => {
        const random = seededRandom(points.seed, index);
        const values = points.variations.map((variation) => variation.nominal + deviation(variation, random));
        return named(names, values);
      };
  }
}
