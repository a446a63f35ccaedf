/**
 * Whether the forces drive the mechanism on along the whole of a step, and not only at its ends: a narrow barrier
 * between them would stop it. Let P(τ) be the work of the forces over the step, were they as at its fraction τ. An
 * element's share of P lies within τ (1 − τ) W′ of its chord, and within W, where W′ and W are the widths of the ranges
 * of dP/dτ and of P. Interval arithmetic bounds both, however narrow the barrier is.
 */
import { Derivative } from '../../expr/derivative.js';
import { dependsOn, postorder, type Node, type Scalar } from '../../expr/graph.js';
import { enclose, type Interval } from '../../expr/interval.js';
import { mul, sum } from '../../expr/scalar.js';
import { bind, replacing } from '../../expr/substitute.js';
import type { Address } from '../../kernel/heap.js';
import type { Engine } from '../../mechanics/engine.js';
import { ACCELERATION, POSITION, VELOCITY } from '../../model/tags.js';

/** One element's share of P, with the step in the unknowns u. */
interface Work {
  value: Scalar;
  slope: Scalar;
  /** Its parts that change with the pose, yet have no slope. Where one of them jumps, W′ bounds nothing. */
  steps: Node[];
}

export interface Step {
  from: Address;
  /** In the coordinates themselves. */
  change: Float64Array;
  multipliers: Float64Array;
  /** The least that P may be taken as at the two ends. */
  work: [start: number, end: number];
}

const width = ([low, high]: Interval): number => high - low;

export class Lookahead {
  private readonly works: Work[];

  /** Built-in laws are as smooth as the geometry, so with `only: 'written'` it looks at the user's expressions alone. */
  constructor(
    private readonly engine: Engine,
    only?: 'written',
  ) {
    const { mechanism, reader, spec } = engine.model;
    const { terms } = engine.equations;
    const fields = reader.fields.filter(({ value }) => dependsOn(value, POSITION));
    const written = new Set(fields.map(({ path }) => path[1]));
    const atRest = replacing(VELOCITY | ACCELERATION, () => 0);
    const loads = [...spec.forces.keys()]
      .filter((name) => !only || written.has(name))
      .map((name) => mechanism.forces.get(name, 0).loads)
      .map((list) =>
        sum(list.map(({ effort, rate }) => mul(atRest.one(effort), terms.withUnknownVelocities(rate)))),
      );
    const reactions = engine.rows.motion
      .flat()
      .filter(({ element, role }) => role !== 'internal' && written.has(element))
      .map(({ value, multiplier }) => mul(multiplier, terms.change(value)));
    const weights = only
      ? []
      : terms.weights().map((term) => sum([...term].map(([u, force]) => mul(u, force))));
    const along = new Derivative(POSITION, (q) => mechanism.coordinates.of(q).a);
    this.works = [...loads, ...reactions, ...weights].map((value) => ({
      value,
      slope: along.one(value),
      steps: postorder([value]).filter((node) => node.tags & POSITION && along.one(node) === 0),
    }));
  }

  isClear({ from, change, multipliers, work: [start, end] }: Step): boolean {
    if (this.works.length === 0) return true;
    const { engine } = this;
    const positions = engine.heap.read(from, engine.n);
    const rows = engine.rows.motion.flat().map(({ multiplier }) => multiplier);
    const valueOf = engine.evaluatorAt(0, positions, [...bind(engine.u, change), ...bind(rows, multipliers)]);
    const roots = this.works.flatMap(({ value, slope }) => [value, slope]);
    const range = enclose(roots, (variable) => {
      const value = valueOf(variable);
      const move =
        variable.tags === POSITION ? valueOf(engine.model.mechanism.coordinates.of(variable).a) : 0;
      return [value + Math.min(move, 0), value + Math.max(move, 0)];
    });
    const shares = this.works.map(({ value, slope, steps }) => {
      const isSmooth = steps.every((node) => width(range(node)) === 0);
      return Math.min(
        width(range(value)) / Math.min(start, end),
        isSmooth ? (2 * width(range(slope))) / start : Infinity,
      );
    });
    return shares.reduce((total, share) => total + share, 0) <= 1;
  }
}
