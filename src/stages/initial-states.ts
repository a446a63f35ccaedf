/** Gives the problem's own states their starting values, which may read the assembled mechanism. */
import type { Address } from '../kernel/heap.js';
import type { Engine } from '../mechanics/engine.js';
import { notFinite } from '../mechanics/failures.js';
import { Observer } from '../mechanics/observer.js';
import type { Pass, RunContext, Stage, State } from './stage.js';

export class InitialStates implements Stage {
  private readonly observer: Observer;

  constructor(private readonly engine: Engine) {
    this.observer = new Observer(engine, engine.model.mechanism.states.initial);
  }

  run(start: State, { directions }: RunContext): Pass {
    const { engine, observer } = this;
    const { heap, n, size } = engine;
    const out = observer.observe(0, start.y, directions);
    if (!heap.view(out, observer.count).every(Number.isFinite))
      throw notFinite(engine, 0, heap.read(start.y, 2 * n));
    for (let k = 0; k <= directions; k++)
      heap.copy(out + k * observer.count, start.y + k * size + 2 * n, observer.count);
    return { end: start, adjoint: (yBar) => this.adjoint(start.y, yBar) };
  }

  private adjoint(y: Address, yBar: Address): void {
    const { heap, n } = this.engine;
    heap.copy(yBar + 2 * n, this.observer.seeds, this.observer.count);
    heap.clear(yBar + 2 * n, this.observer.count);
    this.observer.adjoint(0, y, yBar);
  }
}
