/**
 * The starting positions. The guess picks the branch at the problem's own parameter values. Other values are
 * reached from there by continuation, always afresh, so that no result depends on an earlier one.
 */
import { RunError } from '../../errors.js';
import type { Address } from '../../kernel/heap.js';
import type { DifferentiableMap } from '../../kernel/map-definition.js';
import { countKept } from '../../linalg/row-space.js';
import type { Engine } from '../../mechanics/engine.js';
import { lazy } from '../../mechanics/workspace.js';
import { Branch } from './branch.js';
import { Closure, MAX_TURN } from './closure.js';
import { Nearest } from './nearest.js';
import { PoseSearch, type Placed } from './pose-search.js';

/** The shortest stage of the continuation, as a share of the way, and the same where branches run close. */
const SHORT_STAGE = 2 ** -8;
const TINY_STAGE = 2 ** -16;

export class Positions {
  readonly nearest: Nearest;
  /** The solution at the problem's own values, or why there is none. */
  readonly reference = lazy((): Placed | RunError => {
    this.engine.constants.set(this.engine.nominal);
    return this.search.fromGuess();
  });
  private readonly closure: Closure;
  private readonly search: PoseSearch;
  private readonly x: Address;
  private readonly probe: Address;
  private referenceBranch?: Branch;

  constructor(private readonly engine: Engine) {
    this.closure = new Closure(engine);
    this.nearest = new Nearest(engine, this.closure);
    this.search = new PoseSearch(engine, this.closure, this.nearest);
    this.x = engine.heap.allocate(this.nearest.size);
    this.probe = engine.heap.allocate(this.nearest.size);
  }

  /** Leaves the constants at these values. */
  place(parameters: Float64Array): Placed {
    const placed = this.solve(parameters);
    if (placed instanceof RunError) throw placed;
    this.engine.constants.set(parameters);
    return placed;
  }

  /** The Newton step that this pose has converged under. Its derivative is the pose's. */
  stepFor({ isFree, mask }: Placed): DifferentiableMap {
    this.closure.active.set(mask);
    return isFree ? this.nearest.exactStep() : this.closure.step;
  }

  private solve(parameters: Float64Array): Placed | RunError {
    const { constants, nominal } = this.engine;
    const reference = this.reference();
    if (parameters.every((value, i) => value === nominal[i])) return reference;
    const hasReference = !(reference instanceof RunError);
    const continued = hasReference ? this.continued(reference, parameters) : undefined;
    if (continued) return continued;
    // The straight way passes designs that do not assemble.
    constants.set(parameters);
    if (!hasReference || reference.isFree) return this.search.fromGuess();
    return this.search.onBranch(reference, this.referenceBranch as Branch);
  }

  private continued(reference: Placed, parameters: Float64Array): Placed | undefined {
    const { engine, x } = this;
    const { jacobian, candidates } = engine.rows;
    const isRedundant = countKept(reference.mask) < countKept(candidates.positions);
    const solver = reference.isFree ? this.nearest : this.closure;
    let [placed, branch] = [reference, (this.referenceBranch ??= this.branchOf(reference))];
    let stage = this.firstStage(reference, parameters);
    let leastStage = reference.isFree ? TINY_STAGE / 4 : SHORT_STAGE;
    for (let done = 0; done < 1;) {
      const share = Math.min(1, done + stage);
      this.goPartWay(parameters, share, placed);
      const hasClosed = solver.converge(x, placed.mask) && (!isRedundant || this.closure.holds(x));
      // A sign that changes even in a tiny stage marks a singular position, where branches cross.
      const hasCrossed = hasClosed && branch.strays(x).length > 0;
      if (hasCrossed) leastStage = TINY_STAGE / 4;
      if (!hasClosed || (hasCrossed && stage > TINY_STAGE)) {
        stage /= 2;
        if (stage < leastStage) return undefined;
        continue;
      }
      const mask = isRedundant ? jacobian.at(0, x).improved(placed.mask, candidates.positions) : placed.mask;
      if (hasCrossed || mask !== placed.mask) branch = new Branch(jacobian, mask, x);
      placed = { ...placed, x: engine.heap.read(x, this.nearest.size), mask };
      [done, stage] = [share, 2 * stage];
    }
    return placed;
  }

  /** Sets the constants to a share of the way, and `x` to the pose to start from. */
  private goPartWay(parameters: Float64Array, share: number, from: Placed): void {
    const { constants, nominal, heap } = this.engine;
    constants.set(share === 1 ? parameters : nominal.map((own, i) => own + share * (parameters[i] - own)));
    heap.values.set(from.x, this.x);
  }

  /** A stage that turned a body nearly once round would seem a short one, so this goes by the rate at the start. */
  private firstStage(reference: Placed, parameters: Float64Array): number {
    this.goPartWay(parameters, SHORT_STAGE, reference);
    this.stepFor(reference).value(0, this.x, this.probe);
    const stage = (SHORT_STAGE * MAX_TURN) / this.engine.turning(this.x, this.probe);
    return stage > SHORT_STAGE ? Math.min(stage, 1) : SHORT_STAGE;
  }

  private branchOf(reference: Placed): Branch {
    this.goPartWay(this.engine.nominal, 1, reference);
    return new Branch(this.engine.rows.jacobian, reference.mask, this.x);
  }
}
