/** What a callback can ask of the step just accepted. */
import type { Address } from '../kernel/heap.js';
import type { Frame, FrameSettings } from './frame.js';
import type { Method } from './stepper.js';
import type { Step } from './system.js';

const MAX_DENSE_TERMS = 6;

export class AcceptedStep implements Step {
  from = NaN;
  to = NaN;
  y: Address = 0;
  private method: Method = 'dop853';
  private regime = 0;
  /** The dense output's vector, then its terms. */
  private readonly dense: Address;
  private termCount = 0;
  private sideHasBegun = false;
  /** The side frame's settings, until the first sample of the run applies them. */
  private pending?: FrameSettings;

  constructor(
    private readonly main: Frame,
    private readonly side: Frame,
  ) {
    this.dense = main.heap.allocate((MAX_DENSE_TERMS + 1) * main.vectorWidth);
  }

  reset(settings: FrameSettings): void {
    this.pending = settings;
    this.side.evaluations = 0;
  }

  /** Shows the step that the main frame holds. */
  show(method: Method, regime: number): this {
    this.from = this.main.from;
    this.to = this.main.to;
    this.y = this.main.end;
    this.method = method;
    this.regime = regime;
    this.termCount = 0;
    this.sideHasBegun = false;
    return this;
  }

  interpolate(t: number): Address {
    const { main, dense } = this;
    const { start, end, vectorWidth, system } = main;
    if (t === this.to) return end;
    if (this.termCount === 0) {
      const stepper = main.stepper(this.method);
      if (!stepper.denseTerms) return this.sample(t);
      system.regimes?.use(this.regime);
      this.termCount = stepper.denseTerms(dense + vectorWidth);
    }
    const { values } = main.heap;
    const theta = (t - this.from) / (this.to - this.from);
    for (let i = 0; i < system.size; i++) {
      let sum = 0;
      for (let term = this.termCount; term > 0; term--) {
        sum = (sum + values[dense + term * vectorWidth + i]) * (term % 2 === 1 ? 1 - theta : theta);
      }
      values[dense + i] = values[start + i] + theta * (values[end + i] - values[start + i] + sum);
    }
    return dense;
  }

  sample(t: number): Address {
    const { main, side } = this;
    if (t >= this.to) return main.end;
    if (t <= this.from) return main.start;
    if (this.pending) side.configure({ ...this.pending, stages: 0 });
    this.pending = undefined;
    if (!this.sideHasBegun) {
      main.heap.copy(main.start, side.start, main.length);
      side.begin(this.from);
      this.sideHasBegun = true;
    }
    main.system.regimes?.use(this.regime);
    side.stepTo(side.stepper(this.method), t);
    return side.end;
  }
}
