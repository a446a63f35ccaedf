/**
 * A state that comes back repeats for good only if the next cycle meets the same laws: law(t + T, shifted y) = law(t, y).
 * Its gradient means something only if that goes on holding when the parameters change.
 */
import { dependsOn, postorder, type Scalar } from '../../expr/graph.js';
import { dot } from '../../expr/scalar.js';
import { replacing } from '../../expr/substitute.js';
import type { Bundle } from '../../kernel/bundle.js';
import type { DifferentiableMap } from '../../kernel/map-definition.js';
import { irregular } from '../../linalg/row-space.js';
import type { Vectors } from '../../linalg/span.js';
import { maxNorm } from '../../linalg/vectors.js';
import type { Engine } from '../../mechanics/engine.js';
import { isCurve } from '../../model/names/curve.js';
import { ACCELERATION, MULTIPLIER, SIGNAL, TIME } from '../../model/tags.js';
import { ROUNDING } from '../../ode/probe.js';
import type { Shift } from './shift.js';
import type { Place } from './trace.js';

/** The middle of a step shorter than this share of the cycle is too near a switch to compare its two sides. */
const SHORTEST_STEP = 1e-4;
/** How many places serve to fit a shift, and how far beside them, as a share of the state, a law's size is taken. */
const [FEW, BESIDE] = [6, 1e-4];
/** In place of reactions and accelerations, which are the same in both cycles if all else is. */
const ARBITRARY = 0.7;

/** Expressions of one kind, which share a scale. */
interface Law {
  element: string;
  values: Scalar[];
  /** The row of a constraint. Its value is near zero, and so its norm is its scale. */
  row?: number;
}

export interface Comparison {
  places: readonly Place[];
  shift: Shift;
  /** The period and then its derivatives, and the derivatives of the shift's offsets. */
  period: ArrayLike<number>;
  offsetRates?: Vectors;
  tolerance: number;
}

export interface Difference {
  element: string;
  /** As a share of the law's size. */
  size: number;
  /** Whether it opens only when the parameters change. */
  isOfGradient: boolean;
}

function lawsOf({ model, rows }: Engine): Law[] {
  const { mechanism, spec } = model;
  const { coordinates, gravity } = mechanism;
  const names = [...spec.forces.keys()];
  const limits = model.reader.fields.filter(
    ({ path }) => path[0] === 'forces' && ['limit', 'static'].includes(String(path[2])),
  );
  return [
    ...rows.motion.flat().map(({ element, value }, row) => ({ element, values: [value], row })),
    ...mechanism.allForces().flatMap((force, i) => {
      const loads = force.loads.filter(({ effort }) => effort !== 0);
      return [loads.map(({ effort }) => effort), loads.map(({ rate }) => rate)].map((values) => ({
        element: names[i],
        values,
      }));
    }),
    ...limits.map(({ path, value }) => ({ element: String(path[1]), values: [value] })),
    ...[...spec.states.keys()].map((element, i) => ({ element, values: [mechanism.states.rates[i]] })),
    {
      element: 'gravity',
      values: mechanism.moving.map((body) => dot(gravity, coordinates.derVector(mechanism.center(body)))),
    },
    { element: 'the inertia', values: [mechanism.kineticEnergy()] },
  ];
}

/** The last time for which the data that these read have values. Data that end with the cycle count as repeating. */
function lastTimeOf(values: readonly Scalar[]): number {
  return Math.min(
    ...postorder(values)
      .map(({ op }) => (isCurve(op) ? (op.times.at(-1) as number) : Infinity))
      .filter(Number.isFinite),
  );
}

function clearOfSwitches(places: readonly Place[], period: number): Place[] {
  return places.filter(({ stepSize }) => stepSize >= SHORTEST_STEP * period);
}

export class Repetition {
  readonly readsTime: boolean;
  private readonly laws: (Law & { first: number; lastTime: number })[];
  private readonly map: DifferentiableMap;
  private readonly input: Bundle;
  private readonly output: Bundle;

  constructor(private readonly engine: Engine) {
    const known = replacing(ACCELERATION | MULTIPLIER, () => ARBITRARY);
    let count = 0;
    this.laws = lawsOf(engine).map((law) => {
      const values = known.all(law.values).filter((value) => dependsOn(value, SIGNAL));
      count += values.length;
      return { ...law, values, first: count - values.length, lastTime: lastTimeOf(values) };
    });
    this.readsTime = this.laws.some(({ values }) => values.some((value) => dependsOn(value, TIME)));
    this.map = engine.compileSignals(this.laws.map(({ values }) => values));
    [this.input, this.output] = [engine.bundle(engine.stateCount + 1), engine.bundle(count)];
  }

