/** The times at which reducers read. Some follow from the parameters, and some become known only when an event comes. */
import { RunError } from '../../errors.js';
import { dependsOn } from '../../expr/graph.js';
import type { Bundle } from '../../kernel/bundle.js';
import type { Address } from '../../kernel/heap.js';
import type { DifferentiableMap } from '../../kernel/map-definition.js';
import type { Engine } from '../../mechanics/engine.js';
import { atTime } from '../../mechanics/messages.js';
import type { Latch } from '../../model/objective/latch.js';
import { CONSTANT, REDUCED } from '../../model/tags.js';
import type { Transition } from '../../ode/events/types.js';
import type { Span } from '../span.js';

/** Times that differ by less than this share of the run are one instant. An event is located more closely than that. */
export const SAME_INSTANT = 1e-12;
/** The same in a steady cycle, whose run may be shifted by less than this. */
export const SAME_IN_CYCLE = 1e-10;

/** The compiled part, which all runs share: from each latch's time and whether it is set, to the model's times. */
export class TimeMap {
  readonly latches: readonly Latch[];
  readonly map: DifferentiableMap;
  readonly input: Bundle;
  readonly output: Bundle;
  readonly bars: [input: Address, output: Address];
  /** For each time, whether it has a derivative. */
  readonly varies: boolean[];

  constructor(readonly engine: Engine) {
    const { latches, times } = engine.model.reducers;
    this.latches = latches;
    this.map = engine.compile({
      inputs: latches.flatMap(({ time, isSet }) => [time, isSet]),
      outputs: times.items,
    });
    [this.input, this.output] = [engine.bundle(2 * latches.length), engine.bundle(times.items.length)];
    this.bars = [engine.heap.allocate(this.input.stride), engine.heap.allocate(this.output.stride)];
    this.varies = times.items.map((time) => dependsOn(time, CONSTANT | REDUCED));
  }
}

export class Clocks {
  /** The model's times, with NaN for those that are not known yet. */
  values!: Float64Array;
  /** For each latch, its time and 1, or two zeros if it was never set; NaN until that is known. */
  readonly latches: Float64Array;
  /** The transition that set each latch. */
  private readonly setBy: (Transition | undefined)[] = [];
  private rates?: Float64Array;

  /** `known` holds the latches of an earlier pass over the same motion. */
  constructor(
    private readonly times: TimeMap,
    private readonly from: number,
    known?: Float64Array,
  ) {
    this.latches = known ?? new Float64Array(times.input.stride).fill(NaN);
    this.evaluate();
  }

  /** Takes in the latches that the event at the span's end sets. True if more times may be known now. */
  follow(span: Span): boolean {
    const { latches, engine } = this.times;
    let hasChanged = false;
    latches.forEach(({ control }, i) => {
      if (this.setBy[i]) return;
      const sets = ({ after }: Transition): boolean => after.branches[engine.branches.indexOf(control)] === 1;
      const atStart = span.from <= this.from ? span.before.find(sets) : undefined;
      const transition = (this.setBy[i] = atStart ?? span.after.find(sets));
      if (!transition && !span.isLast) return;
      this.latches.set(transition ? [atStart ? this.from : span.to, 1] : [0, 0], 2 * i);
      hasChanged = true;
    });
    if (hasChanged) this.evaluate();
    return hasChanged;
  }

  /** Call once the run has ended at `end`. */
  requireSet(end: number): void {
    const unset = this.times.latches.find(({ isRequired }, i) => isRequired && !this.setBy[i]);
    if (!unset) return;
    const cause = `${unset.path.join('.')}: The condition ${unset.text} never holds in the run, which ends at ${atTime(end)}.`;
    const remedy = 'Lengthen the run, or give a value for that case: when(condition, otherwise).';
    throw new RunError('condition', `${cause} ${remedy}`, end, [String(unset.path[1] ?? unset.path[0])]);
  }

  /** The derivative of a latch's time along a direction. */
  latchRate(latch: number, direction: number): number {
    return this.setBy[latch]?.timeRates?.[direction] ?? 0;
  }

  /** The same of one of the model's times, once the run is over. */
  rate(time: number, direction: number, directions: number): number {
    this.rates ??= this.differentiate(directions);
    return this.rates[(direction + 1) * this.times.output.stride + time];
  }

  /** Passes the derivatives by the model's times and by the latches' times on to the constants and the transitions. */
  adjoint(timeBars: Float64Array, latchBars: Float64Array, transitionBars: Map<Transition, number>): void {
    const { engine, map, bars } = this.times;
    const isRead = timeBars.some((bar) => bar !== 0);
    engine.heap.values.set(timeBars, bars[1]);
    if (isRead) map.adjoint(0, this.load(0), bars[1], bars[0]);
    this.setBy.forEach((transition, i) => {
      const bar = latchBars[i] + (isRead ? engine.heap.values[bars[0] + 2 * i] : 0);
      if (transition) transitionBars.set(transition, (transitionBars.get(transition) ?? 0) + bar);
    });
  }

  private evaluate(): void {
    const { engine, map, output } = this.times;
    const out = output.for(0);
    map.value(0, this.load(0), out);
    this.values = engine.heap.read(out, output.stride);
  }

  private differentiate(directions: number): Float64Array {
    const { engine, map, input, output } = this.times;
    const [x, out] = [this.load(directions), output.for(directions)];
    map.tangent(0, x, input.stride, out, output.stride, directions);
    return engine.heap.read(out, (directions + 1) * output.stride);
  }

  private load(directions: number): Address {
    const { engine, input, latches } = this.times;
    const x = input.for(directions);
    engine.heap.values.set(this.latches, x);
    for (let k = 0; k < directions; k++)
      latches.forEach((_, i) =>
        engine.heap.values.set([this.latchRate(i, k), 0], x + (k + 1) * input.stride + 2 * i),
      );
    return x;
  }
}
