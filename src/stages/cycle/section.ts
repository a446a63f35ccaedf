/**
 * The states that a cycle may start from: those on the constraints at t = 0, and with `analysis.cycle` also at the
 * starting value of that angle s, which makes them a Poincaré section.
 */
import type { Bundle } from '../../kernel/bundle.js';
import type { Address } from '../../kernel/heap.js';
import type { Mask } from '../../linalg/row-space.js';
import { combine, normalized, orthogonalPart, spanOf, unitVector, type Vectors } from '../../linalg/span.js';
import { dot, maxNorm } from '../../linalg/vectors.js';
import { ActiveSet } from '../../mechanics/active-set.js';
import type { Engine } from '../../mechanics/engine.js';
import { Observer } from '../../mechanics/observer.js';
import { Projector } from '../../mechanics/projector.js';
import { readBundle, writeBundle } from './bundles.js';

/** A projection leaves less than this of a unit vector across the constraints. */
const NEGLIGIBLE = 1e-7;
const MAX_ITERATIONS = 10;

export interface SectionPoint {
  state: Float64Array;
  /** An independent set of the rows that hold there, closed contacts and stuck friction among them. */
  mask: Mask;
  /** A basis of the section's tangent space. */
  tangents: Vectors;
  /** Whether they change each entry of the state. */
  isFree: boolean[];
  /** A change within the constraints that raises s by 1. It is absent without an angle, and if drivers set it. */
  across?: Float64Array;
}

export class Section {
  /** The time at which cycles start. */
  time = 0;
  private readonly active: ActiveSet;
  private readonly projector?: Projector;
  private readonly angle?: Observer;
  private readonly work: Bundle;
  private readonly other: Bundle;
  private readonly bar: Address;
  /** The assembled state, which gives s its starting value, and the bundle of that value. */
  private assembled: Address = 0;
  private level: Float64Array = new Float64Array(0);

  constructor(private readonly engine: Engine) {
    const { cycle } = engine.model.reducers;
    this.active = new ActiveSet(engine.rows);
    if (engine.rows.motionCount > 0 && !engine.equations.isPenalty) {
      this.projector = new Projector(engine, engine.metric, this.active);
      this.projector.lastStep = 1e-9;
    }
    if (cycle !== undefined) this.angle = new Observer(engine, [cycle]);
    [this.work, this.other, this.bar] = [engine.bundle(), engine.bundle(), engine.vector()];
  }

  begin(assembled: Address, directions: number): void {
    this.assembled = assembled;
    this.time = 0;
    if (this.angle)
      this.level = this.engine.heap.read(this.angle.observe(0, assembled, directions), directions + 1);
  }

  /** Moves the section back along the motion through this state, by a short time. */
  moveBack(state: Float64Array, by: number): void {
    this.time -= by;
    if (this.angle) this.level[0] -= by * this.speedAt(state);
  }

  /** The rate of s at a state. */
  speedAt(state: Float64Array): number {
    const { n } = this.engine;
    return this.slopesOfAngle(state, [state.map((_, i) => (i < n ? state[n + i] : 0))])[0];
  }

  /** The point near this state, or undefined if there is none. `units` gives each state's typical size. */
  near(guess: Float64Array, mask: Mask, units: Float64Array): SectionPoint | undefined {
    this.active.set(mask);
    let state = guess;
    for (let i = 0; i < MAX_ITERATIONS; i++) {
      const projected = this.project([state]);
      if (!projected) return undefined;
      const point = this.pointAt(projected[0], mask, units);
      const miss = point.across ? this.level[0] - this.angleAt([point.state])[0] : 0;
      if (!point.across || Math.abs(miss) <= 1e-13 * Math.max(1, Math.abs(this.level[0]))) return point;
      state = combine([point.state, point.across], [1, miss]);
    }
    return undefined;
  }

  /** For each direction of the parameters, a change of the point that keeps it on the section. */
  follow({ state, mask, across }: SectionPoint, directions: number): Float64Array[] {
    if (directions === 0) return [];
    this.active.set(mask);
    const unmoved = Array.from({ length: directions }, () => new Float64Array(state.length));
    const bundle = this.project([state, ...unmoved]) as Float64Array[];
    if (!across) return bundle.slice(1);
    const angles = this.angleAt(bundle);
    return bundle.map((change, k) => combine([change, across], [1, this.level[k] - angles[k]])).slice(1);
  }

