/**
 * Whether the forces drive the mechanism on along the whole of a step, and not only at its ends: a narrow barrier
 * between them would stop it. Let P(τ) be the work of the forces over the step, were they as at its fraction τ. An
 * element's share of P lies within τ (1 − τ) W′ of its chord, and within W, where W′ and W are the widths of the ranges
 * of dP/dτ and of P. Interval arithmetic bounds both, however narrow the barrier is. The gap of an open contact is
 * bounded likewise.
 */
import { Derivative } from '../../expr/derivative.js';
import { dependsOn, postorder, type Node, type Scalar } from '../../expr/graph.js';
import { enclose, type Interval } from '../../expr/interval.js';
import { mul, sum } from '../../expr/scalar.js';
import { bind, replacing } from '../../expr/substitute.js';
import type { Address } from '../../kernel/heap.js';
import type { Engine } from '../../mechanics/engine.js';
import { ACCELERATION, POSITION, VELOCITY } from '../../model/tags.js';

/** An element's share of P or a contact's gap, with the step in the unknowns u. */
interface Profile {
  value: Scalar;
  slope: Scalar;
  /** Its parts that change with the pose, yet have no slope. Where one of them jumps, W′ bounds nothing. */
  steps: Node[];
}

interface Chord {
  from: Address;
  /** In the coordinates themselves. */
  change: Float64Array;
  multipliers: Float64Array;
  /** The least that P may be taken as at the two ends. */
  work: [start: number, end: number];
  /** The contacts' gaps at the two ends, by their rows and over their norms. */
  gaps: Map<number, number>[];
}

/** A step may pass this far inside a contact, over its norm. Else a pose that glides beside one could take no step. */
const SHALLOW = 1e-6;

const width = ([low, high]: Interval): number => high - low;

export class Lookahead {
  private readonly works: Profile[];
  /** By their rows. */
  private readonly gaps: [number, Profile][];
  /** The slope of each sign's argument, where that cannot jump. Bounds alone would let one that stays at a tie, as k x − 2 x does, flip. */
  private readonly signSlopes: Map<Node, Scalar>;
  /** All parts of the profiles, in postorder, with each sign after that slope. */
  private readonly nodes: Node[];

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
    const profileOf = (value: Scalar): Profile => ({
      value,
      slope: along.one(value),
      steps: postorder([value]).filter((node) => node.tags & POSITION && along.one(node) === 0),
    });
    this.works = [...loads, ...reactions, ...weights].map(profileOf);
    const contacts = engine.rows.motion.flat().filter(({ role }) => role === 'contact');
    this.gaps = contacts.map((row) => [engine.rows.indexOf(row), profileOf(row.value)]);
    const profiles = [...this.works, ...this.gaps.map(([, gap]) => gap)];
    const parts = profiles.flatMap(({ value, slope }) => [value, slope]);
    const signs = postorder(parts).filter(
      ({ op, args }) => op === 'sign' && profileOf(args[0]).steps.length === 0,
    );
    this.signSlopes = new Map(signs.map((sign) => [sign, along.one(sign.args[0])]));
    this.nodes = postorder([...[...this.signSlopes].flatMap(([sign, slope]) => [slope, sign]), ...parts]);
  }

  isClear(chord: Chord): boolean {
    if (this.works.length + this.gaps.length === 0) return true;
    const range = this.rangesAlong(chord);
    const slopes = ({ slope, steps }: Profile): Interval =>
      steps.every((node) => width(range(node)) === 0) ? range(slope) : [-Infinity, Infinity];
    const [start, end] = chord.work;
    const shares = this.works.map((work) =>
      Math.min(width(range(work.value)) / Math.min(start, end), (2 * width(slopes(work))) / start),
    );
    const staysOutside = ([row, gap]: [number, Profile]): boolean => {
      const [norm, [least, most]] = [this.engine.rows.norms[row], slopes(gap)];
      const ends = chord.gaps.map((gaps) => gaps.get(row) as number);
      if (Math.max(...ends) <= SHALLOW || least >= 0 || most <= 0) return true;
      return (
        Math.max(range(gap.value)[0] / norm, Math.min(...ends) - (most - least) / (4 * norm)) >= -SHALLOW
      );
    };
    return shares.reduce((total, share) => total + share, 0) <= 1 && this.gaps.every(staysOutside);
  }

  private rangesAlong({ from, change, multipliers }: Chord): (x: Scalar) => Interval {
    const { engine } = this;
    const rows = engine.rows.motion.flat().map(({ multiplier }) => multiplier);
    const given = [...bind(engine.u, change), ...bind(rows, multipliers)];
    const valueOf = engine.evaluatorAt(0, engine.heap.read(from, engine.n), given);
    const rangeOfVariable = (variable: Node): Interval => {
      const value = valueOf(variable);
      const move =
        variable.tags === POSITION ? valueOf(engine.model.mechanism.coordinates.of(variable).a) : 0;
      return [value + Math.min(move, 0), value + Math.max(move, 0)];
    };
    return enclose(this.nodes, (node, range) => {
      if (node.op === 'variable') return rangeOfVariable(node);
      const slope = this.signSlopes.get(node);
      const isSteady = slope !== undefined && range(slope).every((end) => end === 0);
      return isSteady ? [valueOf(node), valueOf(node)] : undefined;
    });
  }
}
