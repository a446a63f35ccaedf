/**
 * The stable equilibrium that a pose settles into, as it would in a thick fluid. With g the force along the freedoms
 * and K their stiffness, each step solves (K + κ I) δ = g. A large κ creeps downhill, and κ = 0 is Newton's method.
 */
import { ActiveSet } from '../../mechanics/active-set.js';
import type { State } from '../stage.js';
import { EigenvalueDecomposition, Matrix, solve } from 'ml-matrix';
import { inputError, RunError } from '../../errors.js';
import type { Address } from '../../kernel/heap.js';
import type { DifferentiableMap } from '../../kernel/map-definition.js';
import { formatCount, LIMITS } from '../../limits.js';
import { countKept, type Mask } from '../../linalg/row-space.js';
import { dot, maxNorm } from '../../linalg/vectors.js';
import { bodiesMovedBy } from '../assembly/freedoms.js';
import type { Engine } from '../../mechanics/engine.js';
import { notFinite } from '../../mechanics/failures.js';
import { listed } from '../../mechanics/messages.js';
import { Projector } from '../../mechanics/projector.js';
import type { Bundle } from '../../mechanics/workspace.js';

/** The mechanism about one pose, in coordinates divided by their scales. */
export interface Linearization {
  mask: Mask;
  /** An orthonormal basis of the freedoms. */
  basis: Float64Array[];
  stiffness: Matrix;
  /** A stiffness below this is rounding. */
  negligible: number;
}

const MAX_ITERATIONS = 1000;
const [FIRST_RADIUS, MAX_TURN, RUNAWAY] = [0.05, 0.2, 1e9];
/** The push that takes a pose off an unstable equilibrium. */
const NUDGE = 1e-3;

export function combine(
  basis: readonly Float64Array[],
  weights: ArrayLike<number>,
  size: number,
): Float64Array {
  const total = new Float64Array(size);
  basis.forEach((vector, k) => vector.forEach((entry, i) => (total[i] += weights[k] * entry)));
  return total;
}

/** The eigenvalue with the least real part, and its vector. */
function softest(stiffness: Matrix): { value: number; vector: number[] } {
  const symmetric = Matrix.add(stiffness, stiffness.transpose()).div(2);
  const isSymmetric = Matrix.sub(stiffness, symmetric).norm() <= 1e-9 * symmetric.norm();
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
    isSymmetric ? symmetric : stiffness,
  );
  const value = Math.min(...realEigenvalues);
  return { value, vector: eigenvectorMatrix.getColumn(realEigenvalues.indexOf(value)) };
}

export class Equilibrium {
  readonly active: ActiveSet;
  /** The pose, at rest. */
  readonly y: Address;
  /** From a state to the force left over along the freedoms, times each coordinate's scale squared. */
  readonly unbalanced: DifferentiableMap;
  evaluations = 0;
  iterations = 0;
  private readonly projector: Projector;
  private readonly trial: Address;
  private readonly probes: Bundle;
  private readonly responses: Bundle;

  constructor(private readonly engine: Engine) {
    this.active = new ActiveSet(engine.rows);
    this.unbalanced = this.active.bind(
      engine.compile({ system: engine.equations.balance(), outputs: engine.u }),
    );
    this.projector = new Projector(engine, 'geometry', this.active);
    this.projector.lastStep = 1e-10;
    [this.y, this.trial] = [engine.vector(), engine.vector()];
    [this.probes, this.responses] = [engine.bundle(), engine.bundle(engine.n)];
  }

  find(start: State): Linearization {
    const { engine, y } = this;
    const { heap, n } = engine;
    if (n - countKept(start.mask) > LIMITS.denseFreedoms) {
      const cause = `Statics and modes take at most ${formatCount(LIMITS.denseFreedoms)} freedoms.`;
      throw inputError(['bodies'], cause, 'Use fewer bodies, or let a damped dynamic run come to rest.');
    }
    heap.clear(y, engine.size);
    heap.copy(start.y, y, n);
    const loadSize = this.loadSize();
    let [mask, radius] = [start.mask, FIRST_RADIUS];
    for (this.evaluations = this.iterations = 0; this.iterations < MAX_ITERATIONS; this.iterations++) {
      const here = this.linearize(mask, loadSize);
      mask = here.mask;
      if (here.basis.length === 0) return here;
      const force = here.basis.map((vector) => dot(vector, this.force(y)));
      const least = softest(here.stiffness);
      const isBalanced = maxNorm(force) <= 1e-5 * here.negligible;
      const step = isBalanced ? undefined : this.descend(here, force, least.value, radius);
      if (step && step.size > 1e-12) {
        radius = step.radius;
        if (engine.distance(y, start.y) > RUNAWAY) throw this.failure(here, force);
      } else if (least.value < -here.negligible) {
        this.moveTo(
          combine(
            here.basis,
            least.vector.map((x) => NUDGE * x),
            n,
          ),
        );
        heap.copy(this.trial, y, n);
      } else {
        return step ? this.linearize(mask, loadSize) : here;
      }
    }
    const here = this.linearize(mask, loadSize);
    throw this.failure(
      here,
      here.basis.map((vector) => dot(vector, this.force(y))),
    );
  }

