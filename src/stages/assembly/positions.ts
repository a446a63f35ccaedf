/**
 * The starting positions. The guess picks the branch at the problem's own parameter values. Other values are
 * reached from there by continuation, always afresh, so that no result depends on an earlier one.
 */
import { RunError } from '../../errors.js';
import type { DifferentiableMap } from '../../kernel/map-definition.js';
import type { Engine } from '../../mechanics/engine.js';
import { lazy, varies } from '../../mechanics/workspace.js';
import { assembliesFrom } from './alternatives.js';
import { Closure } from './closure.js';
import { Continuation } from './continuation.js';
import { Nearest } from './nearest.js';
import { deadCentreAt } from './dead-centre.js';
import { Placer, type Placed } from './placer.js';
import { PoseSearch } from './pose-search.js';

export class Positions {
  readonly nearest: Nearest;
  /** The solution at the problem's own values, or why there is none. */
  readonly reference = lazy((): Placed | RunError => {
    this.engine.useParameters(this.engine.nominal);
    return this.search.fromGuess(true);
  });
  /** Whether any parameter can move the pose. If none can, it is found once and has no derivative. */
  readonly varies: boolean;
  private readonly closure: Closure;
  private readonly placer: Placer;
  private readonly search: PoseSearch;
  private continuation?: Continuation;

  constructor(private readonly engine: Engine) {
    this.closure = new Closure(engine);
    this.nearest = new Nearest(engine, this.closure);
    this.placer = new Placer(engine, this.closure, this.nearest);
    this.search = new PoseSearch(engine, this.placer);
    const { all, candidates } = engine.rows;
    const rows = all.filter((_, row) => candidates.positions[row]);
    this.varies = [...rows, ...this.nearest.distance.terms].some(({ value }) => varies(value));
  }

  /** Leaves the constants at these values. */
  place(parameters: Float64Array): Placed {
    const placed = this.solve(parameters);
    if (placed instanceof RunError) throw placed;
    this.engine.useParameters(parameters);
    return placed;
  }

  /** The assemblies at the problem's own values, with the one that the guess selects first. None if it has freedom left. */
  assemblies(): Placed[] {
    const reference = this.reference();
    if (reference instanceof RunError || reference.isFree) return [];
    this.engine.useParameters(this.engine.nominal);
    return [
      reference,
      ...assembliesFrom(this.engine, this.placer, reference).filter((other) => other !== reference),
    ];
  }

  /** The elements that are at a dead centre at the start with these values, if it can be assembled. */
  deadCentre(parameters: Float64Array): string[] {
    const placed = this.solve(parameters);
    if (placed instanceof RunError) return [];
    this.engine.useParameters(parameters);
    this.engine.heap.values.set(placed.x, this.placer.x);
    return deadCentreAt(this.engine, this.closure, this.placer.x);
  }

  /** The Newton step that this pose has converged under. Its derivative is the pose's. */
  stepFor({ isFree, mask }: Placed): DifferentiableMap {
    this.closure.active.set(mask);
    return isFree ? this.nearest.exactStep() : this.closure.step;
  }

  private solve(parameters: Float64Array): Placed | RunError {
    const { nominal } = this.engine;
    const reference = this.reference();
    if (!this.varies || parameters.every((value, i) => value === nominal[i])) return reference;
    if (reference instanceof RunError) {
      this.engine.useParameters(parameters);
      return this.search.fromGuess();
    }
    this.continuation ??= new Continuation(this.engine, this.closure, this.nearest, reference);
    const continued = this.continuation.to(parameters);
    if (continued) return continued;
    // The straight way passes designs that do not assemble.
    this.engine.useParameters(parameters);
    return reference.isFree
      ? this.search.fromGuess()
      : this.search.onBranch(reference, this.continuation.branch);
  }
}
