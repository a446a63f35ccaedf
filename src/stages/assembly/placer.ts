/** One attempt to assemble, from any starting pose. */
import { variablesIn } from '../../expr/graph.js';
import type { Address } from '../../kernel/heap.js';
import { countKept, type Mask } from '../../linalg/row-space.js';
import { dot } from '../../linalg/vectors.js';
import type { Engine } from '../../mechanics/engine.js';
import { lazy } from '../../mechanics/workspace.js';
import { nearestTurn } from '../../model/coordinates/rotation.js';
import { POSITION } from '../../model/tags.js';
import type { Closure } from './closure.js';
import type { Nearest } from './nearest.js';

/** A pose that meets the equations, with the independent rows there. */
export interface Placed {
  /** As in `Nearest`. */
  x: Float64Array;
  mask: Mask;
  /** Whether freedom is left, which the guess settles. */
  isFree: boolean;
  /** See `GuessDistance.misfit`. It is that of the pose where the search ended, before any continuation. */
  misfit: { worst: number; total: number };
}

/** Where an attempt ended that found no assembly. */
export interface Miss {
  /** `reversed`: the equations hold, but with two axes against each other. `singular`: they hold, with a lower rank. */
  fault: 'open' | 'reversed' | 'singular';
  positions: Float64Array;
  /** Each row's error over its norm. */
  errors: Float64Array;
}

/** The lower, the better a miss shows why the mechanism does not assemble. */
export function badness({ fault, errors }: Miss): number {
  return fault === 'reversed' ? Infinity : dot(errors, errors);
}

export class Placer {
  /** Holds the pose of the last attempt. */
  readonly x: Address;
  /** Why the last attempt failed, if it did. */
  miss?: Miss;
  private readonly cosines: Address;
  private readonly alignments = lazy(() =>
    this.engine.compile({ outputs: this.engine.model.mechanism.linkage.alignments }),
  );
  /** For each alignment, the last coordinate that it depends on. */
  private readonly lastCoordinates = lazy(() => {
    const indexOf = new Map(this.engine.q.map((q, i) => [q, i]));
    return this.engine.model.mechanism.linkage.alignments.map((cosine) =>
      Math.max(...variablesIn([cosine], POSITION).map((q) => indexOf.get(q) as number)),
    );
  });

  constructor(
    private readonly engine: Engine,
    private readonly closure: Closure,
    private readonly nearest: Nearest,
  ) {
    this.x = engine.heap.allocate(nearest.size);
    this.cosines = engine.heap.allocate(engine.model.mechanism.linkage.alignments.length);
  }

  from(pose: Float64Array): Placed | undefined {
    const { engine, closure, x } = this;
    engine.heap.clear(x, this.nearest.size);
    engine.heap.values.set(pose.subarray(0, engine.n), x);
    const fault = !closure.search(x) ? 'open' : this.reversed().length > 0 ? 'reversed' : undefined;
    const positions = engine.heap.read(x, engine.n);
    const errors = closure.errors(x);
    const placed = fault ? undefined : this.settled();
    this.miss = placed ? undefined : { fault: fault ?? 'singular', positions, errors };
    return placed;
  }

  /** From a random pose, every other angle that counts turns ends half a turn out. This turns those and tries again. */
  fromAfar(pose: Float64Array): Placed | undefined {
    const placed = this.from(pose);
    if (this.miss?.fault !== 'reversed') return placed;
    const turned = this.miss.positions.slice();
    for (const alignment of this.reversed()) {
      const i = this.lastCoordinates()[alignment];
      if (this.engine.coordinates[i]?.kind === 'angle') turned[i] = this.miss.positions[i] + Math.PI;
    }
    return this.from(turned);
  }

  /** Takes whole turns out of the angles, where the equations allow it, to bring them near another pose. */
  unwound(placed: Placed, near: Float64Array): Placed {
    const { engine } = this;
    const turnsOff = (i: number): boolean => nearestTurn(placed.x[i], near[i]) !== placed.x[i];
    const wound = [...engine.coordinates.keys()].filter(
      (i) => engine.coordinates[i].kind === 'angle' && turnsOff(i),
    );
    let { x } = placed;
    // Angles that a gear ties together can only be unwound together, and one that a driver holds not at all.
    for (const group of wound.length > 0 ? [wound, ...wound.map((i) => [i])] : []) {
      const turned = x.slice();
      for (const i of group) turned[i] = nearestTurn(x[i], near[i]);
      engine.heap.values.set(turned, this.x);
      if (this.closure.holds(this.x)) x = turned;
    }
    return { ...placed, x };
  }

  /** Chooses the rows at a closed pose, and uses up the freedom that they leave. */
  private settled(): Placed | undefined {
    const { engine, nearest, x } = this;
    const { jacobian, candidates } = engine.rows;
    const independent = jacobian.at(0, x).independent(candidates.positions);
    const isFree = countKept(independent) < engine.n;
    const mask = isFree ? nearest.search(x, independent) : independent;
    if (!mask || !(isFree || this.closure.converge(x, mask)) || !this.closure.holds(x)) return undefined;
    return { x: engine.heap.read(x, nearest.size), mask, isFree, misfit: nearest.distance.misfit(x) };
  }

  /** The alignments whose vectors point opposite ways. */
  private reversed(): number[] {
    const { heap, model } = this.engine;
    const { alignments } = model.mechanism.linkage;
    if (alignments.length > 0) this.alignments().value(0, this.x, this.cosines);
    return [...alignments.keys()].filter((i) => !(heap.values[this.cosines + i] > 0));
  }
}