  /** The first law that does not repeat. Where one has no value in the next cycle, it is not compared. */
  difference(comparison: Comparison): Difference | undefined {
    const { period, tolerance } = comparison;
    const { stride } = this.output;
    const pairs = clearOfSwitches(comparison.places, period[0]).map((place) =>
      this.compare(place, comparison),
    );
    for (let k = 0; k < period.length; k++) {
      for (const { element, values, first, row, lastTime } of this.laws) {
        let [scale, change, noise] = [row === undefined ? 0 : this.engine.rows.norms[row], 0, 0];
        for (const { time, now, next, rounded } of pairs) {
          for (let i = first; i < first + values.length && time <= lastTime; i++) {
            const [a, b] = [now[k * stride + i], next[k * stride + i]];
            if (Number.isNaN(a - b)) continue;
            scale = Math.max(scale, Math.abs(a), Math.abs(b), Math.abs(now[i]));
            change = Math.max(change, Math.abs(a - b));
            noise = Math.max(noise, Math.abs(rounded[k * stride + i] - b) || 0);
          }
        }
        if (change > (k === 0 ? 1 : 10) * tolerance * scale + 10 * noise)
          return { element, size: change / scale, isOfGradient: k > 0 };
      }
    }
    return undefined;
  }

  /** For a shift, the difference in each law at a few of the places, as a share of the law's size. */
  mismatches(places: readonly Place[], period: number): (shift: Shift) => Float64Array {
    const few = clearOfSwitches(places, period).filter(
      (_, i, { length }) => i % Math.ceil(length / FEW) === 0,
    );
    const now = few.map(({ time, state }) => this.evaluate([time], [state]));
    // A law whose terms cancel along the cycle shows its size only beside it.
    const beside = few.map(({ time, state }) => this.evaluate([time], [this.perturbed(state, BESIDE)]));
    const scales = this.laws.flatMap(({ values, first, row }) => {
      const sizes = [...now, ...beside].map(
        (all) => maxNorm(all.subarray(first, first + values.length)) || 0,
      );
      return values.map(() => (row === undefined ? Math.max(...sizes) : this.engine.rows.norms[row]) || 1);
    });
    return (shift) =>
      Float64Array.from(
        few.flatMap(({ time, state }, k) => {
          const next = this.evaluate([time + period], [shift.forward(state)]);
          return scales.map((scale, i) => (next[i] - now[k][i]) / scale || 0);
        }),
      );
  }

  /** The laws at a place, at its counterpart in the next cycle, and there again with an error of rounding. */
  private compare(
    { time, state }: Place,
    { shift, period, offsetRates }: Comparison,
  ): { time: number; now: Float64Array; next: Float64Array; rounded: Float64Array } {
    const times = Float64Array.from(period, (_, k) => (k === 0 ? time : 0));
    const later = times.map((value, k) => value + period[k]);
    const shifted = shift.forward(state);
    return {
      time: later[0],
      now: this.evaluate(times, [state]),
      next: this.evaluate(later, [shifted, ...(offsetRates ?? [])]),
      rounded: this.evaluate(later, [this.perturbed(shifted, ROUNDING), ...(offsetRates ?? [])]),
    };
  }

  private perturbed(state: Float64Array, share: number): Float64Array {
    const { scales } = this.engine;
    return state.map((x, i) => x + share * irregular(i) * Math.max(Math.abs(x), scales[i] ?? 0));
  }

  private evaluate(times: Float64Array | number[], states: Vectors): Float64Array {
    const { input, output } = this;
    const { heap, stateCount } = this.engine;
    const directions = times.length - 1;
    const [x, out] = [input.for(directions), output.for(directions)];
    heap.clear(x, times.length * input.stride);
    states.forEach((state, k) => heap.values.set(state, x + k * input.stride));
    times.forEach((time, k) => (heap.values[x + k * input.stride + stateCount] = time));
    this.map.tangent(0, x, input.stride, out, output.stride, directions);
    return heap.read(out, times.length * output.stride);
  }
}
