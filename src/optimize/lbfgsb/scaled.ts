/** L-BFGS-B on a scaled program, with first steps and stopping rules that do not depend on units. */
import type { Halt, Iterates, Method } from '../iterates.js';
import { quadraticForm } from '../low-rank.js';
import type { Sample } from '../program.js';
import { OUTGROWN } from '../scales.js';
import type { Task } from '../task.js';
import { freeGradient, maxNorm, type Vector } from '../vectors.js';
import { Curvature } from './curvature.js';
import { Descent, type DescentRules } from './descent.js';

/** Evaluations cost far more than the model does, so it remembers much. */
const MEMORY = 60;
/** Lengths in scaled variables. */
const FIRST_STEP = 0.1;
const LONGEST_FIRST_TRIAL = 1;
const SHORTEST_STEP = 1e-11;
/** A gain relative to the reference at which the descent counts as slow. */
const SLOW = 1e-12;
const OBJECTIVE_ALONE = Float64Array.of(1);

export class ScaledLbfgsb<S extends Sample> implements Method {
  private readonly curvature = new Curvature(MEMORY, 'least');
  private readonly rules: DescentRules;

  constructor(private readonly iterates: Iterates<S>) {
    const { program } = iterates;
    this.rules = {
      firstTheta: ({ x, gradient }) => maxNorm(freeGradient(x, gradient, program.box)) / FIRST_STEP,
      steps: (direction, toBounds) => ({
        firstStep: Math.min(1, LONGEST_FIRST_TRIAL / maxNorm(direction)),
        maxStep: Math.min(toBounds, OUTGROWN / maxNorm(direction)),
      }),
      noise: () => iterates.noise(OBJECTIVE_ALONE),
      borderDistance: () => program.borderDistance,
      weakLineSearch: true,
    };
  }

  *descend(): Task<Halt> {
    const { iterates } = this;
    const { program, budget } = iterates;
    const descent = new Descent(
      (z) => program.evaluate(z),
      iterates.current,
      program.box,
      this.curvature,
      this.rules,
    );
    // Gains within the noise are taken on the word of the slopes, until they add up and the values lack them.
    let unseenGain = 0;
    for (let slowMoves = 0; slowMoves < 2;) {
      const before = iterates.current;
      if (iterates.isOptimal || program.scales.growthAt(before.x)) break;
      budget.allowIteration();
      const move = yield* descent.step();
      if (descent.point !== before) iterates.advanceTo(descent.point);
      if (move.kind === 'blocked') return move;
      if (move.kind === 'stuck') break;
      unseenGain += move.gain - (before.value - descent.point.value);
      if (unseenGain > 4 * iterates.noise(OBJECTIVE_ALONE)) break;
      const isSlow = move.gain <= SLOW * program.reference(before) || move.length <= SHORTEST_STEP;
      slowMoves = isSlow ? slowMoves + 1 : 0;
    }
    return { kind: 'rest' };
  }

  reset(): void {
    this.curvature.reset();
  }

  curvatureAlong(d: Vector): number {
    return quadraticForm(this.curvature, d);
  }
}
