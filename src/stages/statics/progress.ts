/** When to give up the search for an equilibrium. One may lie many turns away, and a turn can take 30 steps. */
import { dot } from '../../linalg/vectors.js';

const STRETCH = 1000;
const MAX_STRETCHES = 100;

/** The search goes on while the mean driving force of each stretch of steps falls fast enough to reach zero in time. */
export class Progress {
  private steps = 0;
  private work = 0;
  private distance = 0;
  private meanForce = Infinity;

  add(force: Float64Array, move: Float64Array): void {
    this.work += dot(force, move);
    this.distance += Math.sqrt(dot(move, move));
  }

  /** To be called once for each step. */
  isHopeless(): boolean {
    if (++this.steps % STRETCH !== 0) return false;
    const meanForce = this.work / this.distance;
    const fall = this.meanForce - meanForce;
    [this.meanForce, this.work, this.distance] = [meanForce, 0, 0];
    return (
      !(meanForce < fall * (MAX_STRETCHES - this.steps / STRETCH)) || this.steps >= STRETCH * MAX_STRETCHES
    );
  }
}
