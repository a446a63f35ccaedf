/** The curves whose values are design variables. */
import type { CurveSpec, Quantity, Spec } from '../../format/spec.js';
import { expressionText } from '../expressions.js';
import type { Constant } from '../scene/placement.js';
import type { Units } from '../units.js';
import type { DesignCurve } from './recording.js';

const INTERVALS = 160;

function evenly(from: number, to: number, intervals: number): number[] {
  return Array.from({ length: intervals + 1 }, (_, i) =>
    i === intervals ? to : from + ((to - from) * i) / intervals,
  );
}

function designCurve(
  name: string,
  { x, periodic }: CurveSpec,
  units: Units,
  constant: Constant,
): DesignCurve {
  const number = (quantity: Quantity): number => Number(constant(String(quantity)));
  // The end of a period is not among the knots that are counted.
  const knots = Array.isArray(x)
    ? x.map(number)
    : evenly(number(x.from), number(x.to), x.count - Number(!periodic));
  const places = [...new Set([...evenly(knots[0], knots[knots.length - 1], INTERVALS), ...knots])].sort(
    (a, b) => a - b,
  );
  const values = new Map(places.map((place) => [place, number(`${name}(${place})`)]));
  const written = Array.isArray(x) ? x : [x.from, x.to];
  return {
    name,
    unit: units.of(name),
    xUnit: /°|\bdeg\b|\ddeg/.test(expressionText(written)) ? 'deg' : units.of(String(written.at(-1))),
    x: places,
    y: [...values.values()],
    knots: { x: knots, y: knots.map((knot) => values.get(knot) as number) },
  };
}

export function designCurves({ curves }: Spec, units: Units, constant: Constant): DesignCurve[] {
  return [...curves]
    .filter(([, { y }]) => y === undefined)
    .map(([name, curve]) => designCurve(name, curve, units, constant));
}
