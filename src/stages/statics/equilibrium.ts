/**
 * The stable equilibrium that a pose settles into, as it would in a thick fluid. With g the force along the freedoms
 * and K their stiffness, each step solves (K + κ I) δ = g. A large κ creeps downhill, and κ = 0 is Newton's method.
 */
import { Matrix, solve } from 'ml-matrix';
import { inputError, RunError } from '../../errors.js';
import type { Address } from '../../kernel/heap.js';
import { formatCount, LIMITS } from '../../limits.js';
import { countKept } from '../../linalg/row-space.js';
import { combine, normalized } from '../../linalg/span.js';
import { dot, maxNorm } from '../../linalg/vectors.js';
import type { Engine } from '../../mechanics/engine.js';
import { listed } from '../../mechanics/messages.js';
import { Projector } from '../../mechanics/projector.js';
import { lazy } from '../../mechanics/workspace.js';
import { bodiesMovedBy } from '../assembly/freedoms.js';
import type { State } from '../stage.js';
import { Lookahead } from './lookahead.js';
import { Neighbourhoods, type Neighbourhood } from './neighbourhood.js';
import { Progress } from './progress.js';
import { NEGLIGIBLE } from './stiffness.js';

// Distances are in coordinates divided by their scales.
const FIRST_RADIUS = 0.05;
const MAX_TURN = 0.2;
const RUNAWAY = 1e9;
/** A Newton step below this ends the search. */
const SETTLED = 1e-12;
/** A step below this is taken unchecked, which carries the pose over a jump of a force. */
const TINY = 1e-10;
/** A pose this near to an unstable equilibrium gets a push of `NUDGE`. */
const [POISED, NUDGE] = [1e-6, 1e-3];
/** A barrier below this share of the largest load may be passed over. Else balanced loads would allow no step. */
const RIPPLE = 1e-5;

const length = (x: Float64Array): number => Math.sqrt(dot(x, x));

export class Equilibrium {
  readonly neighbourhoods: Neighbourhoods;
  /** The pose, at rest. */
  readonly y: Address;
  iterations = 0;
  private readonly projector: Projector;
  private readonly trial: Address;
  private readonly writtenLaws = lazy(() => new Lookahead(this.engine, 'written'));
  private readonly allLaws = lazy(() => new Lookahead(this.engine));
  private radius = FIRST_RADIUS;
  private hasGoneRound = false;

  constructor(private readonly engine: Engine) {
    this.neighbourhoods = new Neighbourhoods(engine);
    this.projector = new Projector(engine, 'geometry', this.neighbourhoods.active);
    this.projector.lastStep = 1e-10;
    [this.y, this.trial] = [engine.vector(), engine.vector()];
  }

  find(start: State): Neighbourhood {
    const { engine, y, neighbourhoods } = this;
    this.begin(start);
    const progress = new Progress();
    for (let mask = start.mask, previous = Infinity; ; this.iterations++) {
      const here = neighbourhoods.at(y, mask, engine.rows.candidates.motion);
      mask = here.mask;
      const { stiffness, force } = here;
      const newton = stiffness.balances(force) ? stiffness.solve(force) : undefined;
      const remaining = newton ? maxNorm(newton) : Infinity;
      const isRounding = remaining >= previous && stiffness.isNegligible(force);
      const isNear = remaining <= SETTLED * this.farthest() || (isRounding && newton !== undefined);
      const unstable = stiffness.instability();
      if (isNear && !unstable) return remaining > Number.EPSILON && !isRounding ? this.polish(here) : here;
      if (unstable && (isNear || remaining <= POISED)) this.nudge(here, unstable.vector);
      else progress.add(force, this.descend(here, unstable ? undefined : newton, unstable?.value ?? 0));
      previous = remaining;
      this.hasGoneRound ||= engine.turning(y, start.y) > 2 * Math.PI;
      if (progress.isHopeless() || engine.distance(y, start.y) > RUNAWAY) throw this.failure(here);
    }
  }

  private begin(start: State): void {
    const { heap, n, size } = this.engine;
    if (n - countKept(start.mask) > LIMITS.denseFreedoms) {
      const cause = `Statics and modes take at most ${formatCount(LIMITS.denseFreedoms)} freedoms.`;
      throw inputError(['bodies'], cause, 'Use fewer bodies, or let a damped dynamic run come to rest.');
    }
    heap.clear(this.y, size);
    heap.copy(start.y, this.y, n);
    this.neighbourhoods.reset();
    [this.iterations, this.radius, this.hasGoneRound] = [0, FIRST_RADIUS, false];
  }

