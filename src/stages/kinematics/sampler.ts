/** Signals at any instant of a path. Each is a solve of its own, so its derivatives owe nothing to earlier ones. */
import type { Address } from '../../kernel/heap.js';
import type { Mask } from '../../linalg/row-space.js';
import { maxNorm } from '../../linalg/vectors.js';
import type { ActiveSet } from '../../mechanics/active-set.js';
import { intervalOf } from '../../model/names/curve.js';
import type { Engine } from '../../mechanics/engine.js';
import type { Observer } from '../../mechanics/observer.js';
import type { Projector } from '../../mechanics/projector.js';
import { locked } from '../../mechanics/watch.js';
import type { Bundle } from '../../mechanics/workspace.js';
import type { Crossing, Path } from './path.js';

/**
 * Beside a crossing rounding takes over, so signals there come from a polynomial through evenly spaced points on
 * either side. The spacing is one of these shares of the crossing's period.
 */
const SPACINGS = [0.04, 0.028, 0.02, 0.014, 0.01, 0.007, 0.005, 0.0035];
const POINTS = 12;
/** From one side alone, as at the end of a run, more points would amplify their rounding too much. */
const ONE_SIDED_POINTS = 7;
const GOOD_ENOUGH = 1e-11;

interface Bridge {
  time: number;
  spacing: number;
}

interface Share {
  time: number;
  weight: number;
}

/** The weights of the polynomial through these times, at t. */
function lagrange(times: readonly number[], t: number): Share[] {
  const weight = (time: number): number =>
    times.reduce(
      (product, other) => (other === time ? product : (product * (t - other)) / (time - other)),
      1,
    );
  return times.map((time) => ({ time, weight: weight(time) }));
}

export class Sampler {
  evaluations = 0;
  private path: Path = { knots: [], crossings: [], evaluations: 0 };
  private times: number[] = [];
  private bridges: Bridge[] = [];
  private readonly state: Bundle;
  private readonly predicted: Address;
  private readonly yBar: Address;

  constructor(
    private readonly engine: Engine,
    private readonly active: ActiveSet,
    private readonly projector: Projector,
  ) {
    this.state = engine.bundle();
    [this.predicted, this.yBar] = [engine.vector(), engine.vector()];
  }

  use(path: Path): void {
    this.path = path;
    this.times = path.knots.map(({ t }) => t);
    this.evaluations = 0;
    this.bridges = path.crossings.map((crossing) => this.bridgeOver(crossing));
  }

  /** The bundle of the state. */
  stateAt(t: number, directions: number): Address {
    const { heap, size } = this.engine;
    const y = this.state.for(directions);
    const mask = this.predict(t);
    heap.clear(y, (directions + 1) * size);
    heap.copy(this.predicted, y, size);
    this.active.set(mask);
    this.evaluations++;
    if (!this.projector.apply(t, y, directions)) throw locked(this.engine, t, this.predicted, mask);
    return y;
  }

  observe(observer: Observer, t: number, directions: number, timeRates?: ArrayLike<number>): Address {
    const at = (time: number): Address =>
      observer.observe(time, this.stateAt(time, directions), directions, timeRates);
    const shares = this.sharesBesideCrossing(t);
    if (!shares) return at(t);
    const total = new Float64Array((directions + 1) * observer.count);
    let out = 0;
    for (const { time, weight } of shares) {
      out = at(time);
      total.forEach((sum, i) => (total[i] = sum + weight * this.engine.heap.values[out + i]));
    }
    this.engine.heap.values.set(total, out);
    return out;
  }

  /** The adjoint of `observe` for the observer's present seeds. It returns the derivative by t, if asked. */
  adjoint(observer: Observer, t: number, byTime: boolean): number {
    const { heap, size } = this.engine;
    const seeds = heap.read(observer.seeds, observer.count);
    let timeBar = 0;
    for (const { time, weight } of this.sharesBesideCrossing(t) ?? [{ time: t, weight: 1 }]) {
      seeds.forEach((seed, i) => (heap.values[observer.seeds + i] = weight * seed));
      heap.clear(this.yBar, size);
      timeBar += observer.adjoint(time, this.stateAt(time, 0), this.yBar, byTime);
      this.projector.adjoint(time, this.predicted, this.yBar);
    }
    return timeBar;
  }

  private sharesBesideCrossing(t: number): Share[] | undefined {
    const bridge = this.bridges.find(({ time, spacing }) => Math.abs(t - time) < spacing);
    return bridge && this.sharesOn(bridge, t);
  }

  private sharesOn({ time, spacing }: Bridge, t: number): Share[] {
    const around = Array.from({ length: POINTS }, (_, i) => [
      time - (i + 1) * spacing,
      time + (i + 1) * spacing,
    ]);
    const within = around.flat().filter((point) => point >= 0 && point <= this.times[this.times.length - 1]);
    const isTwoSided = within.length > POINTS + 2;
    return lagrange(within.length > 0 ? within.slice(0, isTwoSided ? POINTS : ONE_SIDED_POINTS) : [t], t);
  }

  /** Too wide a spacing misses the motion's shape, and too narrow a one meets rounding. Neighbours agree at the best. */
  private bridgeOver({ time, period }: Crossing): Bridge {
    const bridges = SPACINGS.map((share) => ({ time, spacing: share * period }));
    // On the crossing itself, the errors of a symmetric motion would cancel.
    const trial = time - 0.9 * bridges[bridges.length - 1].spacing;
    let previous = this.accelerationsOn(bridges[0], trial);
    let best = { bridge: bridges[0], error: Infinity };
    for (let i = 1; i < bridges.length && best.error > GOOD_ENOUGH; i++) {
      const next = this.accelerationsOn(bridges[i], trial);
      const error = maxNorm(next.map((value, j) => value - previous[j])) / (maxNorm(next) + period ** -2);
      if (error < best.error) best = { bridge: bridges[i - 1], error };
      previous = next;
    }
    return best.bridge;
  }

  private accelerationsOn(bridge: Bridge, t: number): Float64Array {
    const { engine, yBar } = this;
    const total = new Float64Array(engine.n);
    for (const { time, weight } of this.sharesOn(bridge, t)) {
      engine.rates().value(time, this.stateAt(time, 0), yBar);
      total.forEach(
        (sum, i) => (total[i] = sum + (weight * engine.heap.values[yBar + engine.n + i]) / engine.scales[i]),
      );
    }
    return total;
  }

  /** Quintic Hermite interpolation between the knots. The velocities need no guess. */
  private predict(t: number): Mask {
    const { heap, n } = this.engine;
    const index = intervalOf(this.times, t);
    const [from, to] = [this.path.knots[index], this.path.knots[index + 1]];
    const h = to.t - from.t;
    const s = (t - from.t) / h;
    const r = 1 - s;
    const ends = [
      [r ** 3 * (1 + 3 * s + 6 * s * s), h * r ** 3 * s * (1 + 3 * s), 0.5 * h * h * r ** 3 * s * s],
      [s ** 3 * (1 + 3 * r + 6 * r * r), -h * s ** 3 * r * (1 + 3 * r), 0.5 * h * h * s ** 3 * r * r],
    ];
    for (let i = 0; i < n; i++) {
      let q = 0;
      for (let order = 0; order < 3; order++) {
        q += ends[0][order] * from.x[order * n + i] + ends[1][order] * to.x[order * n + i];
      }
      heap.values[this.predicted + i] = q;
    }
    return from.mask;
  }
}
