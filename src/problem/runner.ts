/** Makes single runs, and keeps track of whose run the simulators hold. */
import type { StepPlan } from '../ode/system.js';
import type { Simulation, SimulationRequest } from '../stages/simulator.js';
import type { Span } from '../stages/span.js';
import type { LoadCase } from './cases/load-case.js';
import type { LoadCases } from './cases/load-cases.js';
import { directionsFor, RunEvaluation, slopesBy, slopesByState, type Slopes } from './evaluation.js';
import type { EvaluationRequest } from './evaluator.js';
import { readState } from './run-state.js';
import { checkSamples } from './series.js';
import type { Series, SimulateOptions } from './types.js';
import type { Variant } from './variant.js';

/** A request in the terms of one compiled form. */
export interface Prepared {
  variant: Variant;
  request: SimulationRequest;
  slopes: Slopes;
}

/** The options must be resolved for all cases. Of `by`, the parameters that do not affect the case are left out. */
export function prepare(
  loadCase: LoadCase,
  options: EvaluationRequest & { by: string[] },
  only = options.only,
): Prepared {
  const { method, by, localPeaks, peakSamples } = options;
  const { variant, free } = loadCase.choose(options, by, only);
  const settings = variant.settingsAt(free, options);
  const given = options.from && readState(variant.model, options.from, 'from');
  const byState = options.byState && given ? slopesByState(variant, given.values) : [];
  const slopes = [...slopesBy(variant, free, loadCase.localNames(by)), ...byState];
  const replay = (
    options.replay instanceof Map ? options.replay.get(loadCase.name) : options.replay
  ) as StepPlan;
  const directions = directionsFor(method, slopes);
  return {
    variant,
    slopes,
    request: { parameters: free, settings, given, method, replay, directions, localPeaks, peakSamples },
  };
}

export class Runner {
  /** Counts the uses of the simulators, whose memory each use overwrites. */
  private uses = 0;
  isBusy = false;

  constructor(private readonly cases: LoadCases) {}

  /** Runs something that uses a simulator. */
  exclusively<T>(loadCase: LoadCase, action: () => T): T {
    if (this.isBusy)
      throw new Error('A problem cannot run from inside its own run. Compile a second one for that.');
    this.isBusy = true;
    this.uses++;
    try {
      return this.cases.located(() => loadCase.blaming(action));
    } finally {
      this.isBusy = false;
    }
  }

  /** A run on a twin stays at hand while other runs are made, until that twin runs again. */
  run(loadCase: LoadCase, prepared: Prepared, { onStep, samples }: SimulateOptions): RunEvaluation {
    const { variant, request, slopes } = prepared;
    const { twin } = variant;
    checkSamples(variant.model, samples);
    const place = loadCase.name ? { case: loadCase.name } : {};
    const onSpan =
      onStep &&
      ((span: Span) => onStep({ ...place, time: span.to, instant: () => variant.inspect()(span, span.to) }));
    const run = (asked: SimulationRequest): Simulation =>
      this.exclusively(loadCase, () => (twin ? twin.run(asked) : variant.simulator().run(asked)));

    let simulation = run(onSpan ? { ...request, onSpan } : request);
    let use = this.uses;
    const current = (): Simulation => {
      if (twin ? !twin.resume(simulation) : use !== this.uses) simulation = run(request);
      use = this.uses;
      return simulation;
    };
    const warnings = simulation.run.warnings.map((warning) => loadCase.worded(warning));
    return new RunEvaluation({
      variant,
      request,
      slopes,
      simulation,
      current,
      warnings: [...this.warningsOf(loadCase, variant), ...warnings],
      events: simulation.run.events.map((event) => ({ ...event, ...place })),
      series: () => this.series(loadCase, prepared, samples),
    });
  }

  series(loadCase: LoadCase, { variant, request }: Prepared, samples?: number): Series {
    const { parameters, settings, given } = request;
    return this.exclusively(loadCase, () => variant.series()({ parameters, settings, given }, samples));
  }

  /** The warnings on the problem as written, and those from the case's last assembly. */
  warningsOf(loadCase: LoadCase, variant: Variant): string[] {
    const { cases } = this;
    return [...cases.warnings, ...cases.worded(loadCase.placed(variant.simulator().assembly().warnings))];
  }
}