  /** The transpose of `follow`. It sets `yBar` to the adjoint of the assembled state. */
  followAdjoint({ state, mask, across }: SectionPoint, stateBar: Float64Array, yBar: Address): void {
    const { engine, angle, bar } = this;
    const { heap } = engine;
    const y = writeBundle(engine, this.work, [state]);
    heap.values.set(stateBar, bar);
    heap.clear(yBar, engine.size);
    if (angle && across) {
      const levelBar = dot(across, stateBar);
      heap.values[angle.seeds] = -levelBar;
      angle.adjoint(0, y, bar);
      heap.values[angle.seeds] = levelBar;
      angle.adjoint(0, this.assembled, yBar);
    }
    this.active.set(mask);
    this.projector?.adjoint(this.time, y, bar);
  }

  /**
   * The bundle with the velocities that the constraints ask for at the start. That changes nothing, unless a driver's
   * speed jumps just where one cycle meets the next. It is then the impact of that jump.
   */
  restarted(bundle: Vectors, mask: Mask): Vectors {
    const { engine, projector } = this;
    if (!projector) return bundle;
    const [y, out] = [writeBundle(engine, this.work, bundle), writeBundle(engine, this.other, bundle)];
    this.active.set(mask);
    projector.velocities.tangent(this.time, y, engine.size, out, engine.size, bundle.length - 1);
    return readBundle(engine, out, bundle.length - 1);
  }

  restartedAdjoint(state: Float64Array, mask: Mask, after: Float64Array): Float64Array {
    const { engine, projector, bar } = this;
    if (!projector) return after;
    const [y, outBar] = [writeBundle(engine, this.work, [state]), writeBundle(engine, this.other, [after])];
    engine.heap.values.set(after, bar);
    this.active.set(mask);
    projector.velocities.adjoint(this.time, y, outBar, bar);
    return engine.heap.read(bar, engine.stateCount);
  }

  private pointAt(state: Float64Array, mask: Mask, units: Float64Array): SectionPoint {
    const restored = (x: Float64Array): Float64Array => x.map((entry, i) => entry * units[i]);
    const free = this.freedoms(state, units);
    const pointWith = (basis: Vectors): SectionPoint => ({
      state,
      mask,
      tangents: basis.map(restored),
      isFree: Array.from(state, (_, i) => basis.some((x) => Math.abs(x[i]) > NEGLIGIBLE)),
    });
    const slopes = this.angle ? this.slopesOfAngle(state, free.map(restored)) : [];
    if (!(maxNorm(slopes) > NEGLIGIBLE)) return pointWith(free);
    const steepest = combine(free, slopes);
    const level = free.map((x) => orthogonalPart(x, [normalized(steepest)]));
    const across = restored(steepest).map((entry) => entry / dot(slopes, slopes));
    return { ...pointWith(spanOf(level, NEGLIGIBLE)), across };
  }

  /** An orthonormal basis, in these units, of what the constraints leave free: the range of the projection's derivative. */
  private freedoms(state: Float64Array, units: Float64Array): Vectors {
    const axes = Array.from(units, (unit, i) => unitVector(units.length, i).map((entry) => entry * unit));
    let images: Vectors = [];
    this.engine.constants.withFixedValues(() => (images = this.project([state, ...axes])?.slice(1) ?? []));
    return spanOf(
      images.map((x) => x.map((entry, i) => entry / units[i])),
      NEGLIGIBLE,
    );
  }

  private slopesOfAngle(state: Float64Array, changes: Vectors): ArrayLike<number> {
    let slopes: ArrayLike<number> = [];
    this.engine.constants.withFixedValues(() => (slopes = this.angleAt([state, ...changes]).subarray(1)));
    return slopes;
  }

  private angleAt(bundle: Vectors): Float64Array {
    const y = writeBundle(this.engine, this.work, bundle);
    return this.engine.heap.read((this.angle as Observer).observe(0, y, bundle.length - 1), bundle.length);
  }

  private project(bundle: Vectors): Float64Array[] | undefined {
    const y = writeBundle(this.engine, this.work, bundle);
    if (this.projector?.apply(this.time, y, bundle.length - 1) === false) return undefined;
    return readBundle(this.engine, y, bundle.length - 1);
  }
}
