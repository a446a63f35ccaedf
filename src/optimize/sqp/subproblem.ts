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
import { branchAt, leastBy, planeOf, valueAt, type Piecewise, type Plane } from '../piecewise.js';
import { addScaled, axis, dot, norm, pick, project, subtract, type Box, type Vector } from '../vectors.js';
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

/** A plane of a function, with its branch; the zero plane of an inequality; or a bound, with its variable. */
type Source = Plane & { branch?: Piecewise; variable?: number };

/** The share of a plane's terms by which rounding may put it above its group. */
const ROUNDING = 1e-14;

/**
 * Variables that are on a bound are held there until their multiplier says otherwise. Most of them stay, so that
 * the active set remains small however many there are.
 */
export function solveSubproblem(problem: Subproblem): Step {
  const { lower, upper } = problem.box;
  let held = [...lower.keys()].filter((i) => lower[i] === 0 || upper[i] === 0);
  for (;;) {
    const step = new ReducedProblem(problem, new Set(held)).solve();
    if (held.length === 0) return step;
    const slope = times(problem.hessian, step.d);
    addScaled(slope, 1, step.gradient);
    const staying = held.filter((i) => slope[i] === 0 || (slope[i] > 0 ? lower[i] : upper[i]) === 0);
    if (staying.length === held.length) return step;
    held = staying;
  }
}

/** The problem in the variables that are not held, and in w = S⁻¹d, for which the Hessian is the identity. */
class ReducedProblem {
  private readonly free: number[];
  private readonly root: InverseRoot;
  private readonly zero: Plane;
  private readonly set: DualActiveSet<Source>;
  /** The bounds make up the group after the functions. */
  private readonly boundsGroup: number;

  constructor(
    private readonly problem: Subproblem,
    held: ReadonlySet<number>,
  ) {
    const { models, weights, hessian, box } = problem;
    this.free = [...box.lower.keys()].filter((i) => !held.has(i));
    this.root = new InverseRoot(hessian, this.free);
    this.zero = { value: 0, gradient: new Float64Array(box.lower.length) };
    this.boundsGroup = models.length;
    const level = this.member(0, this.zero);
    const references = [...weights, Infinity].map((multiplier, group) => ({ ...level, group, multiplier }));
    references[0] = { ...this.member(0, this.highest(0, this.zero.gradient)), multiplier: weights[0] };
    this.set = new DualActiveSet(references);
  }

  solve(): Step {
    const rejected = new Set<number>();
    // The method is finite in exact arithmetic. The limit only ends cycles that rounding causes.
    for (let round = 0; round < 20 * (this.free.length + this.boundsGroup); round++) {
      const entering = this.mostViolated(this.currentStep(), rejected);
      if (!entering) break;
      if (this.set.enter(this.member(entering.group, entering.plane))) rejected.clear();
      else rejected.add(entering.key);
    }
    return this.result();
  }

  private currentStep(): Vector {
    const d = this.zero.gradient.slice();
    this.root.times(this.set.w).forEach((value, k) => (d[this.free[k]] = value));
    return d;
  }

  /** `key` is the function's index, or follows those by the variable's. */
  private mostViolated(
    d: Vector,
    rejected: ReadonlySet<number>,
  ): { group: number; key: number; plane: Source } | undefined {
    const { models, weights, box } = this.problem;
    let [best, farthest]: [{ group: number; key: number; plane: Source } | undefined, number] = [
      undefined,
      0,
    ];
    for (const group of models.keys()) {
      if (weights[group] === 0 || rejected.has(group)) continue;
      const [plane, reference] = [this.highest(group, d), this.set.references[group].source];
      const normal = subtract(plane.gradient, reference.gradient);
      const excess = plane.value - reference.value + dot(normal, d);
      const size = Math.abs(plane.value) + norm(plane.gradient) * norm(d);
      const distance = excess > ROUNDING * size ? excess / norm(normal) : 0;
      if (distance > farthest) [best, farthest] = [{ group, key: group, plane }, distance];
    }
    const beyond = (i: number): number => Math.max(box.lower[i] - d[i], d[i] - box.upper[i]);
    const variable = leastBy(this.free, (i) => (rejected.has(this.boundsGroup + i) ? 0 : -beyond(i)));
    const key = this.boundsGroup + variable;
    if (!(beyond(variable) > Math.max(farthest, ROUNDING * norm(d))) || rejected.has(key)) return best;
    const [sign, bound] = d[variable] > box.upper[variable] ? [1, box.upper] : [-1, box.lower];
    const plane = { value: -sign * bound[variable], gradient: axis(d.length, variable, sign), variable };
    return { group: this.boundsGroup, key, plane };
  }

  private highest(group: number, d: Vector): Source {
    const model = this.problem.models[group];
    if (group > 0 && valueAt(model, d) <= 0) return this.zero;
    const branch = branchAt(model, d);
    return { ...planeOf(branch), branch };
  }

  private member(group: number, source: Source): Member<Source> {
    const normal = this.root.transposeTimes(pick(source.gradient, this.free));
    return { group, value: source.value, normal, source, multiplier: 0 };
  }

  private result(): Step {
    const { box, weights } = this.problem;
    const step: Step = {
      d: project(this.currentStep(), box),
      active: [],
      multipliers: new Float64Array(weights.length),
      gradient: this.zero.gradient.slice(),
    };
    for (const { group, source, multiplier } of this.set.members) {
      const { value, gradient, branch, variable } = source;
      if (variable !== undefined)
        step.d[variable] = (gradient[variable] > 0 ? box.upper : box.lower)[variable];
      if (!branch || multiplier === 0) continue;
      step.active.push({ index: group, branch, value, gradient, multiplier });
      step.multipliers[group] += multiplier;
      addScaled(step.gradient, multiplier, gradient);
    }
    return step;
  }
}
