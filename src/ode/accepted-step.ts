/** What a callback can ask of the step just accepted. */
import type { Address } from '../kernel/heap.js';
import type { Regime, Transition } from './events/types.js';
import type { StepWorkspace, WorkspaceSettings } from './step-workspace.js';
import type { Method, Step } from './system.js';

/** As many as dop853 has. The other methods leave the last ones zero. */
const DENSE_TERMS = 6;
const NO_TRANSITIONS: readonly Transition[] = [];

export class AcceptedStep implements Step {
  from = NaN;
  to = NaN;
  y: Address = 0;
  preceding = NO_TRANSITIONS;
  transitions = NO_TRANSITIONS;
  isLast = false;
  private method: Method = 'dop853';
  private regime?: Regime;
  /** The dense output's vector, then its terms. */
  private readonly dense: Address;
  private hasTerms = false;
  private sideHasBegun = false;
  private sampledAt = NaN;
  /** The side workspace's settings, until the first sample of the run applies them. */
  private pending?: WorkspaceSettings;

  constructor(
    private readonly main: StepWorkspace,
    private readonly side: StepWorkspace,
  ) {
    this.dense = main.heap.allocate((DENSE_TERMS + 1) * main.vectorWidth);
  }

  reset(settings: WorkspaceSettings): void {
    this.pending = settings;
    this.side.evaluations = 0;
  }

  /** Shows the step that the main workspace holds. */
  show(method: Method, regime: Regime | undefined, preceding = NO_TRANSITIONS): this {
    this.preceding = preceding;
    this.from = this.main.from;
    this.to = this.main.to;
    this.y = this.main.end;
    this.method = method;
    this.regime = regime;
    this.transitions = NO_TRANSITIONS;
    this.hasTerms = false;
    this.sideHasBegun = false;
    this.sampledAt = NaN;
    return this;
  }

  interpolate(t: number): Address {
    const { main, dense } = this;
    const { start, end, vectorWidth: width, system } = main;
    if (t === this.to || system.stateCount === 0) return end;
    if (t === this.from) return start;
    if (!this.hasTerms) {
      const stepper = main.stepper(this.method);
      if (!stepper.denseTerms) return this.sample(t);
      main.use(this.regime);
      const count = stepper.denseTerms(dense + width);
      main.heap.clear(dense + (count + 1) * width, (DENSE_TERMS - count) * width);
      this.hasTerms = true;
    }
    const { values } = main.heap;
    const theta = (t - this.from) / (this.to - this.from);
    const rest = 1 - theta;
    // Guards and peaks call this a dozen times in each step, so the sum over the terms is written out.
    for (let i = 0, at = dense; i < system.size; i++, at++) {
      const high =
        theta * (values[at + 4 * width] + rest * (values[at + 5 * width] + theta * values[at + 6 * width]));
      const sum =
        rest *
        (values[at + width] + theta * (values[at + 2 * width] + rest * (values[at + 3 * width] + high)));
      values[at] = values[start + i] + theta * (values[end + i] - values[start + i] + sum);
    }
    return dense;
  }

  sample(t: number, readsIntegrals = false): Address {
    const { main, side } = this;
    if (t >= this.to || (main.system.stateCount === 0 && !readsIntegrals)) return main.end;
    if (t <= this.from) return main.start;
    if (this.pending) side.configure({ ...this.pending, stages: 0 });
    this.pending = undefined;
    if (!this.sideHasBegun) {
      main.heap.copy(main.start, side.start, main.length);
      side.begin(this.from);
      this.sideHasBegun = true;
    }
    main.use(this.regime);
    if (t !== this.sampledAt) side.stepTo(side.stepper(this.method), t);
    this.sampledAt = t;
    return side.end;
  }
}
