import type { Address } from '../../kernel/heap.js';
import type { Observer } from '../../mechanics/observer.js';
import type { Transition } from '../../ode/events/types.js';
import type { Step } from '../../ode/system.js';
import type { Span } from '../span.js';
import type { Plant } from './plant.js';

/** The solver's accepted step, as a span of the mechanism's motion. */
export class StepSpan implements Span {
  from = 0;
  to = 0;
  isLast = false;
  before: readonly Transition[] = [];
  after: readonly Transition[] = [];
  private step!: Step;

  /** `scratch` has room for the solver's vector and its memo. */
  constructor(
    private readonly plant: Plant,
    private readonly directions: number,
    private readonly duration: number,
    private readonly scratch: Address,
  ) {}

  show(step: Step): this {
    this.step = step;
    this.from = step.from;
    this.to = step.to;
    this.isLast = step.isLast;
    this.before = step.preceding;
    this.after = step.transitions;
    return this;
  }

  observe(observer: Observer, t: number): Address {
    return this.plant.probe(observer).observe(t, this.step.sample(t), this.directions);
  }

  sketch(observer: Observer, t: number): Address {
    return this.plant.probe(observer).observe(t, this.step.interpolate(t));
  }

  rates(observer: Observer, t: number, isSketch: boolean): Address {
    return this.plant.probe(observer).rates(t, isSketch ? this.step.interpolate(t) : this.step.sample(t));
  }

  noise(observer: Observer): Float64Array {
    return this.plant.probe(observer).noise(this.to, this.step.y, this.duration);
  }

  integral(index: number, t: number): Float64Array {
    const { heap, size, stateCount } = this.plant;
    const first = this.step.sample(t, true) + stateCount + index;
    const bundle = new Float64Array(this.directions + 1);
    for (let k = 0; k < bundle.length; k++) bundle[k] = heap.values[first + k * size];
    return bundle;
  }

  integrand(index: number, t: number): number {
    const { plant, scratch } = this;
    plant.rates(t, this.step.sample(t), scratch, 0, scratch + plant.size);
    return plant.heap.values[scratch + plant.stateCount + index];
  }
}
