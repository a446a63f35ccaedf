/**
 * Every equation of the mechanism and of its start. A redundant row is switched off at run time by a huge compliance,
 * so the same kernels serve for any choice of rows.
 */
import type { Node, Scalar } from '../expr/graph.js';
import { mul } from '../expr/scalar.js';
import type { Address } from '../kernel/heap.js';
import type { DifferentiableMap } from '../kernel/map-definition.js';
import type { Mask } from '../linalg/row-space.js';
import type { Row } from '../model/coordinates/coordinates.js';
import { AUXILIARY } from '../model/tags.js';
import type { Softness } from './terms.js';
import { Jacobian } from './jacobian.js';
import type { Workspace } from './workspace.js';

const SWITCHED_OFF = 1e40;

export class Rows {
  /** The rows that always hold, then the initial positions, then the initial velocities. */
  readonly all: Row[];
  /** The rows that always hold, by element. */
  readonly motion: Row[][];
  readonly motionCount: number;
  /** The rows that each stage may choose from. */
  readonly candidates: Record<'motion' | 'positions' | 'velocities', Mask>;
  readonly jacobian: Jacobian;
  readonly norms: Float64Array;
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
    const motionCount = (this.motionCount = this.motion.flat().length);
    const firstVelocity = motionCount + positions.flat().length;
    const mask = (keep: (row: number) => boolean): Mask =>
      Uint8Array.from(this.all, (_, row) => Number(keep(row)));
    this.candidates = {
      motion: mask((row) => row < motionCount),
      positions: mask((row) => row < firstVelocity),
      velocities: mask((row) => row < motionCount || row >= firstVelocity),
    };

    const [compliances, weights] = [0, 1].map(() => model.names.graph.variables(this.all.length, AUXILIARY));
    this.all.forEach((row, i) => this.controls.set(row, { compliance: compliances[i], weight: weights[i] }));
    this.compliances = constants.addControls(compliances);
    this.weights = constants.addControls(weights);
    const equations = this.all.map(({ value, scale }, row) => ({
      value,
      scale,
      onVelocities: row >= firstVelocity,
    }));
    this.jacobian = new Jacobian(workspace, equations);
    this.norms = this.jacobian.norms;
    // The mass matrix is singular without the rows that define coordinates.
    this.all.forEach(({ role }, row) => role === 'internal' && this.jacobian.pinned.add(row));
    this.residuals = workspace.compile({ outputs: groups.map((rows) => rows.map(({ value }) => value)) });
    this.out = heap.allocate(this.all.length);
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

  /** The same rows with better ones swapped in from those that hold, or `mask` itself. */
  improved(t: number, y: Address, mask: Mask, holding: Mask): Mask {
    return this.jacobian.at(t, y).improved(mask, holding);
  }

  onPositions(mask: Mask): Mask {
    return mask;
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
