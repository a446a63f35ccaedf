/** Reads the values of `initial(…)` into the constants, where the later stages find them. It leaves the state alone. */
import { tagsOf } from '../expr/graph.js';
import { ACCELERATION, BRANCH, MULTIPLIER } from '../model/tags.js';
import type { Opening } from './events/motion-events.js';
import type { Integrate } from './integrate/integrate.js';
import type { Address } from '../kernel/heap.js';
import { ActiveSet } from '../mechanics/active-set.js';
import type { Engine } from '../mechanics/engine.js';
import { notFinite } from '../mechanics/failures.js';
import { Observer } from '../mechanics/observer.js';
import type { Pass, RunContext, Stage, State } from './stage.js';

export class InitialValues implements Stage {
  private readonly observer: Observer;
  private readonly active: ActiveSet;
  /** The position of the first value among the constants. */
  private readonly first: number;
  private readonly readsLoads: boolean;

  constructor(
    private readonly engine: Engine,
    private readonly motion?: Integrate,
  ) {
    const signals = [...engine.model.reducers.starts.values()];
    this.readsLoads = (tagsOf(signals) & (ACCELERATION | MULTIPLIER | BRANCH)) !== 0;
    this.observer = new Observer(engine, signals);
    this.active = new ActiveSet(engine.rows);
    this.first = engine.nominal.length;
  }

  run(start: State, context: RunContext): Pass {
    return this.read(
      start,
      context.directions,
      this.readsLoads ? this.motion?.opening(start, context) : undefined,
      context.from,
    );
  }

  read(start: State, directions: number, opening?: Opening, t = 0): Pass {
    const { engine, observer, first } = this;
    const { constants, heap } = engine;
    this.active.set(opening?.mask ?? start.mask);
    const out = this.within(opening, () => observer.observe(t, start.y, directions));
    const values = heap.view(out, observer.count);
    if (!values.every(Number.isFinite)) throw notFinite(engine, t, heap.read(start.y, 2 * engine.n));
    constants.set(values, first);
    for (let k = 0; k < directions; k++) {
      for (let i = 0; i < observer.count; i++)
        constants.setDirection(k, first + i, heap.values[out + (k + 1) * observer.count + i]);
    }
    return { end: start, adjoint: (yBar) => this.adjoint(t, start, yBar, opening) };
  }

  private adjoint(t: number, start: State, yBar: Address, opening?: Opening): void {
    const { constants, heap } = this.engine;
    heap.values.set(constants.takeAdjoints(this.first), this.observer.seeds);
    this.within(opening, () => this.observer.adjoint(t, start.y, yBar));
  }

  private within<T>(opening: Opening | undefined, evaluate: () => T): T {
    const { branches } = this.engine;
    this.active.load();
    if (opening) branches.freeze(opening.branches);
    try {
      return evaluate();
    } finally {
      branches.release();
    }
  }
}
