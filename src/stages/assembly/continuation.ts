/**
 * Follows the assembly from the problem's own parameter values to others, along the straight way between them.
 * Each stage is a secant prediction and a Newton correction (Allgower and Georg, Numerical Continuation Methods, 1990).
 * Where two branches cross, as at a parallelogram's change point, the prediction leads straight on along the smooth one.
 */
import type { Address } from '../../kernel/heap.js';
import { countKept } from '../../linalg/row-space.js';
import type { Engine } from '../../mechanics/engine.js';
import { Branch } from './branch.js';
import { MAX_TURN, type Closure } from './closure.js';
import type { Nearest } from './nearest.js';
import type { Placed } from './placer.js';

/** The shortest stage, as a share of the way, and the same where branches run close. */
const SHORT_STAGE = 2 ** -8;
const TINY_STAGE = 2 ** -24;
/** Branches that come within this distance of each other, in the coordinates' scales, are taken to cross. */
const TOUCHING = 1e-4;

export class Continuation {
  /** The branch at the problem's own values. */
  readonly branch: Branch;
  private readonly from: Address;
  private readonly predicted: Address;
  private readonly x: Address;

  constructor(
    private readonly engine: Engine,
    private readonly closure: Closure,
    private readonly nearest: Nearest,
    private readonly reference: Placed,
  ) {
    [this.from, this.predicted, this.x] = [0, 1, 2].map(() => engine.heap.allocate(nearest.size));
    engine.useParameters(engine.nominal);
    engine.heap.values.set(reference.x, this.x);
    this.branch = new Branch(engine.rows.jacobian, reference.mask, this.x);
  }

  /** Undefined if the way passes designs that do not assemble. */
  to(parameters: Float64Array): Placed | undefined {
    const { engine, reference, x } = this;
    const { jacobian, candidates } = engine.rows;
    const isRedundant = countKept(reference.mask) < countKept(candidates.positions);
    const solver = reference.isFree ? this.nearest : this.closure;
    let [placed, branch] = [reference, this.branch];
    let { slope, stage } = this.firstStage(parameters);
    let leastStage = reference.isFree ? 2 ** -18 : SHORT_STAGE;
    for (let done = 0; done < 1;) {
      const share = Math.min(1, done + stage);
      this.goPartWay(parameters, share);
      this.predict(placed, slope, share - done);
      const hasClosed = solver.converge(x, placed.mask) && (!isRedundant || this.closure.holds(x));
      const next = hasClosed ? new Branch(jacobian, placed.mask, x) : undefined;
      if (!next || this.mayHaveJumped(next.leastRatioTo(branch))) {
        if (next) leastStage = TINY_STAGE;
        stage /= 2;
        if (stage < leastStage) return undefined;
        continue;
      }
      const mask = isRedundant ? jacobian.at(0, x).improved(placed.mask, candidates.positions) : placed.mask;
      branch = mask === placed.mask ? next : new Branch(jacobian, mask, x);
      slope = this.slopeOver(share - done);
      placed = { ...placed, x: engine.heap.read(x, this.nearest.size), mask };
      [done, stage] = [share, this.limited(2 * stage, share - done)];
    }
    return placed;
  }

  /**
   * A determinant that changes its sign marks a crossing or a jump to another branch, and only a very short stage
   * tells which. One that shrinks says how much nearer the next branch has come, which a correction must not reach.
   */
  private mayHaveJumped(ratio: number): boolean {
    const { engine, from, predicted, x } = this;
    if (ratio >= 0.5) return false;
    const move = engine.distance(from, x);
    return !(move < TOUCHING || engine.distance(predicted, x) < 0.1 * ratio * move);
  }

  /** The slope of the positions at the start, from one Newton step, and a stage that suits it. */
  private firstStage(parameters: Float64Array): { slope: Float64Array; stage: number } {
    const { engine, closure, reference } = this;
    this.goPartWay(parameters, SHORT_STAGE);
    engine.heap.values.set(reference.x, this.from);
    closure.active.set(reference.mask);
    (reference.isFree ? this.nearest.exactStep() : closure.step).value(0, this.from, this.x);
    return {
      slope: this.slopeOver(SHORT_STAGE).map((rate) => rate || 0),
      stage: this.limited(1, SHORT_STAGE),
    };
  }

  /** A stage that turned a body nearly once round would seem a short one, so the `last` one's rate limits the next. */
  private limited(stage: number, last: number): number {
    const longest = (last * MAX_TURN) / this.engine.turning(this.from, this.x);
    return Math.min(stage, longest > SHORT_STAGE ? longest : SHORT_STAGE);
  }

  private slopeOver(stage: number): Float64Array {
    const { heap, n } = this.engine;
    return heap.read(this.x, n).map((value, i) => (value - heap.values[this.from + i]) / stage);
  }

  private predict(placed: Placed, slope: Float64Array, stage: number): void {
    const { heap, n } = this.engine;
    const { values } = heap;
    values.set(placed.x, this.from);
    values.set(placed.x, this.x);
    for (let i = 0; i < n; i++) values[this.predicted + i] = values[this.x + i] += stage * slope[i];
  }

  private goPartWay(parameters: Float64Array, share: number): void {
    const { nominal } = this.engine;
    this.engine.useParameters(
      share === 1 ? parameters : nominal.map((own, i) => own + share * (parameters[i] - own)),
    );
  }
}
