/**
 * The steps of a pose that settles. With g the force along the freedoms and K their stiffness, each solves
 * (K + κ I) δ = g. A large κ creeps downhill, and κ = 0 is Newton's method. Distances are in scaled coordinates.
 */
import { Matrix, solve } from 'ml-matrix';
import type { Address } from '../../kernel/heap.js';
import type { Mask } from '../../linalg/row-space.js';
import { combine } from '../../linalg/span.js';
import { dot, maxNorm } from '../../linalg/vectors.js';
import type { Engine } from '../../mechanics/engine.js';
import { Projector } from '../../mechanics/projector.js';
import { lazy } from '../../mechanics/workspace.js';
import type { RestingContacts } from './contacts.js';
import { Lookahead } from './lookahead.js';
import type { Neighbourhood, Neighbourhoods } from './neighbourhood.js';
import { NEGLIGIBLE } from './stiffness.js';

const FIRST_RADIUS = 0.05;
const MAX_TURN = 0.2;
/** A step below this is taken unchecked, which carries the pose over a jump of a force. */
const TINY = 1e-10;
/** The push that takes a pose off an unstable equilibrium. */
const NUDGE = 1e-3;
/** A barrier below this share of the largest load may be passed over. Else balanced loads would allow no step. */
const RIPPLE = 1e-5;

const length = (x: Float64Array): number => Math.sqrt(dot(x, x));
const times = (factor: number, x: Float64Array): Float64Array => x.map((entry) => factor * entry);

/** A move along the freedoms, or else the rows with a contact that has closed in its way. */
export type Step = { move: Float64Array; mask?: undefined } | { mask: Mask };

export class Steps {
  /** Once the pose has made a whole turn, it is worth checking whether a step can span many. */
  hasGoneRound = false;
  private readonly projector: Projector;
  private readonly trial: Address;
  private readonly writtenLaws = lazy(() => new Lookahead(this.engine, 'written'));
  private readonly allLaws = lazy(() => new Lookahead(this.engine));
  private radius = FIRST_RADIUS;

  /** `y` is the pose that the steps move. */
  constructor(
    private readonly engine: Engine,
    private readonly y: Address,
    private readonly neighbourhoods: Neighbourhoods,
    private readonly contacts: RestingContacts,
  ) {
    this.projector = new Projector(engine, 'geometry', neighbourhoods.active);
    this.projector.lastStep = 1e-10;
    this.trial = engine.vector();
  }

  reset(): void {
    [this.radius, this.hasGoneRound] = [FIRST_RADIUS, false];
  }

  /** The largest coordinate, to which the rounding of the pose is proportional, and at least 1. */
  farthest(): number {
    const { heap, n, scales } = this.engine;
    return Math.max(1, maxNorm(heap.read(this.y, n).map((x, i) => x / scales[i])));
  }

  /** Takes a move that needs no checks. */
  take({ motions }: Neighbourhood, move: Float64Array): void {
    if (this.tryMove(combine(motions, move, this.engine.n))) this.accept();
  }

  /** Pushes along an unstable direction: the way that the force goes, unless a contact is there. */
  nudge(here: Neighbourhood, direction: Float64Array): Step {
    const { force, stiffness } = here;
    const side = !stiffness.isNegligible(force) && dot(force, direction) < 0 ? -1 : 1;
    const open = this.contacts.open(this.y, here);
    const [first, second] = [side, -side].map((sign) => {
      const push = times(sign * NUDGE, direction);
      return { push, ...this.contacts.limit(open, push) };
    });
    const { push, share, touched } = first.share > 0 ? first : second;
    if (touched !== undefined) return this.close(here, touched);
    let move = times(share, push);
    while (this.tryMove(combine(here.motions, move)) && this.contacts.shareOutside(open, this.trial) < 1)
      move = times(0.5, move);
    this.accept();
    return { move };
  }

  /**
   * One step, short enough for the linear model to hold along it; undefined if there is none.
   * `least` is the eigenvalue of K furthest below 0, or else 0.
   */
  descend(here: Neighbourhood, newton: Float64Array | undefined, least: number): Step | undefined {
    const open = this.contacts.open(this.y, here);
    for (let { radius } = this; radius > 1e-14; radius /= 3) {
      const isNewton = newton !== undefined && length(newton) <= radius;
      const whole = isNewton ? newton : creep(here, length(here.force) / radius - least);
      const { share, touched } = this.contacts.limit(open, whole);
      if (touched !== undefined) return this.close(here, touched);
      const move = this.outside(here, open, times(share, whole));
      if (move && this.isSafe(here, move)) {
        this.accept();
        this.radius = isNewton || share < 1 ? radius : 2 * radius;
        return { move };
      }
      radius = Math.min(radius, share * length(whole));
    }
    return undefined;
  }

  private close({ mask }: Neighbourhood, row: number): Step {
    const closed = mask.with(row, 1);
    this.neighbourhoods.active.set(closed);
    if (this.tryMove(new Float64Array(this.engine.n))) this.accept();
    return { mask: closed };
  }

  /** Leaves in `trial` the end of the move, or of a part of it if a contact curves into its way. */
  private outside(
    { motions }: Neighbourhood,
    open: ReturnType<RestingContacts['open']>,
    whole: Float64Array,
  ): Float64Array | undefined {
    for (let attempt = 0, move = whole; attempt < 2 && this.tryMove(combine(motions, move)); attempt++) {
      const share = this.contacts.shareOutside(open, this.trial);
      if (share === 1) return move;
      if (share === 0) break;
      move = times(share, move);
    }
    return undefined;
  }

  private isSafe(here: Neighbourhood, move: Float64Array): boolean {
    const { engine, y, trial } = this;
    const { basis, motions, force, multipliers, load, stiffness } = here;
    if (length(move) < TINY) return true;
    const change = combine(motions, move);
    const turnsFar = engine.turning(y, trial) > MAX_TURN;
    if (turnsFar && !(this.hasGoneRound && this.wentStraight(change))) return false;
    const after = this.neighbourhoods.forceAt(trial);
    const expected = combine(basis, stiffness.leftOf(force, move));
    const surprise = length(after.map((x, i) => x - expected[i]));
    if (!(surprise <= 0.5 * length(force) + 0.1 * NEGLIGIBLE * maxNorm(stiffness.sizes))) return false;
    const [start, end] = [dot(force, move), dot(after, combine(basis, move))].map(
      (work) => Math.max(work, 0) + RIPPLE * (load || length(force)) * length(move),
    );
    const gaps = [y, trial].map((pose) => this.contacts.gaps(pose));
    const laws = turnsFar ? this.allLaws() : this.writtenLaws();
    return laws.isClear({ from: y, change, multipliers, work: [start, end], gaps });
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
}

/** The step with the drag κ. A little more keeps the matrix regular where κ is lost in its rounding. */
function creep({ stiffness, force }: Neighbourhood, drag: number): Float64Array {
  const diagonal = Matrix.diag(stiffness.sizes.map((size) => drag + 0.1 * NEGLIGIBLE * size));
  return new Float64Array(solve(diagonal.add(stiffness.matrix), Matrix.columnVector(force)).to1DArray());
}
