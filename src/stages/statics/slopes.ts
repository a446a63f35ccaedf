/**
 * The equations of small motions about a pose at rest, as the sparse entries of
 *
 *     S(s) = [ s² M + s C + K   Φqᵀ ]
 *            [ Φq               0   ]
 *
 * K includes the turning of the reactions. Each entry is an expression, so it has derivatives by the pose and by the
 * parameters like any other. Rows and columns count the coordinates and then the multipliers.
 */
import { pullBack } from '../../expr/derivative.js';
import { postorder, tagsOf, type Node, type Scalar } from '../../expr/graph.js';
import { replacing } from '../../expr/substitute.js';
import type { Bundle } from '../../kernel/bundle.js';
import type { Address } from '../../kernel/heap.js';
import type { DifferentiableMap, Term } from '../../kernel/map-definition.js';
import { Pencil, type Entry } from '../../linalg/pencil.js';
import { irregular } from '../../linalg/row-space.js';
import { maxNorm } from '../../linalg/vectors.js';
import type { ActiveSet } from '../../mechanics/active-set.js';
import type { Engine } from '../../mechanics/engine.js';
import { notFinite } from '../../mechanics/failures.js';
import { ACCELERATION, MULTIPLIER, POSITION, SIGNAL, VELOCITY } from '../../model/tags.js';

/** One element's share of the equations. */
export interface Part {
  /** Given for an expression that the user may have written with a kink or a jump. */
  name?: string;
  isReaction?: boolean;
  /** The equations themselves, by their row. */
  residuals: [row: number, value: Scalar][];
  /** The tags of the variables that they are linearized in. */
  by: number;
}

/** The column of a variable, and the power of s that goes with it. */
export type Columns = Map<Node, Omit<Entry, 'row'>>;

/** How far to either side of the pose, over the scales, a kink is looked for. */
const [NEAR, FAR] = [1e-9, 1e-6];

export function columnsOfUnknowns({ coordinates, rows, n }: Engine): Columns {
  const columns: Columns = new Map();
  coordinates.forEach(({ q, v, a }, column) =>
    [q, v, a].forEach((x, order) => columns.set(x, { column, order })),
  );
  rows.motion.flat().forEach(({ multiplier }, row) => columns.set(multiplier, { column: n + row, order: 0 }));
  return columns;
}

export function residualsOf(term: Term, columns: Columns): Part['residuals'] {
  return [...term].map(([unknown, value]) => [columns.get(unknown)?.column as number, value]);
}

/** The switches, roots and powers in these expressions: all that can give them a kink. */
export function roughNodes(values: readonly Scalar[]): Node[] {
  const isRough = ({ op, args }: Node): boolean =>
    op === 'branch' || op === 'root' || op === 'sqrt' || (op === 'pow' && !Number.isInteger(args[1]));
  return postorder(values).filter((node) => node.tags & SIGNAL && isRough(node));
}

/** Φqᵀ λ. */
export function reactionParts({ rows, equations }: Engine, columns: Columns, by: number): Part[] {
  return rows.motion.map((group) => {
    const [values, multipliers] = [
      group.map(({ value }) => value),
      group.map(({ multiplier }) => multiplier),
    ];
    const term = equations.terms.generalized(values, multipliers, POSITION);
    return { residuals: residualsOf(term, columns), by, isReaction: true };
  });
}

/** The weights, the loads and the reactions. */
export function forceParts(engine: Engine, columns: Columns, by: number): Part[] {
  const { terms } = engine.equations;
  const { spec, reader } = engine.model;
  const laws = reader.fields.filter(
    ({ path, value }) => path[0] === 'forces' && roughNodes([value]).length > 0,
  );
  const rough = new Set(laws.map(({ path }) => path[1]));
  const names = [...spec.forces.keys()].map((name) => (rough.has(name) ? name : undefined));
  const part = (term: Term): Part => ({ residuals: residualsOf(term, columns), by });
  return [
    ...terms.weights().map(part),
    ...terms.loads().map((term, i) => ({ ...part(term), name: names[i] })),
    ...reactionParts(engine, columns, by),
  ];
}

export class Slopes {
  readonly entries: (Entry & { part: number })[] = [];
  private readonly map: DifferentiableMap;
  private readonly out: Bundle;
  private readonly outBar: Address;
  private readonly scratch: Address;
  /** The place of each entry among the map's outputs. */
  private readonly places: number[] = [];
  /** Where the outputs of each part start and end: its entries, then its residuals if it has a name. */
  private readonly ranges: [number, number][] = [];

