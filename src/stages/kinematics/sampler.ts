/** The state at any instant of a path. Each is a solve of its own, so its derivatives owe nothing to earlier ones. */
import type { Bundle } from '../../kernel/bundle.js';
import type { Address } from '../../kernel/heap.js';
import type { DifferentiableMap } from '../../kernel/map-definition.js';
import type { ActiveSet } from '../../mechanics/active-set.js';
import type { Engine } from '../../mechanics/engine.js';
import { Bridge, type Share } from '../../singular/bridge.js';
import type { Knot } from './knots.js';
import type { Crossing, Path } from './path.js';

const MAX_ITERATIONS = 12;
/** Newton's method ends with a step below this, and what is left is about its square. */
const CONVERGED = 1e-10;
/** A first step beyond this shows that the knots have missed some of the motion. */
const MISSED = 0.1;
/** Integrals, switches and peaks read the same instants of a step, so this many solves are remembered. */
const REMEMBERED = 64;

export class Sampler {
  evaluations = 0;
  private path!: Path;
  private readonly positions: DifferentiableMap;
  private readonly velocities: DifferentiableMap;
  private readonly bridges = new WeakMap<Crossing, Bridge>();
  /** The place of each remembered state, by its time. */
  private readonly solved = new Map<number, Address>();
  private readonly memory: Address;
  private readonly guess: Bundle;
  private readonly placed: Bundle;
  private readonly state: Bundle;
  private readonly bars: [Address, Address];

  constructor(
    private readonly engine: Engine,
    private readonly active: ActiveSet,
  ) {
    this.positions = active.bind(engine.equations.positionStep());
    this.velocities = active.bind(engine.equations.velocityStep('geometry'));
    this.memory = engine.heap.allocate(REMEMBERED * 2 * engine.n);
    [this.guess, this.placed, this.state] = [engine.bundle(), engine.bundle(), engine.bundle()];
    this.bars = [engine.vector(), engine.vector()];
  }

  use(path: Path): void {
    if (path !== this.path) this.solved.clear();
    this.path = path;
  }

  /** The instants whose signals, weighted, give those at t, if t is too near a crossing to be solved. */
  sharesBesideCrossing(t: number): Share[] | undefined {
    this.path.reach(t);
    const near = this.crossingNear(t);
    const bridge = near && this.bridgeOver(near);
    return bridge?.covers(t) ? bridge.shares(t) : undefined;
  }

  /** The bundle of the positions and velocities, or one of NaN where the path has failed. The rows there are in use. */
  stateAt(t: number, directions: number, mayRefine = true): Address {
    const { heap, size, n } = this.engine;
    const [guess, y] = [this.guess.for(directions), this.state.for(directions)];
    const index = this.useRowsAt(t);
    const known = this.solved.get(t);
    if (known !== undefined && directions === 0) {
      heap.copy(known, y, 2 * n);
      return y;
    }
    heap.clear(guess, (directions + 1) * size);
    if (known !== undefined) heap.copy(known, guess, n);
    else if (index >= 0) this.predict(t, this.path.knots[index], this.path.knots[index + 1], guess);
    const outcome = index >= 0 ? this.solve(t, guess, y, directions, known !== undefined) : 'failed';
    if (outcome === 'solved') this.remember(t, y);
    else if (
      outcome === 'missed' &&
      mayRefine &&
      this.path.knots[index].t !== t &&
      this.path.knots[index + 1].t !== t
    ) {
      this.path.refine(t);
      // Beside a singular position the path may still put no knot at t, so it gets one try.
      return this.stateAt(t, directions, false);
    } else heap.values.fill(NaN, y, y + (directions + 1) * size);
    return y;
  }

  /** Adds to the constants' adjoints what the positions and velocities of the solved state y pass on from `yBar`. */
  adjoint(t: number, y: Address, yBar: Address): void {
    this.velocities.adjoint(t, y, yBar, this.bars[0]);
    this.positions.adjoint(t, y, this.bars[0], this.bars[1]);
    if (!this.crossingNear(t)) return;
    this.velocities.adjoint(t, y, this.bars[1], this.bars[0]);
    this.positions.adjoint(t, y, this.bars[0], this.bars[1]);
  }

