/** Where the mass matrix may be singular, and how much of the constraints to add there (the ρ of terms.ts). */
import { variablesIn, type Node, type Scalar } from '../expr/graph.js';
import type { NumericEvaluator } from '../expr/substitute.js';
import { AXES, minus, times, vector } from '../expr/vector.js';
import { hasAngle } from '../format/joint-types.js';
import { principalMinors, trace, type Body } from '../model/elements/bodies.js';
import type { Row } from '../model/coordinates/coordinates.js';
import type { Mechanism } from '../model/mechanism.js';
import type { Model } from '../model/model.js';
import { POSITION, VELOCITY } from '../model/tags.js';

/** A body with less than this share of the typical mass or inertia is treated as having none. */
const LIGHT = 1e-6;

/** Evaluators at the problem's own values, at all lower bounds and at all upper bounds. */
function extremes({ parameters }: Model): NumericEvaluator[] {
  const limits = new Map(parameters.scalars.map((parameter) => [parameter.name, parameter]));
  const at = (key: 'min' | 'max'): NumericEvaluator =>
    parameters.evaluatorAt(
      parameters.free.map(({ name }) => parameters.nominal(limits.get(name)?.[key] ?? NaN)),
    );
  return [parameters.nominal, at('min'), at('max')];
}

/** Mass times length squared: the geometric mean over the bodies and armatures that have any. */
export function typicalInertia(
  { moving, joints }: Mechanism,
  length: number,
  evaluate: NumericEvaluator,
): number {
  const sizes = [
    ...moving.map(({ mass, inertia }) => evaluate(mass) * length ** 2 + evaluate(trace(inertia))),
    ...[...joints.values()].map((joint) => evaluate(joint.armature) * (hasAngle(joint) ? 1 : length ** 2)),
  ];
  const logarithms = sizes.filter((size) => size > 0).map(Math.log);
  return Math.exp(logarithms.reduce((total, x) => total + x, 0) / (logarithms.length || 1));
}

export class Masses {
  /** The typical inertia at the problem's own values. */
  readonly typical: number;
  readonly light: Set<Body>;
  private readonly lightCoordinates: Set<Node>;

  constructor(private readonly model: Model) {
    const { moving, coordinates, linkage } = model.mechanism;
    this.typical = typicalInertia(model.mechanism, coordinates.length, model.parameters.nominal);

    const evaluators = extremes(model);
    this.light = new Set(
      moving.filter((body) => !evaluators.every((evaluate) => this.isHeavy(body, evaluate))),
    );
    const poses = [...this.light].map((body) => linkage.layout.pose(body));
    const parts = poses.flatMap(({ anchor, euler }): Scalar[] => [...anchor.global, ...euler]);
    this.lightCoordinates = new Set(variablesIn(parts, POSITION));
  }

  /** The inertia to put behind a row of unit size; 0 where the bodies' own is enough. */
  behind(row: Row): number {
    const { bodies } = this.model.mechanism;
    const body = row.role === 'internal' ? bodies.get(row.element) : undefined;
    if (body && !this.light.has(body)) return this.model.parameters.nominal(trace(body.inertia));
    if (row.role === 'internal') return this.typical;
    if (this.light.size === 0) return 0;
    const { coordinates } = this.model.mechanism;
    const moved = variablesIn([row.value], row.level === 'velocity' ? VELOCITY : POSITION);
    return moved.some((x) => this.lightCoordinates.has(coordinates.of(x).q)) ? this.typical : 0;
  }

  /** Whether a mass times a length squared is too large to be the rounding error of none. */
  isSizable(inertia: number): boolean {
    return inertia > LIGHT * this.typical;
  }

  private isHeavy({ mass, inertia }: Body, evaluate: NumericEvaluator): boolean {
    const floor = LIGHT * this.typical;
    const numbers = inertia.map((column) => vector((i) => evaluate(column[i])));
    const excess = numbers.map((column, i) => minus(column, times(floor, AXES[i])));
    const hasMass = evaluate(mass) * this.model.mechanism.coordinates.length ** 2 > floor;
    return hasMass && principalMinors(excess, this.typical).every((minor) => evaluate(minor) > 0);
  }
}
