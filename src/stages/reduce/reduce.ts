/** What the reductions of all runs of one model share. */
import type { Engine } from '../../mechanics/engine.js';
import { Observer } from '../../mechanics/observer.js';
import { lazy } from '../../mechanics/workspace.js';
import { TimeMap } from './clocks.js';
import { dataInstantsOf } from './misfits.js';
import { SpanReader } from './readings.js';
import { Reduction, type ReductionPlan, type ReductionRequest } from './reduction.js';

export class Reduce {
  private readonly plan: ReductionPlan;
  private readonly signals: Observer;
  private readonly states = lazy(() => new Observer(this.engine, this.engine.wholeState));

  constructor(private readonly engine: Engine) {
    const { list, times, signals } = engine.model.reducers;
    const readers = times.items.map((): number[] => []);
    list.forEach((reducer, index) => 'time' in reducer && readers[reducer.time].push(index));
    this.plan = { times: new TimeMap(engine), data: dataInstantsOf(list), readers };
    this.signals = new Observer(engine, signals.items);
  }

  /** The constants must hold the run's parameters. */
  begin(directions: number, request: ReductionRequest): Reduction {
    return new Reduction(
      this.plan,
      new SpanReader(this.engine, this.signals, this.states, directions),
      request,
    );
  }
}
