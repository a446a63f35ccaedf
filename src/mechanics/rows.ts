/**
 * Every equation of the mechanism and of its start. A redundant row is switched off at run time by a huge compliance,
 * so the same kernels serve for any choice of rows.
 */
import type { Node, Scalar } from '../expr/graph.js';
import { mul } from '../expr/scalar.js';
import type { Address } from '../kernel/heap.js';
import type { DifferentiableMap } from '../kernel/map-definition.js';
import { dot } from '../linalg/vectors.js';
import { evaluator } from '../expr/substitute.js';
import type { Mask } from '../linalg/row-space.js';
import type { Row } from '../model/coordinates/coordinates.js';
import { AUXILIARY } from '../model/tags.js';
import type { Softness } from './terms.js';
import { Jacobian } from './jacobian.js';
import type { Workspace } from './workspace.js';

const SWITCHED_OFF = 1e40;
/** A row depends on others if the square of its part that they do not span is below this. */
const DEPENDENT = 1e-13;

/** The rows of contacts and frictions come and go. The others are *permanent*, though `until` may end them. */
const isPermanent = ({ role }: Row): boolean => role !== 'contact' && role !== 'friction';

export class Rows {
  /** The rows of the motion, then the initial positions, then the initial velocities. */
  readonly all: Row[];
  /** The rows of the motion, by element. */
  readonly motion: Row[][];
  readonly motionCount: number;
  /** The rows that each stage may choose from at the start, where no contact or friction holds yet. */
  readonly candidates: Record<'motion' | 'positions' | 'velocities', Mask>;
  readonly jacobian: Jacobian;
  readonly norms: Float64Array;
  private readonly indices: Map<Row, number>;
  private readonly controls = new Map<Row, { compliance: Node; weight: Node }>();
  private readonly compliances: Address;
  private readonly weights: Address;
  private readonly residuals: DifferentiableMap;
  private readonly out: Address;
  private loaded?: Mask;

  constructor(private readonly workspace: Workspace) {
    const { model, constants, heap } = workspace;
    const { positions, velocities } = model.initial;
    this.motion = model.mechanism.coordinates.constraints;
    const groups = [...this.motion, ...positions, ...velocities];
    this.all = groups.flat();
    this.motionCount = this.motion.flat().length;
    this.indices = new Map(this.all.map((row, i) => [row, i]));
    const mask = (keep: (row: Row) => boolean): Mask =>
      Uint8Array.from(this.all, (row) => Number(isPermanent(row) && keep(row)));
    this.candidates = {
      motion: mask(({ role }) => role !== 'initial'),
      positions: mask(({ level }) => level === 'position'),
      velocities: mask(({ role, level }) => role !== 'initial' || level === 'velocity'),
    };

    const [compliances, weights] = [0, 1].map(() => model.names.graph.variables(this.all.length, AUXILIARY));
    this.all.forEach((row, i) => this.controls.set(row, { compliance: compliances[i], weight: weights[i] }));
    this.compliances = constants.addControls(compliances);
    this.weights = constants.addControls(weights);
    this.jacobian = new Jacobian(workspace, this.all);
    this.norms = this.jacobian.norms;
    // The mass matrix is singular without the rows that define coordinates.
    this.all.forEach(({ role }, row) => role === 'internal' && this.jacobian.pinned.add(row));
    this.residuals = workspace.compile({ outputs: groups.map((rows) => rows.map(({ value }) => value)) });
    this.out = heap.allocate(this.all.length);
  }

  indexOf(row: Row): number {
    return this.indices.get(row) as number;
  }

  /** The groups of the motion, and then those of the start, that have rows in the mask. */
  groupsIn(mask: Mask): Row[][] {
    const { positions, velocities } = this.workspace.model.initial;
    return [...this.motion, ...positions, ...velocities].filter(([first]) => mask[this.indexOf(first)]);
  }

  /** A row's softness in a system whose matrix has entries the size of `inertia` behind it. */
  softness(row: Row, inertia: Scalar): Softness {
    const { compliance, weight } = this.controls.get(row) as { compliance: Node; weight: Node };
    return { compliance, weight: mul(inertia, weight) };
  }

