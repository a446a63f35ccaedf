/** Integrates one system, any number of times, with tangents forward and the discrete adjoint backward. */
import { inputError } from '../errors.js';
import type { Address } from '../kernel/heap.js';
import { AcceptedStep } from './accepted-step.js';
import { BackwardSweep } from './backward-sweep.js';
import { Bundle } from '../kernel/bundle.js';
import { AdaptiveSchedule } from './control/adaptive.js';
import { ErrorNorm } from './control/error-norm.js';
import { Scales } from './control/scales.js';
import { ReplaySchedule } from './control/replay.js';
import { FixedSchedule, type Schedule } from './control/schedules.js';
import { StiffnessSwitch } from './control/stiffness.js';
import { EventHandler } from './events/handler.js';
import { Saltation } from './events/saltation.js';
import { StepWorkspace, type WorkspaceSettings } from './step-workspace.js';
import { METHODS } from './methods.js';
import type { Stepper } from './stepper.js';
import {
  IntegrationError,
  type Method,
  type OdeSystem,
  type Run,
  type RunRequest,
  type StepPlan,
} from './system.js';
import { Tape } from './tape.js';

/** How many stages each record of the run must hold: none without an adjoint. */
function recordedStages({ integrator, replay, adjointBytes }: RunRequest, hasEvents: boolean): number {
  if (adjointBytes === undefined) return 0;
  const methods: Method[] = [...new Set(replay?.methods)];
  // A replay with events may have to leave its plan.
  if (!replay || hasEvents)
    methods.push(...(integrator === 'auto' ? (['dop853', 'radau'] as const) : [integrator]));
  if (methods.includes('odex')) {
    const remedy = 'Use the tangent method, or another integrator.';
    throw inputError(['integrator'], 'The integrator odex has no adjoint.', remedy);
  }
  return methods.reduce((most, method) => Math.max(most, METHODS[method].stages), 1);
}

function createStepper(method: Method, workspace: StepWorkspace): Stepper {
  return METHODS[method].create(workspace);
}

/** It keeps its workspaces from run to run, but no result depends on an earlier run. */
export class Solver {
  private readonly scales: Scales;
  private readonly main: StepWorkspace;
  private readonly side: StepWorkspace;
  private readonly norm: ErrorNorm;
  private readonly stiffness: StiffnessSwitch;
  private readonly accepted: AcceptedStep;
  private readonly tape: Tape;
  private readonly saltation?: Saltation;
  private readonly origin: Address;
  private readonly sweep: BackwardSweep;
  private readonly result: Bundle;
  private runCount = 0;

  constructor(private readonly system: OdeSystem) {
    this.scales = new Scales(system);
    this.main = new StepWorkspace(system, this.scales, createStepper);
    this.side = new StepWorkspace(system, this.scales, createStepper);
    this.norm = new ErrorNorm(this.main);
    this.stiffness = new StiffnessSwitch(this.main);
    this.accepted = new AcceptedStep(this.main, this.side);
    this.tape = new Tape(this.main);
    this.saltation = system.events && new Saltation(this.main, system.events);
    this.origin = system.heap.allocate(system.size);
    this.sweep = new BackwardSweep(this.main, this.side, this.tape, this.saltation);
    this.result = new Bundle(system.heap);
  }

  run(request: RunRequest): Run {
    const { main, side } = this;
    const { heap } = this.system;
    const runNumber = ++this.runCount;
    const jumps = (request.breakpoints?.length ?? 0) > 0;
    const settings = {
      directions: request.directions,
      stages: recordedStages(request, this.saltation !== undefined),
      jumps,
    };
    this.prepare(request, settings);
    const schedule = this.schedule(request);
    const plan = this.integrate(request, schedule);

    const y = this.result.reserve(main.length);
    heap.copy(main.start, y, main.length);
    const evaluations = main.evaluations + side.evaluations;
    return {
      y,
      plan,
      hasLeftPlan: schedule.hasLeftPlan ?? false,
      stats: { steps: plan.methods.length, rejected: schedule.rejected, evaluations },
      adjoint: (adjointRequest) => {
        if (settings.stages === 0) throw new Error('An adjoint needs a run with adjointBytes.');
        if (runNumber !== this.runCount) throw new Error('The solver has run again since this run.');
        this.sweep.run(plan, settings, this.origin, adjointRequest);
      },
    };
  }

  private prepare(request: RunRequest, settings: WorkspaceSettings): void {
    const { main } = this;
    const { directions, adjointBytes, replay } = request;
    main.configure(settings);
    if (request.isProbe) main.exactVectors = 1;
    else if (directions === 0 && adjointBytes === undefined && !replay) main.exactVectors = 0;
    main.heap.copy(request.start, main.start, main.length);
    this.scales.reset(request.tolerances, directions);
    this.accepted.reset(settings);
    main.heap.copy(request.start, this.origin, this.system.size);
  }

  private schedule(request: RunRequest): Schedule {
    const { integrator, replay } = request;
    const free = (): Schedule => this.schedule({ ...request, replay: undefined });
    if (replay) return new ReplaySchedule(this.main, request, replay, free);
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
    const { main, accepted, saltation } = this;
    const { regimes } = this.system;
    const { adjointBytes } = request;
    const plan: StepPlan = { times: [request.from], methods: [], regimes: [] };
    const handler = saltation && new EventHandler(main, saltation, request, plan, schedule);
    let isOver = handler?.begin() || request.from >= request.to;
    if (adjointBytes !== undefined) this.tape.reset(adjointBytes);
    for (let index = 0, t = request.from; !isOver; index++, t = main.to) {
      if (index >= request.maxSteps) throw this.stepLimit(t, request);
      regimes?.use(schedule.regime?.(regimes.current) ?? regimes.choose(t, main.start));
      main.begin(t, adjointBytes === undefined ? undefined : this.tape.extend(index));
      const preceding = plan.events?.get(index);
      let method: Method;
      do accepted.show((method = schedule.step(index)), regimes?.current, preceding);
      while (handler && !handler.locate(main.stepper(method), accepted));
      const regime = regimes?.current;
      const transitions = handler?.transitions();
      if (transitions) accepted.show(method, regime, preceding).transitions = transitions;
      accepted.isLast = isOver =
        main.to >= request.to || (transitions?.some(({ endsRun }) => endsRun) ?? false);
      plan.times.push(main.to);
      plan.methods.push(method);
      plan.regimes.push(regime);
      request.onStep?.(accepted);
      main.moveOn();
      handler?.pass();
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
