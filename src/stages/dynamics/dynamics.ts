/** Forward dynamics: integrates the equations of motion from the assembled state. */
import { inputError, type RunError } from '../../errors.js';
import type { Address } from '../../kernel/heap.js';
import { MEGABYTE } from '../../limits.js';
import { Solver } from '../../ode/solver.js';
import { IntegrationError, type Run, type RunRequest, type Step, type Tolerances } from '../../ode/system.js';
import type { Engine } from '../../mechanics/engine.js';
import type { CostSeeds, Span } from '../span.js';
import type { Pass, RunContext, Stage, State } from '../stage.js';
import { breakpointsOf, fewestSteps } from '../time-limits.js';
import type { Observer } from '../../mechanics/observer.js';
import { brokenCrossing } from '../../singular/failures.js';
import { Watch } from '../../mechanics/watch.js';
import { Cautions } from '../../singular/cautions.js';
import { explain } from './failure.js';
import { MechanicalSystem } from './system.js';
import { tolerancesFor } from './tolerances.js';

const DEFAULT_MAX_STEPS = 1_000_000;

class StepSpan implements Span {
  from = 0;
  to = 0;
  step!: Step;

  constructor(
    private readonly start: Address,
    private readonly directions: number,
  ) {}

  sketch(observer: Observer, t: number): Address {
    return observer.observe(t, this.step.interpolate(t));
  }

  observe(observer: Observer, t: number, timeRates?: ArrayLike<number>): Address {
    return observer.observe(t, t === 0 ? this.start : this.step.sample(t), this.directions, timeRates);
  }
}

export class Dynamics implements Stage {
  private readonly system: MechanicalSystem;
  private readonly solver: Solver;
  private readonly watch: Watch;
  private readonly breakpoints: Float64Array;
  private readonly fewestSteps: number;
  private readonly yBar: Address;
  private readonly cautions: Cautions;
  private tolerances?: { tolerance: number; duration: number; version: number; value: Tolerances };

  constructor(private readonly engine: Engine) {
    this.system = new MechanicalSystem(engine);
    this.solver = new Solver(this.system);
    this.watch = new Watch(engine);
    this.cautions = new Cautions(engine, this.system.regimes);
    this.breakpoints = breakpointsOf(engine.model);
    this.fewestSteps = fewestSteps(engine.model);
    this.yBar = engine.vector();
  }

  run(start: State, request: RunContext): Pass {
    const { engine, watch } = this;
    const { regimes } = this.system;
    const { directions } = request;
    this.system.active.set(start.mask);
    this.system.active.load();
    regimes?.begin(start.mask, start.y);
    watch.reset();
    this.cautions.reset();
    watch.check(0, start.y, 0);
    const span = new StepSpan(start.y, directions);
    const run = this.integrate(start, request, (step) => {
      watch.check(step.to, step.y, directions, regimes?.isRedundant ? regimes.mask : undefined);
      span.step = step;
      span.from = step.from;
      span.to = step.to;
      request.onSpan(span);
      this.cautions.note(step, directions);
    });

    const { heap, size, n } = engine;
    const count = size - 2 * n;
    const integrals = new Float64Array((directions + 1) * count);
    for (let k = 0; k <= directions; k++)
      integrals.set(heap.view(run.y + k * size + 2 * n, count), k * count);
    const { steps, evaluations } = run.stats;
    const { maxConstraintError } = watch;
    Object.assign(request.log, {
      plan: run.plan,
      stats: { steps, evaluations, maxConstraintError, integrators: [...new Set(run.plan.methods)] },
      warnings: this.cautions.warnings(maxConstraintError, run.doubtfulAt),
    });
    return {
      end: { y: run.y, mask: this.system.active.mask },
      integrals,
      adjoint: (startBar, seeds) => this.adjoint(start, run, startBar, seeds),
    };
  }

  private integrate(start: State, request: RunContext, onStep: RunRequest['onStep']): Run {
    const { duration, directions, settings, replay } = request;
    const { integrator, step } = settings;
    const isFixed = integrator === 'rk2' || integrator === 'rk4';
    if (isFixed && step === undefined) {
      throw inputError(
        ['analysis', 'step'],
        `The integrator ${integrator} needs a step size.`,
        'Set analysis.step.',
      );
    }
    try {
      return this.solver.run({
        integrator,
        from: 0,
        to: duration,
        start: start.y,
        directions,
        tolerances: this.tolerancesFor(settings.tolerance, duration),
        step,
        maxStep: settings.maxStep ?? (isFixed ? undefined : duration / this.fewestSteps),
        maxSteps:
          settings.maxSteps ??
          DEFAULT_MAX_STEPS + this.breakpoints.length + (isFixed ? duration / (step ?? 1) : 0),
        breakpoints: this.breakpoints,
        replay,
        adjointBytes: request.forAdjoint ? settings.memory * MEGABYTE : undefined,
        onStep,
      });
    } catch (error) {
      if (!(error instanceof IntegrationError)) throw error;
      throw this.explain(start, request, error);
    }
  }

  /** What looks like a lock is a crossing without a gradient, if the motion alone goes through. */
  private explain(start: State, request: RunContext, error: IntegrationError): RunError {
    const { engine, yBar } = this;
    const { regimes } = this.system;
    const failure = explain(engine, error, yBar, this.watch, regimes, request.duration);
    if (failure.kind !== 'locked' || request.directions === 0 || !regimes) return failure;
    const broken = brokenCrossing(engine, error.time, yBar, regimes.mask);
    this.run(start, { ...request, directions: 0, forAdjoint: false, onSpan: () => {} });
    return broken;
  }

  private tolerancesFor(tolerance: number, duration: number): Tolerances {
    const { version } = this.engine.scaling;
    if (
      this.tolerances?.tolerance !== tolerance ||
      this.tolerances.duration !== duration ||
      this.tolerances.version !== version
    ) {
      this.tolerances = {
        tolerance,
        duration,
        version,
        value: tolerancesFor(this.engine, tolerance, duration),
      };
    }
    return this.tolerances.value;
  }

  private adjoint(start: State, run: Run, startBar: Address, seeds: CostSeeds): void {
    const { yBar } = this;
    const { heap, n } = this.engine;
    const { samples, observer, timeBars } = seeds;
    /** Handles the samples from `first` on that share its time. */
    const pull = (first: number, y: Address, bar: Address): void => {
      for (let i = first; i < samples.length && samples[i].time === samples[first].time; i++) {
        seeds.seed(i);
        timeBars[i] = observer.adjoint(samples[i].time, y, bar, samples[i].byTime);
      }
    };
    const firsts = [...samples.keys()].filter((i) => samples[i].time > (i > 0 ? samples[i - 1].time : 0));
    this.system.active.load();
    heap.copy(startBar, yBar, 2 * n);
    heap.values.set(seeds.integrals, yBar + 2 * n);
    run.adjoint({
      yBar,
      times: firsts.map((i) => samples[i].time),
      onSample: (index, y, sampleBar) => {
        heap.clear(sampleBar, 2 * n);
        pull(firsts[index], y, sampleBar);
      },
    });
    heap.copy(yBar, startBar, 2 * n);
    this.system.active.set(start.mask);
    this.system.active.load();
    if (samples[0]?.time === 0) pull(0, start.y, startBar);
  }
}
