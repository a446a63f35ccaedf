/** A motion that code supplies on numbers, with its derivatives in time. */
import { dependsOn } from './graph.js';
import type { External } from './operations.js';
import { apply } from './scalar.js';
import { ExpressionError } from './syntax.js';
import type { BuiltIn } from './value.js';

/** Called as `name(t, …)`. The further arguments are expressions of parameters. */
export interface MotionFunction {
  position(t: number, ...args: number[]): number;
  velocity(t: number, ...args: number[]): number;
  acceleration(t: number, ...args: number[]): number;
  /** Needed only for a gradient that shifts the motion in time. */
  jerk?(t: number, ...args: number[]): number;
  /** For each further argument, the derivatives of the position, the velocity and the acceleration by it. */
  partials?(t: number, ...args: number[]): [number, number, number][];
}

export const MOTION_ORDERS = ['position', 'velocity', 'acceleration', 'jerk'] as const;

/** The motion itself, or one of its derivatives in time. */
export interface Motion extends External {
  definition: MotionFunction;
  order: number;
}

export function isMotion(op: unknown): op is Motion {
  return typeof op === 'object' && op !== null && 'definition' in op && 'order' in op;
}

/** The search for a peak needs the rate of its signal, and a difference is good enough to find the place. */
function jerkByDifferences(definition: MotionFunction): (t: number, ...args: number[]) => number {
  return (t, ...args) => {
    const step = 1e-7 * Math.abs(t) || 1e-12;
    return (
      (definition.acceleration(t + step, ...args) - definition.acceleration(t - step, ...args)) / (2 * step)
    );
  };
}

/**
 * A derivative that is not supplied still stands in the compiled code. A run that would use it is refused beforehand.
 * `refuse` is called for one that cannot be supplied at all, and `varying` holds the tags of what changes in a run.
 */
export function motionBuiltIn(
  name: string,
  definition: MotionFunction,
  varying: number,
  refuse: () => never,
): BuiltIn {
  const derivative = (order: number): Motion => {
    const next = order < 3 ? derivative(order + 1) : undefined;
    const byArguments: External[] = [];
    const byArgument = (index: number): External => ({
      name,
      evaluate: (t, ...args) => (definition.partials ? definition.partials(t, ...args)[index]?.[order] : 0),
      partial: refuse,
    });
    return {
      name,
      definition,
      order,
      evaluate: definition[MOTION_ORDERS[order]]?.bind(definition) ?? jerkByDifferences(definition),
      partial: (index) =>
        !next ? refuse() : index === 0 ? next : (byArguments[index] ??= byArgument(index - 1)),
    };
  };
  const position = derivative(0);
  return {
    arity: [Math.max(1, definition.position.length), Infinity],
    build: ({ values, scalar }) => {
      const args = values.map((_, i) => scalar(i));
      if (args.slice(1).some((arg) => dependsOn(arg, varying)))
        throw new ExpressionError(
          `Only the first argument of the motion "${name}" may change in a run.`,
          'Give numbers and parameters for the others.',
        );
      return apply(position, ...args);
    },
  };
}
