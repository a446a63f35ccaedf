/**
 * The stage that follows the motion through time. Its events lie inside it, and not between stages, so that one tape
 * and one budget of checkpoints serve a run with thousands of them.
 */
import { inputError, RunError } from '../../errors.js';
import { Bundle } from '../../kernel/bundle.js';
import type { Address } from '../../kernel/heap.js';
import { MEGABYTE } from '../../limits.js';
import type { Engine } from '../../mechanics/engine.js';
import { Solver } from '../../ode/solver.js';
import { IntegrationError, type Run, type Step } from '../../ode/system.js';
import type { MotionEvents, Opening } from '../events/motion-events.js';
import type { CostSeeds } from '../span.js';
import type { Pass, RunContext, RunLog, Stage, State } from '../stage.js';
import { explain } from './failure.js';
import type { Plant } from './plant.js';
import { breakpointsOf } from './step-limits.js';
import { StepSpan } from './step-span.js';
import { unlocatedJumps } from './unlocated-jumps.js';

export class Integrate implements Stage {
  private readonly solver: Solver;
  private readonly breakpoints: Float64Array;
  private readonly scratch: Address;
  private readonly end: Bundle;

  constructor(
    private readonly engine: Engine,
    private readonly plant: Plant & { readonly devices?: MotionEvents },
  ) {
    this.solver = new Solver(plant);
    this.breakpoints = breakpointsOf(engine.model);
    this.scratch = engine.heap.allocate(plant.size + plant.memoSize);
    this.end = new Bundle(engine.heap, engine.size);
  }

  run(start: State, context: RunContext): Pass {
    const { plant } = this;
    try {
      const run = this.solve(start, context);
      const { plan, hasLeftPlan, stats } = run;
      if (plan.methods.length === 0) throw endsAtOnce(context.from);
      const integrators = [...new Set(plan.methods)].filter((method) => method !== 'quadrature');
      Object.assign(context.log, { plan, leftPlan: hasLeftPlan });
      Object.assign(context.log.stats, { steps: stats.steps, evaluations: stats.evaluations, integrators });
      plant.finish(context.log);
      plant.devices?.finish(plan, context.log);
      if (context.directions > 0 && !context.replay)
        context.log.warnings.push(...unlocatedJumps(this.engine, plan, context.settings.tolerance));
      context.log.end = this.finalState(run);
      const end = { y: this.endOf(run, context.directions), mask: plant.motion.current.mask };
      return { end, adjoint: (yBar, seeds) => this.adjoint(run, yBar, seeds) };
    } finally {
      plant.motion.release();
    }
  }

  /** How the contacts and frictions begin. Conditions on `initial(…)` play no part, as it is for them that this is asked. */
  opening(start: State, context: RunContext): Opening | undefined {
    const { plant, engine } = this;
    if (!engine.model.mechanism.hasEvents || plant.offset > 0) return undefined;
    const { constants, nominal } = engine;
    constants.set(new Float64Array(constants.count - nominal.length).fill(NaN), nominal.length);
    try {
      plant.begin(start, { ...context, directions: 0 });
      plant.devices?.begin(start.y, context);
      return plant.devices?.opening(context.from, start.y);
    } catch (error) {
      throw (error instanceof IntegrationError && plant.devices?.explain(error)) || error;
    } finally {
      plant.motion.release();
    }
  }

  private solve(start: State, context: RunContext): Run {
    const { plant } = this;
    const { from, duration, directions, settings, replay } = context;
    const request = plant.begin(start, context);
    if ((request.integrator === 'rk2' || request.integrator === 'rk4') && settings.step === undefined) {
      const cause = `The integrator ${request.integrator} needs a step size.`;
      throw inputError(['analysis', 'step'], cause, 'Set analysis.step.');
    }
    const span = new StepSpan(plant, directions, duration - from, this.scratch);
    const onStep = (step: Step): void => {
      context.onSpan(span.show(step));
      plant.note(step, directions);
      plant.devices?.note(step);
    };
    try {
      plant.devices?.begin(request.start, context);
      // The fields are named, since V8 takes microseconds to add fields to a spread object.
      return this.solver.run({
        start: request.start,
        tolerances: request.tolerances,
        integrator: request.integrator,
        maxStep: request.maxStep,
        from,
        to: duration,
        directions,
        isProbe: context.forAdjoint,
        step: settings.step,
        maxSteps: settings.maxSteps ?? request.maxSteps + this.breakpoints.length,
        breakpoints: this.breakpoints,
        replay,
        adjointBytes: context.forAdjoint ? settings.memory * MEGABYTE : undefined,
        onStep,
      });
    } catch (error) {
      if (!(error instanceof IntegrationError)) throw error;
      const rerun = (): unknown =>
        this.solve(start, { ...context, directions: 0, forAdjoint: false, onSpan() {} });
      throw (
        plant.devices?.explain(error) ??
        explain(this.engine, plant, error, context, () => plant.explain(error, directions, rerun), rerun)
      );
    }
  }

  private finalState({ y, plan }: Run): RunLog['end'] {
    const { engine, plant } = this;
    const time = plan.times[plan.methods.length];
    const { branches } = plant.motion.current;
    const released = [...engine.model.mechanism.releases]
      .filter(([, { control }]) => branches[engine.branches.indexOf(control)] === 1)
      .map(([name]) => name);
    return { time, values: engine.heap.read(plant.stateAt(time, y), engine.stateCount), released };
  }

  /** Where drivers determine the positions, no later stage reads them, and they are left out. */
  private endOf(run: Run, directions: number): Address {
    const { heap, size, offset } = this.plant;
    if (offset === 0) return run.y;
    const y = this.end.for(directions);
    for (let k = 0; k <= directions; k++) heap.copy(run.y + k * size, y + k * this.end.stride + offset, size);
    return y;
  }

  private adjoint(run: Run, yBar: Address, seeds: CostSeeds): void {
    const { plant } = this;
    const probe = plant.probe(seeds.observer);
    try {
      run.adjoint({
        yBar: yBar + plant.offset,
        samples: seeds.samples,
        timeBars: seeds.timeBars,
        onSample: (index, y, sampleBar) => {
          if (seeds.seed(index, sampleBar + plant.stateCount))
            probe.adjoint(seeds.samples[index].time, y, sampleBar);
        },
      });
      plant.heap.clear(yBar + plant.offset + plant.stateCount, plant.size - plant.stateCount);
    } finally {
      plant.motion.release();
    }
  }
}

function endsAtOnce(t: number): RunError {
  const remedy = 'Make it false there, for instance by adding "and t > 0.01".';
  return new RunError('condition', `The condition of analysis.until holds at the start. ${remedy}`, t);
}
