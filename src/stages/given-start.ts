/**
 * Puts a state that the caller gives in place of the assembled one. It is projected onto the constraints as after any
 * step, so its derivative has no part across them.
 */
import { RunError } from '../errors.js';
import type { Bundle } from '../kernel/bundle.js';
import type { Address } from '../kernel/heap.js';
import { countKept, type Mask } from '../linalg/row-space.js';
import { maxNorm } from '../linalg/vectors.js';
import { ActiveSet } from '../mechanics/active-set.js';
import type { Engine } from '../mechanics/engine.js';
import { atTime, listed } from '../mechanics/messages.js';
import { Projector } from '../mechanics/projector.js';
import type { GivenState, Pass, RunContext, Stage, State } from './stage.js';

/** A state that misses the constraints by less than this share of its size counts as on them. */
const CLOSE = 1e-6;

/** The state as it is, with the rows that hold there. `assembled` is the independent set at the problem's own start. */
export function givenState(
  engine: Engine,
  { released }: GivenState,
  t: number,
  y: Address,
  assembled: Mask,
): State {
  const { rows } = engine;
  const isReleased = (row: number): boolean =>
    !!rows.all[row].holdsWhile && released.includes(rows.all[row].element);
  const holding = rows.candidates.motion.map((kept, row) => (isReleased(row) ? 0 : kept));
  if (released.length > 0) return { y, mask: rows.independent(t, y, holding), holding };
  return {
    y,
    mask: countKept(assembled) < countKept(holding) ? rows.improved(t, y, assembled, holding) : assembled,
  };
}

export class GivenStart implements Stage {
  private readonly active: ActiveSet;
  private readonly projector?: Projector;
  private readonly unprojected: Address;
  private readonly start: Bundle;

  constructor(private readonly engine: Engine) {
    this.active = new ActiveSet(engine.rows);
    if (engine.rows.motionCount > 0 && !engine.equations.isPenalty) {
      this.projector = new Projector(engine, engine.metric, this.active);
      this.projector.lastStep = 1e-9;
    }
    [this.unprojected, this.start] = [engine.vector(), engine.bundle()];
  }

  run(assembled: State, context: RunContext): Pass {
    const { engine, unprojected } = this;
    const { heap, size, stateCount } = engine;
    const { from, directions } = context;
    const given = context.given as GivenState;
    const y = this.start.for(directions);
    heap.clear(y, (directions + 1) * size);
    [given.values, ...(given.changes ?? [])].forEach((vector, k) => heap.values.set(vector, y + k * size));
    heap.copy(y, unprojected, size);
    const end = givenState(engine, given, from, y, assembled.mask);
    if (this.projector) this.project(this.projector, end, context);

    const stateBar = new Float64Array(stateCount);
    const adjoint = (yBar: Address): void => {
      this.active.set(end.mask);
      this.projector?.adjoint(from, unprojected, yBar);
      stateBar.set(heap.view(yBar, stateCount));
      heap.clear(yBar, size);
    };
    return { end, adjoint, stateBar };
  }

  private project(projector: Projector, { y, mask, holding }: State, context: RunContext): void {
    const { engine, unprojected } = this;
    const { rows, heap, n, flow } = engine;
    const { from, duration, directions, log } = context;
    const onPositions = rows.onPositions(holding ?? rows.candidates.motion);
    this.active.set(mask);
    const hasConverged = projector.apply(from, y, directions);
    const sizes = flow.magnitudes(unprojected, duration - from);
    const moved = maxNorm(
      heap.read(y, 2 * n).map((value, i) => (value - heap.values[unprojected + i]) / sizes[i]),
    );
    if (!hasConverged || Number.isNaN(moved) || maxNorm(rows.errors(from, y, onPositions)) > CLOSE) {
      const elements = rows.elements(rows.errors(from, unprojected, onPositions));
      const cause = `The state under "from" cannot be put on the constraints at ${atTime(from)}: it is singular, or too far from ${listed(elements) || 'them'}.`;
      throw new RunError(
        'assembly',
        `${cause} Begin from the end of a run, or from inspect(time).`,
        from,
        elements,
      );
    }
    if (moved <= CLOSE) return;
    const cause = `The state under "from" misses the constraints by ${moved.toPrecision(2)} of its size.`;
    log.warnings.push(`${cause} The run starts from the nearest state that meets them.`);
  }
}