  /** Switches on the rows of the mask. Stages do this through their `ActiveSet`. */
  load(mask: Mask, regularization: number): void {
    if (mask === this.loaded && regularization === 0) return;
    this.loaded = regularization === 0 ? mask : undefined;
    const { values } = this.workspace.heap;
    for (let row = 0; row < mask.length; row++) {
      const squared = this.norms[row] ** 2;
      values[this.compliances + row] = (mask[row] ? regularization : SWITCHED_OFF) * squared;
      values[this.weights + row] = mask[row] / squared;
    }
  }

  /** The rows that are in force with these values of the controls. */
  holdingWith(branches: Float64Array): Mask {
    const evaluate = evaluator({ get: (control) => branches[this.workspace.branches.indexOf(control)] });
    return this.candidates.motion.map((kept, row) => evaluate(this.all[row].holdsWhile ?? kept));
  }

  permanent(mask: Mask): Mask {
    return mask.map((kept, row) => kept & this.candidates.motion[row]);
  }

  onPositions(mask: Mask): Mask {
    return mask.map((kept, row) => (this.all[row].level === 'position' ? kept : 0));
  }

  /** An independent set of these permanent rows. None on positions gives way to one on velocities, which would let it drift. */
  independent(t: number, y: Address, holding: Mask): Mask {
    const onVelocities = [...holding.keys()].filter(
      (row) => holding[row] && this.all[row].level === 'velocity',
    );
    return this.extended(t, y, this.jacobian.at(t, y).independent(this.onPositions(holding)), onVelocities);
  }

  /** The mask with each of the further rows that is independent of those before it. */
  extended(t: number, y: Address, mask: Mask, further: readonly number[]): Mask {
    if (further.length === 0) return mask;
    const whole = mask.slice();
    for (const row of further) whole[row] = 1;
    if (this.jacobian.at(t, y).leastSquared(whole) > 1e3 * DEPENDENT) return whole;
    return further.reduce(
      (kept, row) => (this.combinationFor(t, y, kept, row) ? kept : kept.with(row, 1)),
      mask,
    );
  }

  /** The shares of the mask's rows that add up to this one, each over its norm; undefined if it is independent of them. */
  combinationFor(t: number, y: Address, mask: Mask, row: number): Float64Array | undefined {
    const jacobian = this.jacobian.at(t, y);
    const gradient = jacobian.combination(new Float64Array(mask.length).with(row, 1));
    const { motion, weights } = jacobian.project(mask, gradient, () => 0);
    return dot(motion, motion) > DEPENDENT ? undefined : weights;
  }

  /** The same rows with better ones swapped in from the permanent ones on positions that hold, or `mask` itself. */
  improved(t: number, y: Address, mask: Mask, holding: Mask): Mask {
    const exchangeable = (rows: Mask): Mask => this.onPositions(this.permanent(rows));
    const before = exchangeable(mask);
    const after = this.jacobian.at(t, y).improved(before, exchangeable(holding));
    return after === before ? mask : mask.map((kept, row) => kept - before[row] + after[row]);
  }

  /** Measures the norms again, after the scales have changed. */
  rescale(): void {
    this.jacobian.rescale();
    this.loaded = undefined;
  }

  /** Each row's error over its norm, and 0 outside the mask. */
  errors(t: number, y: Address, mask: Mask): Float64Array {
    this.residuals.value(t, y, this.out);
    const errors = this.workspace.heap.read(this.out, mask.length);
    for (let row = 0; row < mask.length; row++) errors[row] = mask[row] ? errors[row] / this.norms[row] : 0;
    return errors;
  }

  /** The elements of the rows whose weight is at least `share` of the largest, the heaviest first. */
  elements(weights: ArrayLike<number>, share = 0.05): string[] {
    const size = (row: number): number => (Number.isNaN(weights[row]) ? Infinity : Math.abs(weights[row]));
    const visible = [...this.all.keys()].filter((row) => this.all[row].role !== 'internal' && size(row) > 0);
    visible.sort((a, b) => size(b) - size(a) || 0);
    const heavy = visible.filter((row) => size(row) >= share * size(visible[0]));
    return [...new Set(heavy.map((row) => this.all[row].element))];
  }
}