  /** Activates the rows of the knot before t, and gives its position. */
  useRowsAt(t: number): number {
    const index = this.path.reach(t);
    if (index >= 0) this.active.set(this.path.knots[index].mask);
    this.active.load();
    return index;
  }

  /** The derivative of a converged Newton step is that of the solution, so only the last step carries directions. */
  private solve(
    t: number,
    guess: Address,
    y: Address,
    directions: number,
    isNear: boolean,
  ): 'solved' | 'missed' {
    const { engine } = this;
    const { size } = engine;
    const placed = this.placed.for(directions);
    this.evaluations++;
    for (let i = 0, previous = isNear ? 0 : Infinity; i < MAX_ITERATIONS; i++) {
      const carried = previous ** 2 <= CONVERGED ? directions : 0;
      this.positions.tangent(t, guess, size, placed, size, carried);
      const step = engine.distance(guess, placed);
      if (step <= CONVERGED && carried === directions) {
        this.velocities.tangent(t, placed, size, y, size, directions);
        if (this.crossingNear(t)) this.polish(t, y, directions);
        return 'solved';
      }
      if (!(step < MISSED)) break;
      engine.heap.copy(placed, guess, engine.n);
      previous = step;
    }
    return 'missed';
  }

  private crossingNear(t: number): Crossing | undefined {
    return this.path.crossings.find(({ time, period }) => Math.abs(t - time) < 0.1 * period);
  }

  /** Beside a crossing, one solve loses digits as 1/σ². Solving again for what it has left makes that 1/σ. */
  private polish(t: number, y: Address, directions: number): void {
    const { size } = this.engine;
    const placed = this.placed.for(directions);
    this.positions.tangent(t, y, size, placed, size, directions);
    this.velocities.tangent(t, placed, size, y, size, directions);
  }

  private remember(t: number, y: Address): void {
    const { heap, n } = this.engine;
    if (this.solved.has(t)) return;
    if (this.solved.size === REMEMBERED) this.solved.clear();
    const place = this.memory + this.solved.size * 2 * n;
    heap.copy(y, place, 2 * n);
    this.solved.set(t, place);
  }

  private bridgeOver(crossing: Crossing): Bridge {
    const { heap, n, scales } = this.engine;
    const accelerationsAt = (t: number): Float64Array => {
      this.engine.accelerations().value(t, this.stateAt(t, 0), this.bars[0]);
      return heap.read(this.bars[0], n).map((value, i) => value / scales[i]);
    };
    if (!this.bridges.has(crossing)) {
      this.path.reach(crossing.time + 0.5 * crossing.period);
      this.bridges.set(crossing, Bridge.over(crossing, this.path.range, accelerationsAt));
    }
    return this.bridges.get(crossing) as Bridge;
  }

  /** Quintic Hermite interpolation between two knots. The velocities need no guess. */
  private predict(t: number, from: Knot, to: Knot, out: Address): void {
    const { heap, n } = this.engine;
    const h = to.t - from.t;
    const s = (t - from.t) / h;
    const r = 1 - s;
    const [r3, s3] = [r * r * r, s * s * s];
    const [q0, v0, a0] = [r3 * (1 + 3 * s + 6 * s * s), h * r3 * s * (1 + 3 * s), 0.5 * h * h * r3 * s * s];
    const [q1, v1, a1] = [s3 * (1 + 3 * r + 6 * r * r), -h * s3 * r * (1 + 3 * r), 0.5 * h * h * s3 * r * r];
    for (let i = 0; i < n; i++) {
      const early = q0 * from.x[i] + v0 * from.x[n + i] + a0 * from.x[2 * n + i];
      heap.values[out + i] = early + q1 * to.x[i] + v1 * to.x[n + i] + a1 * to.x[2 * n + i];
    }
  }
}
