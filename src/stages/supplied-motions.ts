/** Makes sure that the motions from code have the derivatives that a run needs, and that these fit together. */
import { inputError, type InputError } from '../errors.js';
import { dependsOn, postorder, tagsOf, variablesIn, type Scalar } from '../expr/graph.js';
import { isMotion, MOTION_ORDERS, type Motion } from '../expr/motion-function.js';
import type { Engine } from '../mechanics/engine.js';
import { atTime } from '../mechanics/messages.js';
import { ACCELERATION, BRANCH, CONSTANT, MULTIPLIER, REDUCED, SIGNAL, TIME } from '../model/tags.js';
import type { Direction } from './stage.js';

/** Where the derivatives are compared with differences, and with which steps, as shares of the run. */
const PLACES = [0.13, 0.31, 0.53, 0.71, 0.89];
const STEPS = [1e-3, 1e-5, 1e-7];
const MISMATCH = 1e-3;

interface Call {
  motion: Motion;
  args: readonly Scalar[];
  /** The highest derivative in time that the run evaluates. */
  order: number;
}

function callsIn(values: readonly Scalar[], derivatives: number): Call[] {
  return postorder(values).flatMap(({ op, args }) =>
    isMotion(op)
      ? [{ motion: op, args, order: op.order + (dependsOn(args[0], SIGNAL) ? derivatives : 0) }]
      : [],
  );
}

export class SuppliedMotions {
  private readonly calls: Call[] = [];

  constructor(private readonly engine: Engine) {
    const { spec, reader, mechanism } = engine.model;
    if (spec.functions.size === 0) return;
    const rows = mechanism.coordinates.constraints.flat();
    this.calls = [
      ...callsIn(
        reader.fields.map(({ value }) => value),
        0,
      ),
      ...rows.flatMap((row) => callsIn([row.value], row.level === 'position' ? 2 : 1)),
    ];
  }

  /** The constants must have the run's values. */
  check(directions: readonly Direction[], from: number, to: number): void {
    if (this.calls.length === 0) return;
    const changing = directions.flatMap((direction) => direction.map(([index]) => index));
    const { free } = this.engine.model.parameters;
    const by = (values: readonly Scalar[]): string | undefined => {
      const variables = variablesIn(values, CONSTANT);
      return free.find(({ variable }, index) => changing.includes(index) && variables.includes(variable))
        ?.name;
    };
    for (const call of this.calls) {
      const { motion, args, order } = call;
      const [time, ...others] = args;
      const { jerk, partials } = motion.definition;
      if (!partials && by(others)) throw lacks(motion, 'partials', `The gradient by ${by(others)}`);
      if (jerk || order < 2) continue;
      if (order > 2 || dependsOn(time, SIGNAL & ~(TIME | BRANCH))) throw lacks(motion, 'jerk', 'This use');
      if (by([time])) throw lacks(motion, 'jerk', `The gradient by ${by([time])}`);
      if (changing.length > 0 && this.readsAtMovingTimes(by))
        throw lacks(motion, 'jerk', 'The gradient of a force or an acceleration at a time that can move');
    }
    for (const call of to > from && to < Infinity ? this.calls : []) this.compare(call, from, to);
  }

  /** Such a reading changes by the rate of its signal, and an event's time by the rate of its guard. */
  private readsAtMovingTimes(by: (values: readonly Scalar[]) => string | undefined): boolean {
    const { reducers, switching, mechanism } = this.engine.model;
    const needsSolve = (values: readonly Scalar[]): boolean =>
      (tagsOf(values) & (ACCELERATION | MULTIPLIER)) !== 0 ||
      callsIn(values, 0).some(({ order }) => order > 1);
    const hasEvents = switching.located.length > 0;
    const timesMove =
      hasEvents || (tagsOf(reducers.times.items) & REDUCED) !== 0 || !!by(reducers.times.items);
    return (
      (timesMove && needsSolve(reducers.signals.items)) ||
      needsSolve(switching.located.map(({ argument }) => argument)) ||
      mechanism.hasEvents
    );
  }

  /** A place may lie on a kink, and a step may be too long or too short, so only a mismatch at two places counts. */
  private compare({ motion, args }: Call, from: number, to: number): void {
    if (dependsOn(args[0], SIGNAL & ~(TIME | BRANCH))) return;
    const { definition, name } = motion;
    const places = PLACES.map((share) => args.map(this.engine.evaluatorAt(from + share * (to - from), [])));
    const times = places.map(([time]) => time);
    const span = Math.max(...times) - Math.min(...times);
    const orders = MOTION_ORDERS.filter((key) => definition[key]);
    orders.slice(1).forEach((key, i) => {
      const samples = places.map(([t, ...others]) => {
        const lower = (time: number): number => definition[orders[i]]?.(time, ...others) as number;
        const slopes = STEPS.map(
          (step) => (lower(t + step * span) - lower(t - step * span)) / (2 * step * span),
        );
        return {
          t,
          given: definition[key]?.(t, ...others) as number,
          slopes,
          size: Math.abs(lower(t)) / span,
        };
      });
      const scale = Math.max(...samples.map(({ given, size }) => Math.abs(given) + 1e-6 * size));
      const wrong = samples.filter(({ given, slopes }) =>
        slopes.every((slope) => Math.abs(slope - given) > MISMATCH * scale),
      );
      if (wrong.length < 2) return;
      const [{ t, given, slopes }] = wrong;
      const cause = `The ${key} is not the derivative of the ${orders[i]}: at ${atTime(t)} it is ${given.toPrecision(5)}, and differences give ${slopes[1].toPrecision(5)}.`;
      throw inputError(['functions', name, key], cause, 'Correct one of the two.');
    });
  }
}

function lacks({ name }: Motion, key: 'jerk' | 'partials', use: string): InputError {
  const instead = use === 'This use' ? '' : ', or use the method "fd"';
  return inputError(
    ['functions', name],
    `${use} needs the ${key} of this motion.`,
    `Add "${key}" to it${instead}.`,
  );
}
