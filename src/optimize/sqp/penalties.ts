/**
 * Chooses the penalties along with the step, so that the step lowers the merit and makes fair progress toward the
 * constraints. Byrd, Nocedal and Waltz, "Steering exact penalty methods for nonlinear programming" (2008).
 */
import type { Iterates } from '../iterates.js';
import { merit } from '../merit.js';
import { RIGID } from '../optimality.js';
import { slopeOf } from '../piecewise.js';
import type { Sample } from '../program.js';
import type { Vector } from '../vectors.js';
import { solveSubproblem, type Step, type Subproblem } from './subproblem.js';

/** A penalty exceeds its multiplier by this factor. */
const SAFETY = 1.5;
/** A step removes at least this share of the violation that any step within the box could. */
const FAIR = 0.1;
/** From one iteration to the next a penalty keeps at least this share, as in Powell's rule (1978). */
const KEPT = 0.5;
/** A change of the violation, in scaled variables, that is mere rounding. */
const ROUNDING = 1e-12;

export class Penalties<S extends Sample> {
  /** The least penalty, as a multiple of the objective's slope. */
  private stiffness = 0;
  private last: Vector = new Float64Array(0);

  constructor(private readonly iterates: Iterates<S>) {}

  /** Notes the weights of a step that was accepted. */
  keep(weights: Vector): void {
    this.last = weights;
  }

  /** Holds the search closer to the constraints from here on, also to those that have no multiplier. */
  stiffen(): void {
    this.stiffness = Math.max(10, 100 * this.stiffness);
  }

  steer(problem: Omit<Subproblem, 'weights'>): { step: Step; weights: Vector } {
    const { violationWeights: distances, program } = this.iterates;
    const slope = slopeOf(problem.models[0]);
    const atLeast = (wanted: (j: number) => number): Vector =>
      distances.map((distance, j) =>
        j > 0 ? Math.max(wanted(j), this.stiffness * slope * distance, KEPT * (this.last[j] ?? 0)) : 1,
      );
    const greatest = RIGID * (Math.max(slope, program.variation) || 1);
    const rigid = atLeast((j) => greatest * distances[j]);
    const hardest = solveSubproblem({ ...problem, weights: rigid });
    if (hardest.multipliers.every((multiplier, j) => j === 0 || multiplier < 0.99 * rigid[j])) {
      return { step: hardest, weights: atLeast((j) => SAFETY * hardest.multipliers[j]) };
    }

    // The linearized constraints cannot all hold within the box.
    const [before, least] = [merit(problem, distances), merit(problem, distances, hardest.d)];
    for (let force = Math.max(slope, greatest / RIGID / 1e3); force < greatest; force *= 10) {
      const weights = atLeast((j) => force * distances[j]);
      const step = solveSubproblem({ ...problem, weights });
      if (before - merit(problem, distances, step.d) >= FAIR * (before - least) - ROUNDING) {
        return { step, weights: atLeast((j) => SAFETY * step.multipliers[j]) };
      }
    }
    return { step: hardest, weights: rigid };
  }
}
