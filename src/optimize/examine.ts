/**
 * Decides whether the point where a method has slowed down is a minimum. Slow progress proves nothing: it also
 * comes of a flat valley, a kink, noise or a wrong gradient.
 *
 * This is the null step of a bundle method (Lemaréchal 1975; Wolfe 1975). The gradients at probes near the point are
 * added to its models as cutting planes, until the optimality conditions hold for a convex combination of them,
 * smooth or not. Until then the best combination points downhill, and the next probe goes that way.
 */
import { normalized, spanOf } from '../linalg/span.js';
import type { Iterates, Method } from './iterates.js';
import { cutsFrom, merit, predictedChange, type Cuts } from './merit.js';
import { OPTIMAL, RESOLUTION, type Optimality } from './optimality.js';
import { valueAt, type Piecewise } from './piecewise.js';
import type { Sample } from './program.js';
import { GAIN, type Iterate } from './scaled-program.js';
import type { Task } from './task.js';
import {
  advance,
  axis,
  clamp,
  longestStep,
  maxNorm,
  norm,
  scaled,
  subtract,
  type Vector,
} from './vectors.js';

type Outcome<S extends Sample> =
  | { kind: 'minimum'; isKink: boolean }
  | { kind: 'better'; point: Iterate<S> }
  | { kind: 'blocked'; beyond: Vector }
  /** The models promise a gain that no probe has found. */
  | { kind: 'stall' }
  /** The point lies on a cusp, and nothing shows that it is the lowest along it. */
  | { kind: 'ravine' };

/** `optimality` takes in the cuts that were found. */
export type Finding<S extends Sample> = Outcome<S> & { optimality: Optimality };

interface Cut {
  kind: 'cut';
  models: Piecewise[];
  /** Whether the slope leaps between the point and the probe. */
  isKink: boolean;
}

const MAX_TRIALS = 14;
const LONGEST_FIRST_PROBE = 1e-3;
/** A slope of this multiple of the objective's size, and of its slope at the start, belongs to a cusp. */
const CUSP = 1e3;

export function* examine<S extends Sample>(iterates: Iterates<S>, method: Method): Task<Finding<S>> {
  let cuts: Cuts = [];
  let isKink = false;
  for (;;) {
    const optimality = iterates.conditions(cuts);
    if (optimality.residual <= OPTIMAL) {
      const isDoubtful = cuts.length > 0 && isInRavine(iterates, optimality);
      return isDoubtful ? { kind: 'ravine', optimality } : { kind: 'minimum', optimality, isKink };
    }
    const hasRoom = cuts.length < 4 * iterates.current.x.length + 10;
    const found = hasRoom && (yield* probe(iterates, optimality, method));
    if (!found) return { kind: 'stall', optimality };
    if (found.kind !== 'cut') return { ...found, optimality };
    cuts = [...cuts, found.models];
    isKink ||= found.isKink;
  }
}

/**
 * Beside a cusp, such as where two modes merge, the slopes grow without limit. The slightest bend of a ravine between
 * such walls lets them cancel a real slope along it, so they show a minimum only if walls close in from all sides.
 */
function isInRavine<S extends Sample>(
  { current, program }: Iterates<S>,
  { step, reference }: Optimality,
): boolean {
  const { first, box } = program;
  const steep =
    CUSP * Math.max(Math.abs(first.value), norm(first.gradient), Math.abs(current.value), reference);
  const walls = step.active.filter(({ index, gradient }) => index > 0 || norm(gradient) > steep);
  if (walls.every(({ index }) => index > 0)) return false;
  const n = current.x.length;
  const bounds = [...current.x.keys()].filter((i) => [box.lower[i], box.upper[i]].includes(current.x[i]));
  const normals = [...walls.map(({ gradient }) => normalized(gradient)), ...bounds.map((i) => axis(n, i))];
  return spanOf(normals, 1 / CUSP).length < n;
}

/** Searches the line downhill for a cut that takes away half of the promised gain, or for a real gain. */
function* probe<S extends Sample>(
  iterates: Iterates<S>,
  optimality: Optimality,
  method: Method,
): Task<Cut | Outcome<S> | undefined> {
  const { program, current: center } = iterates;
  const { weights, reference } = optimality;
  const { d } = optimality.step;
  if (norm(d) === 0) return undefined;
  const direction = scaled(1 / norm(d), d);
  const toBound = longestStep(center.x, direction, program.box);
  const gain = GAIN * reference;
  const local = program.scales.localSizes(center.x);
  const resolution = RESOLUTION / maxNorm(direction.map((component, i) => component / local[i]));
  const modelled = Math.sqrt(gain / method.curvatureAlong(direction)) || 0;

  let [short, long] = [0, Infinity];
  let step = Math.min(clamp(modelled, resolution, LONGEST_FIRST_PROBE), toBound);
  for (let trials = 0; trials < MAX_TRIALS; trials++) {
    const z = advance(center.x, step, direction, program.box);
    const point = yield* program.evaluate(z);
    if (!point && (step <= program.borderDistance || step < 2 * short)) return { kind: 'blocked', beyond: z };
    let isShort = false;
    if (point) {
      const s = subtract(z, center.x);
      const change = merit(point, weights) - merit(center, weights);
      const [before, after] = [
        predictedChange(center, weights, s),
        -predictedChange(point, weights, scaled(-1, s)),
      ];
      if (change < -gain && before < -gain) return { kind: 'better', point };
      const models = cutsFrom(point, center, step <= resolution);
      if (cutsOff(models, iterates.current, optimality)) {
        const isKink = step <= 100 * RESOLUTION && (after - before) / step > 0.01 * program.variation;
        return { kind: 'cut', models, isKink };
      }
      isShort = after < 0;
      if (-Math.max(before, after) > 2 * gain + iterates.noise(weights) && change >= -gain) return undefined;
      if (isShort && step === toBound) return { kind: 'better', point };
    }
    if (isShort) short = step;
    else long = step;
    if (long === Infinity) step = Math.min(10 * step, toBound);
    else step = short > 0 ? Math.sqrt(short * long) : Math.max(step / 10, Math.min(resolution, step / 2));
  }
  return undefined;
}

/** Whether the cut, with the multipliers as they are, leaves the step less than half of its gain. */
function cutsOff(
  cut: readonly Piecewise[],
  { models }: Iterate,
  { step: { d, active, multipliers } }: Optimality,
): boolean {
  const weighed = (functions: readonly Piecewise[], at?: Vector): number =>
    functions.reduce((sum, model, j) => sum + multipliers[j] * valueAt(model, at), 0);
  const level = weighed(models);
  const promised = active.reduce((sum, branch) => sum + branch.multiplier * valueAt(branch, d), 0) - level;
  return weighed(cut, d) - level >= promised / 2;
}
