/** Solves the joints, drivers and initial positions at t = 0, moving the coordinates as little as it can. */
import type { Address } from '../../kernel/heap.js';
import type { DifferentiableMap } from '../../kernel/map-definition.js';
import { type Mask } from '../../linalg/row-space.js';
import { dot, maxNorm } from '../../linalg/vectors.js';
import { ActiveSet } from '../../mechanics/active-set.js';
import type { Engine } from '../../mechanics/engine.js';

/** The error, over each row's norm, below which the equations hold. */
const CLOSED = 1e-9;
/** The most that one step may turn any body, in radians. */
export const MAX_TURN = 0.5;

const LEAST_DAMPING = 1e-12;
const MOST_DAMPING = 1e6;

export class Closure {
  /** The rows of every step toward the starting positions. */
  readonly active: ActiveSet;
  readonly step: DifferentiableMap;
  private readonly trial: Address;

  constructor(private readonly engine: Engine) {
    const groups = engine.rows.groupsIn(engine.rows.candidates.positions);
    this.active = new ActiveSet(engine.rows);
    this.step = this.active.bind(engine.equations.positionStep(groups));
    this.trial = engine.vector();
  }

  /** The errors of all rows, those switched off included. */
  errors(y: Address): Float64Array {
    const { rows } = this.engine;
    return rows.errors(0, y, rows.candidates.positions);
  }

  holds(y: Address): boolean {
    return maxNorm(this.errors(y)) <= CLOSED;
  }

  /** Newton's method on independent rows, from nearby. It gives up unless it contracts fast, and so keeps its branch. */
  converge(y: Address, mask: Mask): boolean {
    const { engine, trial } = this;
    this.active.set(mask);
    for (let i = 0, previous = Infinity; i < 20; i++) {
      this.step.value(0, y, trial);
      const size = engine.distance(y, trial);
      if (!(size <= 0.4 * previous || size < 1e-11) || engine.turning(y, trial) > MAX_TURN) return false;
      engine.heap.copy(trial, y, engine.n);
      if (size < 1e-9) return true;
      previous = size;
    }
    return false;
  }

  /** Levenberg-Marquardt on all rows, from far away. If it fails, y is left at the least squared error. */
  search(y: Address): boolean {
    const { engine, trial } = this;
    const squared = (at: Address): number => {
      const errors = this.errors(at);
      return dot(errors, errors);
    };
    let [error, damping, slowSteps] = [squared(y), 1e-2, 0];
    for (let i = 0; i < 500 && error > 1e-30 && damping < MOST_DAMPING && slowSteps < 6; i++) {
      this.active.set(engine.rows.candidates.positions, damping);
      this.step.value(0, y, trial);
      shorten(engine, y, trial);
      const next = squared(trial);
      if (next < error) {
        engine.heap.copy(trial, y, engine.n);
        slowSteps = next > 0.999 * error ? slowSteps + 1 : 0;
        [error, damping] = [next, Math.max(LEAST_DAMPING, Math.min(damping / 5, Math.sqrt(next)))];
      } else if (error < 1e-24) {
        break;
      } else {
        damping *= 10;
      }
    }
    return this.holds(y);
  }
}

/** Pulls the positions at `to` back toward those at `from`, until no body turns by more than `MAX_TURN`. */
export function shorten(engine: Engine, from: Address, to: Address): void {
  const share = MAX_TURN / engine.turning(from, to);
  if (!(share < 1)) return;
  const { values } = engine.heap;
  for (let i = 0; i < engine.n; i++)
    values[to + i] = values[from + i] + share * (values[to + i] - values[from + i]);
}