  /** How the force along the freedoms falls as they move (offset 0) or gain speed (offset n). */
  resistance(basis: readonly Float64Array[], offset: number): Matrix {
    const { heap, constants, size, scales, n } = this.engine;
    const count = basis.length;
    const [probes, responses] = [this.probes.for(count), this.responses.for(count)];
    heap.clear(probes, (count + 1) * size);
    heap.copy(this.y, probes, n);
    basis.forEach((vector, k) =>
      heap.values.set(
        vector.map((x, i) => x * scales[i]),
        probes + (k + 1) * size + offset,
      ),
    );
    constants.withFixedValues(() => this.unbalanced.tangent(0, probes, size, responses, n, count));
    const columns = basis.map((_, k) => this.scaled(responses + (k + 1) * n));
    if (!columns.every((column) => column.every(Number.isFinite)))
      throw notFinite(this.engine, 0, heap.read(this.y, 2 * n));
    return count === 0
      ? new Matrix(0, 0)
      : new Matrix(basis.map((vector) => columns.map((column) => -dot(vector, column))));
  }

  /** The n numbers at an address, each over its coordinate's scale. */
  scaled(at: Address): Float64Array {
    const { heap, n, scales } = this.engine;
    return heap.read(at, n).map((x, i) => x / scales[i]);
  }

  private linearize(previous: Mask, loadSize: number): Linearization {
    const { rows, n } = this.engine;
    const mask = rows.jacobian.at(0, this.y).improved(previous, rows.candidates.motion);
    const basis = rows.jacobian.nullSpace(mask, n - countKept(mask));
    this.active.set(mask);
    const stiffness = this.resistance(basis, 0);
    return { mask, basis, stiffness, negligible: 1e-11 * Math.max(loadSize, maxNorm(stiffness.to1DArray())) };
  }

  /** Takes one step, short enough for the linear model to hold along it. */
  private descend(
    here: Linearization,
    force: number[],
    leastStiffness: number,
    firstRadius: number,
  ): { size: number; radius: number } {
    const { engine, y, trial } = this;
    const { basis, stiffness, negligible } = here;
    const strength = Math.hypot(...force);
    for (let radius = firstRadius; radius > 1e-14; radius /= 3) {
      const shift = Math.max(0, Math.max(strength / radius, negligible) - leastStiffness);
      const move = solve(
        Matrix.eye(basis.length).mul(shift).add(stiffness),
        Matrix.columnVector(force),
      ).to1DArray();
      const change = combine(basis, move, engine.n);
      if (!this.moveTo(change) || engine.turning(y, trial) > MAX_TURN) continue;
      const size = maxNorm(change);
      const surprise = this.force(trial).map((x, i) => x - shift * change[i]);
      if (!(Math.sqrt(dot(surprise, surprise)) <= 0.5 * strength + negligible || size < 1e-10)) continue;
      engine.heap.copy(trial, y, engine.n);
      return { size, radius: shift > 0 ? 2 * radius : radius };
    }
    throw this.failure(here, force);
  }

  /** Puts the moved pose, projected, in `trial`. */
  private moveTo(change: Float64Array): boolean {
    const { heap, n, scales } = this.engine;
    change.forEach((x, i) => (heap.values[this.trial + i] = heap.values[this.y + i] + x * scales[i]));
    const hasClosed = this.projector.apply(0, this.trial, 0);
    heap.clear(this.trial + n, n);
    return hasClosed;
  }

  private force(at: Address): Float64Array {
    const out = this.responses.for(0);
    this.unbalanced.value(0, at, out);
    this.evaluations++;
    return this.scaled(out);
  }

  /** The largest generalized force of any one weight or force element, which they may all cancel. */
  private loadSize(): number {
    const { heap, equations, model, n } = this.engine;
    const evaluate = this.engine.evaluatorAt(0, heap.read(this.y, 2 * n));
    const terms = equations
      .balance()
      .terms.slice(n)
      .flatMap((term) => [...term]);
    return maxNorm(
      terms.map(
        ([unknown, force]) => (model.mechanism.coordinates.of(unknown)?.scale ?? 0) * evaluate(force),
      ),
    );
  }

  private failure({ basis }: Linearization, force: number[]): RunError {
    const push = combine(
      basis,
      force.map((x) => x / maxNorm(force)),
      this.engine.n,
    );
    const bodies = bodiesMovedBy(this.engine, this.y, push);
    const cause = `There is no equilibrium to settle into: the loads keep ${listed(bodies)} moving.`;
    return new RunError(
      'no-equilibrium',
      `${cause} Add a spring, a joint or a driver that holds against them.`,
      0,
      bodies,
    );
  }
}
