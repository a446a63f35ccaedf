/** The discrete adjoint of a finished run: its steps from last to first, recomputed where the tape lacks them. */
import type { Address } from '../kernel/heap.js';
import type { Saltation } from './events/saltation.js';
import type { Transition } from './events/types.js';
import type { StepWorkspace, WorkspaceSettings } from './step-workspace.js';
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
  private timeBars = new Map<Transition, number>();

  constructor(
    private readonly main: StepWorkspace,
    private readonly side: StepWorkspace,
    private readonly tape: Tape,
    private readonly saltation?: Saltation,
  ) {
    const { heap, vectorWidth } = main;
    this.yBar = heap.allocate(vectorWidth);
    this.sampleBar = heap.allocate(vectorWidth);
    this.insideBar = heap.allocate(vectorWidth);
  }

  /** `origin` is the vector that the run started from, before any event there. */
  run(plan: StepPlan, settings: WorkspaceSettings, origin: Address, request: AdjointRequest): void {
    const { main, side, tape, yBar } = this;
    const { heap, system } = main;
    this.plan = plan;
    this.request = request;
    this.timeBars = new Map(request.timeBars);
    this.sample = request.samples.length - 1;
    main.configure({ ...settings, directions: 0 });
    if (this.sample >= 0 || plan.events?.size) side.configure({ ...settings, directions: 0 });

    heap.copy(request.yBar, yBar, system.size);
    for (let step = plan.methods.length - 1; step >= 0; step--) {
      const held = step >= tape.segmentStart && step < tape.segmentStart + tape.segmentLength;
      if (!held) this.recompute(step);
      this.sweepStep(step);
    }
    this.sweepEvent(0, origin);
    heap.copy(yBar, request.yBar, system.size);
  }

  private sweepStep(step: number): void {
    const { main, plan, yBar } = this;
    main.from = plan.times[step];
    main.to = plan.times[step + 1];
    main.record = this.tape.record(step);
    if (this.isNextAtEnd() || plan.events?.has(step + 1)) this.sweepEnd(step);
    const hasInside = this.nextSampleTime() > main.from;
    if (hasInside) this.sweepSamplesInside(step);
    main.use(plan.regimes[step]);
    main.sweepBack(main.stepper(plan.methods[step]), yBar);
    if (hasInside) this.add(this.insideBar, yBar);
    while (this.nextSampleTime() === main.from && (step === 0 || this.request.samples[this.sample].isAfter))
      this.add(this.visitSample(main.stage(0)), yBar);
  }

  private sweepEnd(step: number): void {
    const { main, side } = this;
    const { heap, system } = main;
    heap.copy(main.record, side.end, system.size);
    main.use(this.plan.regimes[step]);
    system.projection?.apply(main.to, side.end, 0);
    this.sweepEvent(step + 1, side.end);
    main.use(this.plan.regimes[step]);
    while (this.isNextAtEnd()) this.add(this.visitSample(side.end), this.yBar);
  }

  private sweepEvent(position: number, y: Address): void {
    const transitions = this.plan.events?.get(position);
    if (transitions)
      this.saltation?.adjoint(this.plan.times[position], y, transitions, this.yBar, this.timeBars);
  }

  private isNextAtEnd(): boolean {
    return this.nextSampleTime() >= this.main.to;
  }

  private sweepSamplesInside(step: number): void {
    const { main, side, plan } = this;
    const { heap, system } = main;
    const stepper = side.stepper(plan.methods[step]);
    heap.clear(this.insideBar, system.size);
    heap.copy(main.stage(0), side.start, system.size);
    side.begin(main.from);
    while (this.nextSampleTime() > main.from) {
      main.use(plan.regimes[step]);
      if (system.stateCount === 0 && !this.request.samples[this.sample].readsIntegrals) {
        this.visitSample(side.start);
        continue;
      }
      side.stepTo(stepper, this.nextSampleTime());
      const sampleBar = this.visitSample(side.end);
      main.use(plan.regimes[step]);
      side.sweepBack(stepper, sampleBar);
      this.add(sampleBar, this.insideBar);
    }
  }

  private nextSampleTime(): number {
    return this.sample >= 0 ? this.request.samples[this.sample].time : -Infinity;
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
    main.use(plan.regimes[step]);
    main.begin(plan.times[step], record);
    main.stepTo(main.stepper(plan.methods[step]), plan.times[step + 1]);
    main.moveOn();
    const transitions = plan.events?.get(step + 1);
    if (transitions) this.saltation?.apply(main.to, main.start, transitions, 0);
  }
}
