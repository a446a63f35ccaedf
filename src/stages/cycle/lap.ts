/** One cycle from a given state: a run to the period, or to a whole turn of the cycle's angle. */
import type { Bundle } from '../../kernel/bundle.js';
import type { Address } from '../../kernel/heap.js';
import type { DifferentiableMap } from '../../kernel/map-definition.js';
import { countKept, type Mask } from '../../linalg/row-space.js';
import { addMultiple, type Vectors } from '../../linalg/span.js';
import { dot } from '../../linalg/vectors.js';
import type { Engine } from '../../mechanics/engine.js';
import { Dynamics } from '../dynamics/dynamics.js';
import { InitialValues } from '../initial-values.js';
import { Integrate } from '../integrate/integrate.js';
import type { CostSeeds } from '../span.js';
import type { Pass, RunContext, Stage } from '../stage.js';
import { readBundle, writeBundle } from './bundles.js';

/** It is valid until the next lap. */
export interface LapResult {
  /** The period and the state at its end, each followed by its total derivatives. */
  period: Float64Array;
  end: Float64Array[];
  /** False if the angle has not made its turn within the duration. */
  isComplete: boolean;
  /** The rows that hold at the end, and an independent set of them. */
  holding: Mask;
  mask: Mask;
  pass: Pass;
  /** The derivative by the start state of a cost, from that by the end state and the seeds of its reducers. */
  adjoint(endBar: Float64Array, seeds: CostSeeds): Float64Array;
}

export class Lap {
  private readonly plant: Dynamics;
  private readonly stages: Stage[];
  /** From the constants to the period, where the problem gives it. */
  private readonly period?: DifferentiableMap;
  private readonly start: Bundle;
  private readonly periods: Bundle;
  private readonly scratch: Address;

  constructor(private readonly engine: Engine) {
    const { reducers, settings } = engine.model;
    this.plant = new Dynamics(engine);
    const motion = new Integrate(engine, this.plant);
    this.stages = reducers.starts.size > 0 ? [new InitialValues(engine, motion), motion] : [motion];
    if (reducers.cycle === undefined)
      this.period = engine.compile({ inputs: [], outputs: [settings.duration] });
    [this.start, this.periods] = [engine.bundle(), engine.bundle(1)];
    this.scratch = engine.heap.allocate(engine.size + this.plant.memoSize);
  }

  /** `bundle` is the start state and its directions. `assembled` is the independent set of rows at the guess. */
  run(bundle: Vectors, assembled: Mask, from: number, unshifted: RunContext): LapResult {
    const { engine } = this;
    const context = { ...unshifted, from, duration: from + unshifted.duration };
    const y = writeBundle(engine, this.start, bundle);
    const passes = this.stages.map((stage) => stage.run({ y, mask: this.maskAt(y, assembled) }, context));
    const pass = passes[passes.length - 1];
    const { holding, mask } = this.plant.motion.current;
    const end = readBundle(engine, pass.end.y, context.directions);
    const { times, methods, events } = context.log.plan;
    const turn = events?.get(methods.length)?.find(({ endsRun }) => endsRun);
    const period = this.period
      ? this.givenPeriod(this.period, context.directions)
      : Float64Array.from(bundle, (_, k) =>
          k === 0 ? times[methods.length] - from : (turn?.timeRates?.[k - 1] ?? 0),
        );
    // An event that ends a run gives the total derivative by itself. A given period adds its share here.
    const rates = this.period && this.ratesAt(context.duration, pass.end.y);
    if (rates) end.forEach((change, k) => k > 0 && addMultiple(change, period[k], rates));
    const adjoint = (endBar: Float64Array, seeds: CostSeeds): Float64Array => {
      const { heap } = engine;
      const yBar = this.scratch;
      if (rates) {
        heap.values[yBar] = dot(rates, endBar);
        this.period?.adjoint(0, 0, yBar, 0);
      }
      heap.clear(yBar, engine.size);
      heap.values.set(endBar, yBar);
      for (const stage of passes.toReversed()) stage.adjoint(yBar, seeds);
      return heap.read(yBar, engine.stateCount);
    };
    return { period, end, isComplete: !!this.period || !!turn, holding, mask, pass, adjoint };
  }

  /** Redundant rows are chosen anew, since the cycle may start far from the guess. */
  private maskAt(y: Address, assembled: Mask): Mask {
    const { rows } = this.engine;
    const { motion } = rows.candidates;
    return countKept(assembled) < countKept(motion) ? rows.improved(0, y, assembled, motion) : assembled;
  }

  private givenPeriod(map: DifferentiableMap, directions: number): Float64Array {
    const out = this.periods.for(directions);
    map.tangent(0, 0, 0, out, 1, directions);
    return this.engine.heap.read(out, directions + 1);
  }

  /** The rates at the end of the run, in the regime that it ended in. */
  private ratesAt(t: number, y: Address): Float64Array {
    const { plant, scratch } = this;
    plant.motion.use(plant.motion.current);
    plant.rates(t, y, scratch, 0, scratch + plant.size);
    plant.motion.release();
    return plant.heap.read(scratch, plant.stateCount);
  }
}
