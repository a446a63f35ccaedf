/** Finds a pose that meets the equations at t = 0, with no solution nearby to start from. */
import type { RunError } from '../../errors.js';
import { maxNorm } from '../../linalg/vectors.js';
import type { Engine } from '../../mechanics/engine.js';
import { assembliesFrom } from './alternatives.js';
import type { Branch } from './branch.js';
import { cannotAssemble, failureOf } from './failure.js';
import { badness, type Miss, type Placed, type Placer } from './placer.js';
import { nudged, Shaker } from './shake.js';

/** Below this misfit of each body, about 20°, a solution is the one that the guessed poses meant. */
const NEAR_POSES = 0.06;
/** A few points say less than poses do, so the search goes on unless each is within about 0.1% of the typical length. */
const NEAR_POINTS = 5e-7;
const RESTARTS = 16;
/** A design that fails to close from this many starts is taken not to assemble. */
const MOST_MISSES = 4;
const REPAIRS = 60;

/** A later miss is preferred only if it is clearly better, since earlier ones are nearer to the guess. */
function better(earlier: Miss | undefined, later: Miss | undefined): Miss {
  return (!earlier || (later && badness(later) < 0.9 * badness(earlier)) ? later : earlier) as Miss;
}

export class PoseSearch {
  private readonly all: number[];

  constructor(
    private readonly engine: Engine,
    private readonly placer: Placer,
  ) {
    this.all = [...engine.coordinates.keys()];
  }

  /**
   * A good guess leads straight to its solution. For a poor one, the best of several starts near it is taken.
   * A `thorough` search tries much longer before it gives up.
   */
  fromGuess(thorough = false): Placed | RunError {
    const { engine, placer } = this;
    const guess = engine.guessedPositions();
    let found = this.near(guess);
    if (thorough && 'fault' in found) found = this.repaired(found);
    if ('fault' in found) return failureOf(engine, found, placer.x);
    if (engine.model.spec.guess.size > 0) {
      [found] = assembliesFrom(engine, placer, found, ({ misfit }) => misfit.worst < NEAR_POINTS);
    }
    return placer.unwound(found, guess);
  }

  /** A solution that closes the same way as a pose of another design. Loops that close wrongly are shaken up. */
  onBranch(other: Placed, branch: Branch): Placed | RunError {
    const { engine, placer } = this;
    let [from, strays] = [other.x, this.all];
    let miss: Miss | undefined;
    for (let attempt = 0, misses = 0; attempt <= RESTARTS && misses < MOST_MISSES; attempt++) {
      const placed = placer.from(nudged(engine, from, strays, 3 * attempt));
      if (!placed) {
        miss = better(miss, placer.miss);
        misses++;
        continue;
      }
      [from, strays] = [placed.x, branch.strays(placer.x)];
      if (strays.length === 0) return placer.unwound(placed, other.x);
    }
    if (miss) return failureOf(engine, miss, placer.x);
    const cause = 'with these values it does not close the way that its guess does';
    return cannotAssemble(cause, 'Write the values and a new guess into the problem.');
  }

  private near(guess: Float64Array): Placed | Miss {
    let best: Placed | undefined;
    let miss: Miss | undefined;
    for (let attempt = 0; attempt <= RESTARTS; attempt++) {
      const placed = this.placer.from(nudged(this.engine, guess, this.all, attempt));
      miss = better(miss, this.placer.miss);
      if (!placed) continue;
      if (!best || placed.misfit.total < best.misfit.total * (1 - 1e-6)) best = placed;
      if (placed.misfit.worst < NEAR_POSES || placed.isFree) break;
    }
    return best ?? (miss as Miss);
  }

  /** Among many loops, a start seldom closes all at once. This keeps those that have closed and shakes up the others. */
  private repaired(first: Miss): Placed | Miss {
    const { columns } = this.engine.rows.jacobian;
    const shaker = new Shaker(this.engine);
    let miss = first;
    for (let attempt = 0; attempt < REPAIRS && miss.fault !== 'singular'; attempt++) {
      const { errors, positions } = miss;
      const limit = 0.3 * maxNorm(errors);
      const open = columns.flatMap((list, row) => (Math.abs(errors[row]) >= limit ? list : []));
      const placed = this.placer.fromAfar(shaker.shaken(positions, open));
      if (placed) return placed;
      miss = better(miss, this.placer.miss);
    }
    return miss;
  }
}
