/**
 * The quadratic program of an SQP step, in the elastic form of Fletcher's Sℓ₁QP:
 *
 *     minimize  ½ dᵀB d + ρ₀ f(d) + Σⱼ ρⱼ max(0, cⱼ(d))    for d in a box
 *
 * f and the cⱼ are piecewise linear models. It has a solution even if the cⱼ contradict each other. The solver is
 * our own because the packaged ones take a dense B and every plane in advance, and a sum of peaks has a plane for
 * each combination of its local peaks.
 */
import { InverseRoot, times, type LowRank } from '../low-rank.js';
import {
  branchAt,
  continuation,
  leastBy,
  planeCount,
  planeOf,
  slopeOf,
  valueAt,
  type Piecewise,
  type Plane,
} from '../piecewise.js';
import { addScaled, axis, norm, pick, project, type Box, type Vector } from '../vectors.js';
import { DualActiveSet, type Member } from './active-set.js';

export interface Subproblem {
  /** The objective, and then the inequalities. */
  models: readonly Piecewise[];
  /** ρ */
  weights: Vector;
  hessian: LowRank;
  /** It contains d = 0. */
  box: Box;
}

/** A smooth branch of the function `index` that holds the step back. */
export interface ActiveBranch extends Plane {
  index: number;
  branch: Piecewise;
  multiplier: number;
}

export interface Step {
  d: Vector;
  active: ActiveBranch[];
  /** For each function, the sum over its branches. */
  multipliers: Vector;
  /** The gradient of the Lagrangian: Σ multiplier · gradient over the branches. */
  gradient: Vector;
}

/** Σ multiplier · branch over the step's active branches, as they continue in the models of any point. */
export function lagrangianAt({ active, d }: Step, models: readonly Piecewise[]): Plane {
  const total = { value: 0, gradient: new Float64Array(d.length) };
  for (const { index, branch, multiplier } of active) {
    const { value, gradient } = planeOf(continuation(branch, models[index]));
    total.value += multiplier * value;
    addScaled(total.gradient, multiplier, gradient);
  }
  return total;
}

/** A plane of a function, with its branch; the zero plane of an inequality; or a bound, with its variable. */
type Source = Plane & { branch?: Piecewise; variable?: number };

/** The share of a plane's terms by which rounding may put it above its group. */
const ROUNDING = 1e-14;

/**
 * With more variables than this, the bounds that hold are first guessed in bulk, up to this many times. Each guess
 * takes in the planes anew, so it does not pay where they outnumber the variables.
 */
const [MANY_VARIABLES, MOST_GUESSES] = [30, 20];

/**
 * The dual method takes in one bound at a time, at a cost that grows with the square of their number. So variables
 * are held on their bounds outside it, and released where their multiplier has the wrong sign. A guess also holds
 * all that leave the box, as in the primal-dual active-set method (Hintermüller, Ito and Kunisch 2002). Guesses can
 * cycle; after them the held set only shrinks, and the dual method finds the remaining bounds.
 */
export function solveSubproblem(problem: Subproblem): Step {
  const { lower, upper } = problem.box;
  const held = new Map([...lower.keys()].filter((i) => lower[i] === 0 || upper[i] === 0).map((i) => [i, 0]));
  const planes = problem.models.reduce((count, model) => count + planeCount(model), 0);
  for (let guesses = lower.length > Math.max(MANY_VARIABLES, planes) ? MOST_GUESSES : 0; ; guesses--) {
    const step = new ReducedProblem(problem, held, guesses <= 0).solve();
    const slope = times(problem.hessian, step.d);
    addScaled(slope, 1, step.gradient);
    const inside = project(step.d, problem.box);
    const released = [...held].filter(
      ([i, at]) => slope[i] !== 0 && at !== (slope[i] > 0 ? lower[i] : upper[i]),
    );
    const outside = guesses > 0 ? [...inside.keys()].filter((i) => inside[i] !== step.d[i]) : [];
    if (released.length + outside.length === 0) return { ...step, d: inside };
    for (const [i] of released) held.delete(i);
    for (const i of outside) held.set(i, inside[i]);
  }
}

/** A plane that lies above its group. `key` is the function's index, or follows those by the variable's. */
interface Violation {
  group: number;
  key: number;
  plane(): Source;
  distance: number;
}

/** The problem in the variables that are not held, and in w = S⁻¹d, for which the Hessian is the identity. */
class ReducedProblem {
  private readonly free: number[];
  /** The step in the held variables. */
  private readonly base: Vector;
  private readonly root: InverseRoot;
  private readonly zero: Plane;
  private readonly slopes: number[];
  private readonly set: DualActiveSet<Source>;
  /** The bounds make up the group after the functions. */
  private readonly boundsGroup: number;
  /** The keys of the planes that only rounding puts above their group. */
  private readonly rejected = new Set<number>();

