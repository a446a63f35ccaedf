/** Reads the values of `initial(…)` into the constants, where the later stages find them. It leaves the state alone. */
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

  constructor(private readonly engine: Engine) {
    this.observer = new Observer(engine, [...engine.model.reducers.starts.values()]);
    this.active = new ActiveSet(engine.rows);
    this.first = engine.nominal.length;
  }

  run(start: State, { directions }: Pick<RunContext, 'directions'>): Pass {
    const { engine, observer, first } = this;
    const { constants, heap } = engine;
    this.active.set(start.mask);
    this.active.load();
    const out = observer.observe(0, start.y, directions);
    const values = heap.view(out, observer.count);
    if (!values.every(Number.isFinite)) throw notFinite(engine, 0, heap.read(start.y, 2 * engine.n));
    constants.set(values, first);
    for (let k = 0; k < directions; k++) {
      for (let i = 0; i < observer.count; i++)
        constants.setDirection(k, first + i, heap.values[out + (k + 1) * observer.count + i]);
    }
    return { end: start, adjoint: (yBar) => this.adjoint(start, yBar) };
  }

  private adjoint(start: State, yBar: Address): void {
    const { constants, heap } = this.engine;
    const adjoints = constants.takeAdjoints();
    heap.values.set(adjoints.subarray(0, this.first), constants.adjoints);
    heap.values.set(adjoints.subarray(this.first), this.observer.seeds);
    this.active.load();
    this.observer.adjoint(0, start.y, yBar);
  }
}
