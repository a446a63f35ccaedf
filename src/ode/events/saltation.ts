/**
 * Carries derivatives through the transitions of an event (Hiskens and Pai 2000; Corner, Sandu and Sandu 2019). With the
 * guard g, the reset J, and the rates f⁻ before and f⁺ after,
 *
 *     dτ = −(g_y dy + g_p dp) / (g_t + g_y f⁻),     dy⁺ = J_y (dy + f⁻ dτ) + J_t dτ + J_p dp − f⁺ dτ.
 *
 * Running integrals are part of y, and so get the same term. The adjoint is the transpose. A transition that ends the
 * run leaves out f⁺, which gives the derivative of the state at its moving time.
 */
import { Bundle } from '../../kernel/bundle.js';
import type { Address } from '../../kernel/heap.js';
import type { StepWorkspace } from '../step-workspace.js';
import type { Events, Regime, Transition } from './types.js';

const NO_RATES = new Float64Array(0);

export class Saltation {
  private readonly rates: [before: Address, after: Address];
  /** The vector before each reset of one transition, and before each transition of one event. */
  private readonly beforeResets: Bundle;
  private readonly beforeTransitions: Bundle;

  constructor(
    private readonly workspace: StepWorkspace,
    private readonly events: Events,
  ) {
    const { heap, system } = workspace;
    this.rates = [heap.allocate(system.size), heap.allocate(system.size)];
    this.beforeResets = new Bundle(heap, system.size);
    this.beforeTransitions = new Bundle(heap, system.size);
  }

  /** Moves the bundle through the transitions, and leaves the last regime in use. */
  apply(t: number, y: Address, transitions: readonly Transition[], directions: number): void {
    for (const transition of transitions) {
      if (directions > 0) this.applyWithDirections(t, y, transition, directions);
      else for (const reset of transition.resets) reset.apply(t, y, 0, NO_RATES);
      this.use(transition.after);
    }
  }

  /**
   * Turns `yBar` from the adjoint after the event into the one before, where the vector is y. `timeBars` holds the
   * derivatives by the times of transitions, and gains those of earlier ones that these follow.
   */
  adjoint(
    t: number,
    y: Address,
    transitions: readonly Transition[],
    yBar: Address,
    timeBars: Map<Transition, number>,
  ): void {
    const { heap, system } = this.workspace;
    const first = this.beforeTransitions.for(transitions.length);
    const before = (i: number): Address => first + i * system.size;
    heap.copy(y, first, system.size);
    transitions.forEach((transition, i) => {
      heap.copy(before(i), before(i + 1), system.size);
      this.apply(t, before(i + 1), [transition], 0);
    });
    for (let i = transitions.length - 1; i >= 0; i--) {
      const transition = transitions[i];
      const { guard, follows } = transition;
      const timeBar =
        (timeBars.get(transition) ?? 0) + this.pullState(t, before(i), before(i + 1), transition, yBar);
      if (guard !== undefined) this.pullGuard(t, before(i), guard, timeBar, yBar);
      else if (follows) timeBars.set(follows, (timeBars.get(follows) ?? 0) + timeBar);
    }
  }

  private applyWithDirections(t: number, y: Address, transition: Transition, directions: number): void {
    const { guard, follows, resets } = transition;
    this.use(transition.before);
    const timeRates = (transition.timeRates =
      guard === undefined
        ? (follows?.timeRates ?? new Float64Array(directions))
        : this.timeRatesOf(t, y, guard, directions));
    const isFixed = timeRates.every((rate) => rate === 0);
    if (!isFixed) this.workspace.probe(t, y, this.rates[0], 0);
    if (resets.length > 0 && !isFixed) this.shift(y, timeRates, this.rates[0], 1);
    for (const reset of resets) reset.apply(t, y, directions, timeRates);
    if (!isFixed) this.shift(y, timeRates, this.ratesAfter(t, y, transition), -1);
  }

  private timeRatesOf(t: number, y: Address, guard: number, directions: number): Float64Array {
    const { heap } = this.workspace;
    const { guards } = this.events;
    const slope = this.slopeOf(t, y, guard);
    const out = guards.observe(t, y, directions) + guard;
    return Float64Array.from(
      { length: directions },
      (_, k) => -heap.values[out + (k + 1) * guards.count] / slope,
    );
  }

  private slopeOf(t: number, y: Address, guard: number): number {
    const { guards } = this.events;
    const out = guards.rates(t, y);
    return this.workspace.heap.values[out + guards.count + guard];
  }

  /**
   * f⁺, and without a reset f⁺ − f⁻. At a mere kink most of that is exactly zero, so that a large dτ does not
   * magnify any rounding.
   */
  private ratesAfter(t: number, y: Address, { after, resets, endsRun }: Transition): Address {
    const { heap, system } = this.workspace;
    const [before, out] = this.rates;
    this.use(after);
    if (endsRun) heap.clear(out, system.size);
    else this.workspace.probe(t, y, out, 0);
    if (resets.length === 0)
      for (let i = 0; i < system.size; i++) heap.values[out + i] -= heap.values[before + i];
    return out;
  }

  private shift(y: Address, timeRates: Float64Array, rates: Address, sign: number): void {
    const { heap, system } = this.workspace;
    timeRates.forEach((timeRate, k) => {
      const direction = y + (k + 1) * system.size;
      if (timeRate === 0) return;
      for (let i = 0; i < system.size; i++)
        heap.values[direction + i] += sign * timeRate * heap.values[rates + i];
    });
  }

  /** The adjoint at a fixed time. It returns the derivative by that time, and leaves the regime before in use. */
  private pullState(
    t: number,
    before: Address,
    after: Address,
    transition: Transition,
    yBar: Address,
  ): number {
    const { heap, system } = this.workspace;
    const { resets } = transition;
    this.use(transition.before);
    this.workspace.probe(t, before, this.rates[0], 0);
    let timeBar = -this.dot(this.ratesAfter(t, after, transition), yBar);
    const first = this.beforeResets.for(resets.length);
    heap.copy(before, first, system.size);
    for (let i = 1; i < resets.length; i++) {
      heap.copy(first + (i - 1) * system.size, first + i * system.size, system.size);
      resets[i - 1].apply(t, first + i * system.size, 0, NO_RATES);
    }
    for (let i = resets.length - 1; i >= 0; i--)
      timeBar += resets[i].adjoint(t, first + i * system.size, yBar);
    this.use(transition.before);
    return resets.length > 0 ? timeBar + this.dot(this.rates[0], yBar) : timeBar;
  }

  private pullGuard(t: number, y: Address, guard: number, timeBar: number, yBar: Address): void {
    if (timeBar === 0) return;
    const { heap } = this.workspace;
    const { guards } = this.events;
    const slope = this.slopeOf(t, y, guard);
    heap.clear(guards.seeds, guards.count);
    heap.values[guards.seeds + guard] = -timeBar / slope;
    guards.adjoint(t, y, yBar);
  }

  private dot(rates: Address, yBar: Address): number {
    const { heap, system } = this.workspace;
    let sum = 0;
    for (let i = 0; i < system.size; i++)
      if (heap.values[yBar + i] !== 0) sum += heap.values[yBar + i] * heap.values[rates + i];
    return sum;
  }

  private use(regime: Regime): void {
    this.workspace.system.regimes?.use(regime);
  }
}
