/** The discrete adjoint of a finished run: its steps from last to first, recomputed where the tape lacks them. */
import type { Address } from '../kernel/heap.js';
import type { Frame, FrameSettings } from './frame.js';
import type { AdjointRequest, StepPlan } from './system.js';
import type { Tape } from './tape.js';

export class BackwardSweep {
  /** Adjoint vectors: of the run, of one sample, and the sum over the samples inside a step. */
  private readonly yBar: Address;
  private readonly sampleBar: Address;
  private readonly insideBar: Address;
  private plan!: StepPlan;
  private request!: AdjointRequest;
  /** The latest sample that is still to be visited. */
  private sample = -1;

  constructor(
    private readonly main: Frame,
    private readonly side: Frame,
    private readonly tape: Tape,
  ) {
    const { heap, vectorWidth } = main;
    this.yBar = heap.allocate(vectorWidth);
    this.sampleBar = heap.allocate(vectorWidth);
    this.insideBar = heap.allocate(vectorWidth);
  }

  run(plan: StepPlan, settings: FrameSettings, request: AdjointRequest): void {
    const { main, side, tape, yBar } = this;
    const { heap, system } = main;
    this.plan = plan;
    this.request = request;
    this.sample = request.times.length - 1;
    main.configure({ ...settings, directions: 0 });
    if (this.sample >= 0) side.configure({ ...settings, directions: 0 });

    heap.copy(request.yBar, yBar, system.size);
    for (let step = plan.methods.length - 1; step >= 0; step--) {
      const held = step >= tape.segmentStart && step < tape.segmentStart + tape.segmentLength;
      if (!held) this.recompute(step);
      this.sweepStep(step);
    }
    if (this.sample >= 0) tape.checkpoints.restore(0, side.start);
    while (this.sample >= 0) this.add(this.visitSample(side.start), yBar);
    heap.copy(yBar, request.yBar, system.size);
  }

  private sweepStep(step: number): void {
    const { main, plan, yBar } = this;
    main.from = plan.times[step];
    main.to = plan.times[step + 1];
    main.record = this.tape.record(step);
    if (this.nextSampleTime() >= main.to) this.sweepSamplesAtEnd(step);
    const hasInside = this.nextSampleTime() > main.from;
    if (hasInside) this.sweepSamplesInside(step);
    main.system.regimes?.use(plan.regimes[step]);
    main.sweepBack(main.stepper(plan.methods[step]), yBar);
    if (hasInside) this.add(this.insideBar, yBar);
  }

  private sweepSamplesAtEnd(step: number): void {
    const { main, side } = this;
    const { heap, system } = main;
    heap.copy(main.record, side.end, system.size);
    system.regimes?.use(this.plan.regimes[step]);
    system.projection?.apply(main.to, side.end, 0);
    while (this.nextSampleTime() >= main.to) this.add(this.visitSample(side.end), this.yBar);
  }

  private sweepSamplesInside(step: number): void {
    const { main, side, plan } = this;
    const { heap, system } = main;
    const stepper = side.stepper(plan.methods[step]);
    heap.clear(this.insideBar, system.size);
    heap.copy(main.stage(0), side.start, system.size);
    side.begin(main.from);
    while (this.nextSampleTime() > main.from) {
      system.regimes?.use(plan.regimes[step]);
      side.stepTo(stepper, this.nextSampleTime());
      const sampleBar = this.visitSample(side.end);
      system.regimes?.use(plan.regimes[step]);
      side.sweepBack(stepper, sampleBar);
      this.add(sampleBar, this.insideBar);
    }
  }

  private nextSampleTime(): number {
    return this.sample >= 0 ? this.request.times[this.sample] : -Infinity;
  }

  private visitSample(y: Address): Address {
    this.main.heap.clear(this.sampleBar, this.main.system.size);
    this.request.onSample(this.sample--, y, this.sampleBar);
    return this.sampleBar;
  }

  private add(term: Address, sum: Address): void {
    const { values } = this.main.heap;
    for (let i = 0; i < this.main.system.size; i++) values[sum + i] += values[term + i];
  }

  /** Records the segment that ends with step `last`. Free checkpoints halve the way there, again and again. */
  private recompute(last: number): void {
    const { main, tape } = this;
    const { checkpoints, segmentLength } = tape;
    const first = last - (last % segmentLength);
    let step = checkpoints.restore(first, main.start);
    tape.segmentStart = first;
    while (step < first) {
      const halfway = step + Math.ceil((first - step) / segmentLength / 2) * segmentLength;
      while (step < halfway) this.retake(step++);
      if (step < first && checkpoints.count < checkpoints.capacity) checkpoints.push(step, main.start);
    }
    for (; step <= last; step++) this.retake(step, tape.record(step));
  }

  private retake(step: number, record?: Address): void {
    const { main, plan } = this;
    main.system.regimes?.use(plan.regimes[step]);
    main.begin(plan.times[step], record);
    main.stepTo(main.stepper(plan.methods[step]), plan.times[step + 1]);
    main.moveOn();
  }
}