  /** `extras` are further expressions to compute along with the entries. */
  constructor(
    private readonly engine: Engine,
    active: ActiveSet,
    readonly parts: readonly Part[],
    columns: Columns,
    extras: readonly Scalar[] = [],
  ) {
    const outputs = parts.map((part, index) => this.addPart(part, index, columns));
    const all = [...outputs, ...replacing(VELOCITY | ACCELERATION, () => 0).all(extras)];
    const system = tagsOf(all.flat()) & MULTIPLIER ? engine.equations.balance() : undefined;
    this.map = active.bind(engine.compile({ system, outputs: all }));
    this.out = engine.bundle(this.map.outputCount);
    this.outBar = engine.heap.allocate(this.map.outputCount);
    this.scratch = engine.vector();
  }

  /** S at the bundle y, its derivative along each direction, and the extras. */
  at(y: Address, directions = 0): { pencil: Pencil; tangents: Pencil[]; extras: Float64Array } {
    const { heap, size, n } = this.engine;
    const { stride } = this.out;
    const out = this.out.for(directions);
    this.map.tangent(0, y, size, out, stride, directions);
    const pencilAt = (first: Address): Pencil =>
      new Pencil(this.entries, new Float64Array(this.places.map((place) => heap.values[first + place])));
    const [pencil, tangents]: [Pencil, Pencil[]] = [pencilAt(out), []];
    for (let k = 1; k <= directions; k++) tangents.push(pencilAt(out + k * stride));
    if (!pencil.values.every(Number.isFinite)) throw notFinite(this.engine, 0, heap.read(y, 2 * n));
    const end = this.ranges.at(-1)?.[1] ?? 0;
    return { pencil, tangents, extras: heap.read(out + end, stride - end) };
  }

  /** Sets `yBar` to the derivative of Σ weight · entry by the state, and adds to the constants' adjoints. */
  adjoint(y: Address, weights: Float64Array, yBar: Address): void {
    this.places.forEach((place, e) => (this.engine.heap.values[this.outBar + place] = weights[e]));
    this.map.adjoint(0, y, this.outBar, yBar);
  }

  /** The named parts that have a kink or a jump at y: their change across it does not shrink with the distance. */
  kinks(y: Address): string[] {
    if (this.parts.every(({ name }) => name === undefined)) return [];
    const [centre, ...sides] = [0, -NEAR, NEAR, -FAR, FAR].map((offset) => this.beside(y, offset));
    const change = (first: number, i: number): number =>
      Math.abs(sides[first][i] - centre[i]) + Math.abs(sides[first + 1][i] - centre[i]);
    const kinked = this.parts.filter(({ name }, index) => {
      const [from, to] = this.ranges[index];
      const rounding = NEAR * maxNorm(centre.subarray(from, to)) + 1e-13 * maxNorm(centre);
      const breaks = (i: number): boolean => change(0, i) > 0.5 * change(2, i) + rounding;
      return name !== undefined && centre.subarray(from, to).some((_, i) => breaks(from + i));
    });
    return kinked.map(({ name }) => name as string);
  }

  private beside(y: Address, offset: number): Float64Array {
    const { heap, n, scales } = this.engine;
    for (let i = 0; i < 2 * n; i++)
      heap.values[this.scratch + i] = heap.values[y + i] + offset * scales[i % n] * irregular(i);
    const out = this.out.for(0);
    this.map.value(0, this.scratch, out);
    return heap.read(out, this.out.stride);
  }

  /** Velocities stay variables in a named part, so that `kinks` can move them. */
  private addPart({ name, residuals, by }: Part, part: number, columns: Columns): Scalar[] {
    const first = this.ranges.at(-1)?.[1] ?? 0;
    const values: Scalar[] = [];
    for (const [row, residual] of residuals) {
      for (const [variable, slope] of pullBack([residual], [1], by)) {
        const place = columns.get(variable);
        if (!place) continue;
        this.entries.push({ row, part, ...place });
        this.places.push(first + values.push(slope) - 1);
      }
    }
    if (name !== undefined) values.push(...residuals.map(([, value]) => value));
    this.ranges.push([first, first + values.length]);
    return replacing(
      name !== undefined && by & VELOCITY ? ACCELERATION : VELOCITY | ACCELERATION,
      () => 0,
    ).all(values);
  }
}
