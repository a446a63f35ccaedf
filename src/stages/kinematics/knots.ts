/** Solves the position, velocity and acceleration problems at the knots of a path. */
import type { RunError } from '../../errors.js';
import type { Address } from '../../kernel/heap.js';
import { countKept, type Mask } from '../../linalg/row-space.js';
import { dot } from '../../linalg/vectors.js';
import type { ActiveSet } from '../../mechanics/active-set.js';
import type { Engine } from '../../mechanics/engine.js';
import { findCulprit, notFinite } from '../../mechanics/failures.js';
import { Projector } from '../../mechanics/projector.js';
import { locked, type Watch } from '../../mechanics/watch.js';
import { SingularityDetector, type Measurement } from '../../singular/detector.js';
import { Branch } from '../assembly/branch.js';

export interface Knot extends Measurement {
  /** Positions, velocities and accelerations. A plain array is several times quicker to make than a typed one. */
  x: number[];
  mask: Mask;
}

/** Radians per step, and the share of a step's movement that the corrector may add. */
const MAX_TURN = 0.3;
const MAX_CORRECTION = 0.03;
/** Any nearer to a singular position, rounding would decide which rows look best. */
const RECHOOSE_ABOVE = 0.01;

export class KnotSolver {
  evaluations = 0;
  private readonly projector: Projector;
  private readonly gauge: SingularityDetector;
  private readonly y: Address;
  private readonly predicted: Address;
  private readonly rates: Address;

  /** `holding` gives the rows that hold in the regime in use. */
  constructor(
    private readonly engine: Engine,
    private readonly active: ActiveSet,
    private readonly watch: Watch,
    private readonly holding: () => Mask,
  ) {
    this.projector = new Projector(engine, 'geometry', active);
    this.projector.lastStep = 1e-10;
    this.gauge = new SingularityDetector(engine.rows);
    [this.y, this.predicted, this.rates] = [engine.vector(), engine.vector(), engine.vector()];
  }

  first({ t, positions, mask }: { t: number; positions: Float64Array; mask: Mask }): Knot {
    const { engine, y } = this;
    engine.heap.clear(y, engine.stateCount);
    engine.heap.values.set(positions, y);
    const knot = this.solve(t, mask);
    if (!knot) throw notFinite(engine, t, engine.heap.read(y, 2 * engine.n));
    this.check(knot);
    return knot;
  }

  branchAt(knot: Knot): Branch {
    return new Branch(this.engine.rows.jacobian, knot.mask, this.place(knot), knot.t);
  }

  turningTime({ x }: Knot): number {
    const { coordinates, n } = this.engine;
    let rate = 0;
    coordinates.forEach(({ kind }, i) => {
      if (kind !== 'length') rate = Math.max(rate, Math.abs(x[n + i]) * (kind === 'euler' ? 2 : 1));
    });
    return MAX_TURN / rate;
  }

  /** The knot at a later time, if it lies near its prediction. */
  advance({ t, x, mask }: Knot, to: number, detector: SingularityDetector): Knot | undefined {
    const { heap, n, scales } = this.engine;
    const h = to - t;
    for (let i = 0; i < n; i++) {
      heap.values[this.y + i] = x[i] + h * (x[n + i] + 0.5 * h * x[2 * n + i]);
      heap.values[this.y + n + i] = x[n + i] + h * x[2 * n + i];
    }
    heap.copy(this.y, this.predicted, 2 * n);
    const next = this.solve(to, mask);
    if (!next) return undefined;
    let [moved, corrected] = [0, 0];
    for (let i = 0; i < n; i++) {
      const positionMiss = Math.abs(next.x[i] - heap.values[this.predicted + i]);
      const velocityMiss = Math.abs(next.x[n + i] - heap.values[this.predicted + n + i]);
      moved = Math.max(moved, Math.abs(next.x[i] - x[i]) / scales[i], (h * Math.abs(x[n + i])) / scales[i]);
      corrected = Math.max(corrected, Math.max(positionMiss, (h * velocityMiss) / 3) / scales[i]);
    }
    // From rest there is no movement to compare with, but then a correction far short of another branch is safe.
    const allowed = Math.max(Math.min(MAX_CORRECTION * moved, 0.05), 1e-3 * detector.distance(next.sigma));
    return corrected <= allowed ? next : undefined;
  }

  /**
   * Call right after `advance`. Two loops that cross at once leave a determinant's sign as it was. But the combination
   * of rows that was weakest before has then passed through zero, and points the other way.
   */
  hasSlipped(last: Knot, next: Knot, branch: Branch, isNarrow: boolean): boolean {
    const { jacobian } = this.engine.rows;
    if (branch.strays(this.y, next.t).length > 0) return true;
    if (!isNarrow) return false;
    const weights = jacobian.at(last.t, this.place(last)).weakest(last.mask);
    const before = jacobian.combination(weights);
    return dot(before, jacobian.at(next.t, this.y).combination(weights)) < 0;
  }

  /** Call right after `advance`. The knot, with better rows if there are any. */
  accept(knot: Knot, detector: SingularityDetector): Knot {
    const isRedundant = this.check(knot);
    if (!isRedundant || detector.distance(knot.sigma) <= RECHOOSE_ABOVE) return knot;
    const mask = this.engine.rows.improved(knot.t, this.y, knot.mask, this.holding());
    return mask === knot.mask ? knot : (this.solve(knot.t, mask) ?? knot);
  }

  failure(knot: Knot, tried: number): RunError {
    const { engine } = this;
    const state = knot.x.slice(0, 2 * engine.n);
    const culprit = findCulprit(engine, engine.evaluatorAt(tried, state), false);
    if (culprit?.path[0] === 'drivers' || culprit?.path[0] === 'joints')
      return notFinite(engine, tried, state);
    return locked(engine, knot.t, this.place(knot), knot.mask);
  }

  /** Checks the state in `y`, and tells whether some rows are redundant. */
  private check({ t, mask }: Knot): boolean {
    const holding = this.holding();
    const isRedundant = countKept(mask) < countKept(holding);
    this.watch.check(t, this.y, 0, isRedundant ? mask : undefined, holding);
    return isRedundant;
  }

  private place({ x }: Knot): Address {
    const { heap, n } = this.engine;
    for (let i = 0; i < 2 * n; i++) heap.values[this.predicted + i] = x[i];
    return this.predicted;
  }

  /** From the guess at `y`. */
  private solve(t: number, mask: Mask): Knot | undefined {
    const { engine, y, rates } = this;
    const { heap, n } = engine;
    this.active.set(mask);
    if (!this.projector.apply(t, y, 0)) return undefined;
    const sigma = this.gauge.measure(t, y, mask);
    engine.accelerations().value(t, y, rates);
    this.evaluations++;
    const x: number[] = [];
    for (let i = 0; i < 3 * n; i++) x.push(heap.values[i < 2 * n ? y + i : rates + i - 2 * n]);
    return x.every(Number.isFinite) ? { t, x, mask, sigma } : undefined;
  }
}