  /** The largest coordinate, to which the rounding of the pose is proportional, and at least 1. */
  private farthest(): number {
    const { heap, n, scales } = this.engine;
    return Math.max(1, maxNorm(heap.read(this.y, n).map((x, i) => x / scales[i])));
  }

  /** The last Newton step, which leaves only rounding. */
  private polish(here: Neighbourhood): Neighbourhood {
    if (this.tryMove(combine(here.motions, here.stiffness.solve(here.force)))) this.accept();
    return this.neighbourhoods.at(this.y, here.mask, this.engine.rows.candidates.motion);
  }

  private nudge({ motions, force, stiffness }: Neighbourhood, direction: Float64Array): void {
    const side = !stiffness.isNegligible(force) && dot(force, direction) < 0 ? -1 : 1;
    this.tryMove(combine(motions, direction).map((x) => side * NUDGE * x));
    this.accept();
  }

  /** Takes one step, short enough for the linear model to hold along it. `least` is an eigenvalue of K below 0. */
  private descend(here: Neighbourhood, newton: Float64Array | undefined, least: number): Float64Array {
    const { stiffness, force } = here;
    for (let { radius } = this; radius > 1e-14; radius /= 3) {
      const isNewton = newton !== undefined && length(newton) <= radius;
      const shift = isNewton ? 0 : length(force) / radius - least;
      const drag = Matrix.diag(stiffness.sizes.map((size) => shift + 0.1 * NEGLIGIBLE * size));
      const move = isNewton
        ? newton
        : Float64Array.from(solve(drag.add(stiffness.matrix), Matrix.columnVector(force)).to1DArray());
      if (!this.isSafe(here, move, shift)) {
        radius = Math.min(radius, length(move));
        continue;
      }
      this.accept();
      this.radius = isNewton ? radius : 2 * radius;
      return move;
    }
    throw this.failure(here);
  }

  private isSafe(here: Neighbourhood, move: Float64Array, shift: number): boolean {
    const { engine, y, trial } = this;
    const { basis, motions, force, multipliers, load, stiffness } = here;
    const [scaled, change] = [combine(basis, move), combine(motions, move)];
    if (!this.tryMove(change)) return false;
    if (length(move) < TINY) return true;
    const turnsFar = engine.turning(y, trial) > MAX_TURN;
    if (turnsFar && !(this.hasGoneRound && this.wentStraight(change))) return false;
    const after = this.neighbourhoods.forceAt(trial);
    const surprise = length(after.map((x, i) => x - shift * scaled[i]));
    if (!(surprise <= 0.5 * length(force) + 0.1 * NEGLIGIBLE * maxNorm(stiffness.sizes))) return false;
    const [start, end] = [dot(force, move), dot(after, scaled)].map(
      (work) => Math.max(work, 0) + RIPPLE * (load || length(force)) * length(move),
    );
    const laws = turnsFar ? this.allLaws() : this.writtenLaws();
    return laws.isClear({ from: y, change, multipliers, work: [start, end] });
  }

  /** Whether the constraints are linear along the step, as those of gears are. It may then span many turns. */
  private wentStraight(change: Float64Array): boolean {
    const { heap, scales } = this.engine;
    const correction = change.map(
      (x, i) => (heap.values[this.trial + i] - heap.values[this.y + i] - x) / scales[i],
    );
    return maxNorm(correction) <= TINY * this.farthest();
  }

  /** Puts the moved pose, projected, in `trial`. */
  private tryMove(change: Float64Array): boolean {
    const { heap, n } = this.engine;
    change.forEach((x, i) => (heap.values[this.trial + i] = heap.values[this.y + i] + x));
    const hasClosed = this.projector.apply(0, this.trial, 0);
    heap.clear(this.trial + n, n);
    return hasClosed;
  }

  private accept(): void {
    this.engine.heap.copy(this.trial, this.y, this.engine.n);
  }

  private failure({ basis, force }: Neighbourhood): RunError {
    const bodies = bodiesMovedBy(this.engine, this.y, combine(basis, normalized(force)));
    const cause = `There is no equilibrium to settle into: the loads keep ${listed(bodies)} moving.`;
    const remedy = 'Add a spring, a joint or a driver that holds against them, or start nearer to rest.';
    return new RunError('no-equilibrium', `${cause} ${remedy}`, 0, bodies);
  }
}
