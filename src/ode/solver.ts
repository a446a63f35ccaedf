/** Integrates one system, any number of times, with tangents forward and the discrete adjoint backward. */
import { inputError } from '../errors.js';
import { AcceptedStep } from './accepted-step.js';
import { BackwardSweep } from './backward-sweep.js';
import { Block } from './block.js';
import { AdaptiveSchedule } from './control/adaptive.js';
import { ErrorNorm } from './control/error-norm.js';
import { Scales } from './control/scales.js';
import { FixedSchedule, ReplaySchedule, type Schedule } from './control/schedules.js';
import { StiffnessSwitch } from './control/stiffness.js';
import { Frame, type FrameSettings } from './frame.js';
import { type Method, METHODS } from './stepper.js';
import { IntegrationError, type OdeSystem, type Run, type RunRequest, type StepPlan } from './system.js';
import { Tape } from './tape.js';

/** How many stages each record of the run must hold: none without an adjoint. */
function recordedStages({ integrator, replay, adjointBytes }: RunRequest): number {
  if (adjointBytes === undefined) return 0;
  const methods: Method[] = replay?.methods ?? (integrator === 'auto' ? ['dop853', 'radau'] : [integrator]);
  if (methods.includes('odex')) {
    const remedy = 'Use the tangent method, or another integrator.';
    throw inputError(['integrator'], 'The integrator odex has no adjoint.', remedy);
  }
  return methods.reduce((most, method) => Math.max(most, METHODS[method].stages), 1);
}

/** It keeps its workspaces from run to run, but no result depends on an earlier run. */
export class Solver {
  private readonly scales: Scales;
  private readonly main: Frame;
  private readonly side: Frame;
  private readonly norm: ErrorNorm;
  private readonly stiffness: StiffnessSwitch;
  private readonly accepted: AcceptedStep;
  private readonly tape: Tape;
  private readonly sweep: BackwardSweep;
  private readonly result: Block;
  private runCount = 0;

  constructor(private readonly system: OdeSystem) {
    this.scales = new Scales(system);
    this.main = new Frame(system, this.scales);
    this.side = new Frame(system, this.scales);
    this.norm = new ErrorNorm(this.main);
    this.stiffness = new StiffnessSwitch(this.main);
    this.accepted = new AcceptedStep(this.main, this.side);
    this.tape = new Tape(this.main);
    this.sweep = new BackwardSweep(this.main, this.side, this.tape);
    this.result = new Block(system.heap);
  }

  run(request: RunRequest): Run {
    const { main, side } = this;
    const { heap } = this.system;
    const runNumber = ++this.runCount;
    const jumps = (request.breakpoints?.length ?? 0) > 0;
    const settings = { directions: request.directions, stages: recordedStages(request), jumps };
    this.prepare(request, settings);
    const schedule = this.schedule(request);
    const plan = this.integrate(request, schedule);

    const y = this.result.reserve(main.length);
    heap.copy(main.start, y, main.length);
    const evaluations = main.evaluations + side.evaluations;
    return {
      y,
      plan,
      doubtfulAt: schedule.doubtfulAt,
      stats: { steps: plan.methods.length, rejected: schedule.rejected, evaluations },
      adjoint: (adjointRequest) => {
        if (settings.stages === 0) throw new Error('An adjoint needs a run with adjointBytes.');
        if (runNumber !== this.runCount) throw new Error('The solver has run again since this run.');
        this.sweep.run(plan, settings, adjointRequest);
      },
    };
  }

  private prepare(request: RunRequest, settings: FrameSettings): void {
    const { main } = this;
    const { directions, adjointBytes, replay } = request;
    main.configure(settings);
    main.exact = directions > 0 || adjointBytes !== undefined || replay !== undefined;
    main.heap.copy(request.start, main.start, main.length);
    this.scales.reset(request.tolerances, directions);
    this.accepted.reset(settings);
    if (adjointBytes !== undefined) this.tape.reset(adjointBytes);
  }

  private schedule(request: RunRequest): Schedule {
    const { integrator, replay } = request;
    if (replay) return new ReplaySchedule(this.main, request, replay);
    if (integrator === 'rk2' || integrator === 'rk4')
      return new FixedSchedule(this.main, request, integrator);
    return new AdaptiveSchedule(
      this.main,
      request,
      this.norm,
      integrator === 'auto' ? this.stiffness : undefined,
    );
  }

  private integrate(request: RunRequest, schedule: Schedule): StepPlan {
    const { main } = this;
    const { regimes } = this.system;
    const plan: StepPlan = { times: [request.from], methods: [], regimes: [] };
    for (let index = 0, t = request.from; t < request.to; index++, t = main.to) {
      if (index >= request.maxSteps) throw this.stepLimit(t, request);
      regimes?.use(request.replay?.regimes[index] ?? regimes.choose(t, main.start));
      main.begin(t, request.adjointBytes === undefined ? undefined : this.tape.extend(index));
      regimes?.clearNoise();
      const method = schedule.step(index);
      const regime = regimes?.current ?? 0;
      plan.times.push(main.to);
      plan.methods.push(method);
      plan.regimes.push(regime);
      request.onStep?.(this.accepted.show(method, regime));
      main.moveOn();
    }
    return plan;
  }

  private stepLimit(t: number, { maxSteps, to }: RunRequest): IntegrationError {
    const message = `The limit of ${maxSteps} steps was reached at t = ${t}, before the end at ${to}.`;
    return new IntegrationError(
      'step-limit',
      message,
      t,
      this.system.heap.read(this.main.start, this.system.size),
    );
  }
}