  constructor(
    private readonly problem: Subproblem,
    held: ReadonlyMap<number, number>,
    private readonly heedsBounds: boolean,
  ) {
    const { models, weights, hessian, box } = problem;
    this.free = [...box.lower.keys()].filter((i) => !held.has(i));
    this.base = box.lower.map((_, i) => held.get(i) ?? 0);
    this.root = new InverseRoot(hessian, this.free);
    this.zero = { value: 0, gradient: new Float64Array(box.lower.length) };
    this.slopes = models.map(slopeOf);
    this.boundsGroup = models.length;
    const normal = new Float64Array(this.free.length);
    const references: Member<Source>[] = [...weights, Infinity].map((multiplier, group) => ({
      group,
      value: 0,
      normal,
      source: this.zero,
      multiplier,
    }));
    references[0] = this.member(0, this.sourceOf(branchAt(models[0], this.base).branch));
    references[0].multiplier = weights[0];
    this.set = new DualActiveSet(references, this.reduce(times(hessian, this.base)));
  }

  solve(): Step {
    // The method is finite in exact arithmetic. The limit only ends cycles that rounding causes.
    for (let round = 0; round < 20 * (this.free.length + this.boundsGroup); round++) {
      const d = this.currentStep();
      const violations = [...this.violatedFunctions(d), ...(this.heedsBounds ? this.violatedBound(d) : [])];
      if (violations.length === 0) break;
      const { group, key, plane } = leastBy(violations, ({ distance }) => -distance);
      if (this.set.enter(this.member(group, plane()))) this.rejected.clear();
      else this.rejected.add(key);
    }
    return this.result();
  }

  private currentStep(): Vector {
    const d = this.base.slice();
    this.root.times(this.set.w).forEach((value, k) => (d[this.free[k]] = value));
    return d;
  }

  private violatedFunctions(d: Vector): Violation[] {
    const { models, weights } = this.problem;
    const length = norm(d);
    const violations: Violation[] = [];
    models.forEach((model, group) => {
      if (weights[group] === 0 || this.rejected.has(group)) return;
      const reference = this.set.references[group].source;
      const { branch, value } = branchAt(model, d);
      const isSlack = group > 0 && value <= 0;
      const excess = (isSlack ? 0 : value) - valueAt(reference, d);
      const slope = Math.max(this.slopes[group], norm(reference.gradient));
      if (!(excess > ROUNDING * (Math.abs(reference.value) + slope * length))) return;
      const plane = (): Source => (isSlack ? this.zero : this.sourceOf(branch));
      violations.push({ group, key: group, plane, distance: excess / slope });
    });
    return violations;
  }

  /** The one that is broken most, if any. */
  private violatedBound(d: Vector): Violation[] {
    const { lower, upper } = this.problem.box;
    const group = this.boundsGroup;
    const beyond = (i: number): number =>
      this.rejected.has(group + i) ? 0 : Math.max(lower[i] - d[i], d[i] - upper[i]);
    const variable = leastBy(this.free, (i) => -beyond(i));
    const distance = beyond(variable);
    if (!(distance > ROUNDING * norm(d))) return [];
    const [sign, bound] = d[variable] > upper[variable] ? [1, upper] : [-1, lower];
    const plane = (): Source => ({
      value: -sign * bound[variable],
      gradient: axis(d.length, variable, sign),
      variable,
    });
    return [{ group, key: group + variable, plane, distance }];
  }

  private sourceOf(branch: Piecewise): Source {
    const { value, gradient } = planeOf(branch);
    return { value, gradient, branch };
  }

  private member(group: number, source: Source): Member<Source> {
    return {
      group,
      value: valueAt(source, this.base),
      normal: this.reduce(source.gradient),
      source,
      multiplier: 0,
    };
  }

  private reduce(gradient: Vector): Vector {
    return this.root.transposeTimes(pick(gradient, this.free));
  }

  private result(): Step {
    const { box, weights } = this.problem;
    const multipliers = new Float64Array(weights.length);
    const step: Step = {
      d: this.currentStep(),
      active: [],
      multipliers,
      gradient: this.zero.gradient.slice(),
    };
    for (const { group, source, multiplier } of this.set.members) {
      const { value, gradient, branch, variable } = source;
      if (variable !== undefined)
        step.d[variable] = (gradient[variable] > 0 ? box.upper : box.lower)[variable];
      if (!branch || multiplier === 0) continue;
      step.active.push({ index: group, branch, value, gradient, multiplier });
      multipliers[group] += multiplier;
      addScaled(step.gradient, multiplier, gradient);
    }
    return step;
  }
}
