/** Runs designs of one problem and keeps what a report shows of them. The page's worker uses it too. */
import { InputError, RunError } from '../../errors.js';
import type { ProblemDefinition, Spec } from '../../format/index.js';
import { lazy } from '../../mechanics/workspace.js';
import { GOALS } from '../../model/objective/results.js';
import { compileEvaluator, type CompiledEvaluator } from '../../problem/compile-evaluator.js';
import { createProblem, type Problem } from '../../problem/compile.js';
import { attempt, startOf } from '../../problem/trace.js';
import type {
  CheckResult,
  Parameter,
  ParameterValues,
  RunOptions,
  SimulateResult,
} from '../../problem/types.js';
import { formatNumber } from '../format.js';
import { Units } from '../units.js';
import { CaseRecorder } from './case-recorder.js';
import { designCurves } from './design-curves.js';
import { modeMotion } from './mode-shapes.js';
import { Readings } from './readings.js';
import { bareRun, type Recording, type Run } from './recording.js';

/** What is recorded of a design: its runs, its assembly alone, or its modes. */
export type Subject = 'runs' | 'assembly' | 'modes';

/** These bound the size of the page. */
const MOST_POSES = 20_000;
export const MOST_RUNS = 24;

type Results = Pick<Recording, 'objective' | 'outputs' | 'stats' | 'constraints' | 'failure'>;

const NO_RESULTS: Results = { outputs: {}, constraints: [] };

function failed({ kind, message }: RunError): Results {
  return {
    ...NO_RESULTS,
    failure: `This design cannot ${kind === 'assembly' ? 'assemble' : 'run'}. ${message}`,
  };
}

/** A `design` gives values to parameters, over those in the options. */
export class Recorder {
  readonly evaluator: CompiledEvaluator;
  readonly spec: Spec;
  readonly units: Units;
  /** The evaluator of the problem as written, also where one of its cases is recorded in its place. */
  private readonly written: CompiledEvaluator;
  private readonly problem: Problem;
  private readonly cases = lazy(() => this.caseRecorders());

  constructor(
    definition: ProblemDefinition,
    private readonly options: RunOptions,
    private readonly subject: Subject = 'runs',
    onlyCase?: string,
  ) {
    this.written = compileEvaluator(definition);
    this.evaluator = onlyCase === undefined ? this.written : this.written.inCase(onlyCase);
    this.problem = createProblem(this.evaluator);
    this.spec = this.evaluator.spec;
    this.units = new Units(this.spec, this.written.spec.units);
  }

  /** How many runs the problem has: its own, and that of each case. */
  get runCount(): number {
    return this.evaluator === this.written ? 1 + this.spec.cases.size : 1;
  }

  optionsFor(design: ParameterValues): RunOptions {
    return { ...this.options, parameters: { ...this.options.parameters, ...design } };
  }

  parameters(design: ParameterValues): Parameter[] {
    return this.evaluator.parameters(this.optionsFor(design).parameters);
  }

  assemble(design: ParameterValues): CheckResult {
    return this.problem.check(this.optionsFor(design));
  }

  simulate(design: ParameterValues, samples?: number): SimulateResult {
    return this.problem.simulate({ ...this.optionsFor(design), samples });
  }

  /** Enough instants to follow a run of so many steps. */
  samplesFor(steps: number): number {
    const bodies = this.spec.bodies.size * Math.min(MOST_RUNS, this.runCount);
    const most = Math.max(60, Math.min(2000, Math.floor(MOST_POSES / bodies)));
    return Math.min(most, Math.max(400, 4 * steps)) + 1;
  }

  /** A design that fails is recorded as far as it goes. The elements that `blamed` names are marked. */
  record(design: ParameterValues, samples: number, blamed?: RunError): Recording {
    const options = this.optionsFor(design);
    const found = {
      runs: () => this.recordRuns(options, samples, blamed),
      assembly: () => this.recordAssembly(options),
      modes: () => this.recordModes(options),
    }[this.subject]();
    const names = ['objective', 't', ...this.evaluator.results, ...Object.keys(found.outputs)];
    const ofCases = found.runs.flatMap(({ results }) => Object.keys(results));
    return {
      ...found,
      units: Object.fromEntries([...names, ...ofCases].map((name) => [name, this.units.of(name)])),
      curves: designCurves(this.spec, this.units, (text) =>
        this.evaluator.constant(text, options.parameters),
      ),
    };
  }

  /** The objective's gradient by the design variables. `odex` has no adjoint. */
  gradient(design: ParameterValues): ParameterValues {
    const method =
      (this.options.integrator ?? this.spec.analysis.integrator) === 'odex' ? 'tangent' : undefined;
    return this.problem.gradient({ ...this.optionsFor(design), method }).gradients.objective;
  }

  private caseRecorders(): CaseRecorder[] {
    const { evaluator, written } = this;
    const { spec } = written;
    const evaluators = new Map([
      ['', evaluator],
      ...[...spec.cases.keys()].map((name) => [name, written.inCase(name)] as const),
    ]);
    const readings = lazy(() => new Readings((name) => (evaluators.get(name) as CompiledEvaluator).spec));
    return [...evaluators].slice(0, Math.min(MOST_RUNS, this.runCount)).map(
      ([name, own]) =>
        new CaseRecorder({
          name,
          evaluator: own,
          readings,
          plots: spec.plots,
          hasCases: spec.cases.size > 0,
          units: new Units(own.spec, spec.units),
        }),
    );
  }

  /** A design whose goals can be computed has them shown, even if another output fails. */
  private results(options: RunOptions): Results {
    const whole = attempt(() => this.evaluator.evaluate(options));
    const hasGoals =
      whole instanceof RunError &&
      ['condition', 'not-finite'].includes(whole.kind) &&
      this.evaluator.results.includes('objective');
    const evaluation = hasGoals ? attempt(() => this.evaluator.evaluate({ ...options, only: GOALS })) : whole;
    if (evaluation instanceof RunError) return failed(evaluation);
    const { objective, outputs, stats } = evaluation.result;
    const constraints = this.evaluator.constraints.map(({ name, relation, left, right }) => ({
      name,
      relation,
      unit: this.units.ofConstraint(name),
      value: evaluation.value(left),
      limit: evaluation.value(right),
    }));
    return { objective, outputs, stats, constraints };
  }

  /** A case that nothing reads may be unable to run, for instance for lack of a duration. It is left out. */
  private eachCase(record: (recorder: CaseRecorder) => Run | undefined): Run[] {
    return this.cases().flatMap((recorder) => {
      try {
        return record(recorder) ?? [];
      } catch (error) {
        if (error instanceof InputError && this.runCount > 1) return [];
        throw error;
      }
    });
  }

  private recordRuns(options: RunOptions, samples: number, blamed?: RunError): Results & { runs: Run[] } {
    const results = this.results(options);
    // If a run fails, it marks its own faults. `blamed` is for a failure that no plain run repeats, as of a gradient.
    const unmet = results.failure ? undefined : blamed;
    return {
      ...results,
      runs: this.eachCase((each) => each.run(options, samples, results.constraints, unmet)),
    };
  }

  private recordAssembly(options: RunOptions): Results & { runs: Run[] } {
    const { failure } = startOf(this.evaluator, options);
    return {
      ...(failure ? failed(failure) : NO_RESULTS),
      runs: this.eachCase((each) => each.assembly(options)),
    };
  }

  private recordModes(options: RunOptions): Results & { runs: Run[] } {
    const [written] = this.cases();
    const found = attempt(() => this.problem.modes(options));
    if (found instanceof RunError || found.modes.length === 0) {
      const still = written.assembly(options, found instanceof RunError ? found.elements : []);
      return { ...(found instanceof RunError ? failed(found) : NO_RESULTS), runs: still ? [still] : [] };
    }
    const start = startOf(this.evaluator, options);
    const poses = Object.fromEntries(Object.entries(found.equilibrium).map(([name, pose]) => [name, [pose]]));
    const still = written.scene(options, start, { t: [0], poses, signals: {}, events: [] }, {});
    const modes = found.modes.slice(0, MOST_RUNS);
    const runs = modes.map((mode, i): Run => {
      const motion = modeMotion(mode, found.equilibrium, start.state as CheckResult);
      const scene = { ...written.scene(options, start, motion, { repeats: true }), traces: [], targets: [] };
      const numbers = `Frequency ${formatNumber(mode.frequency, 5)}, damping ratio ${formatNumber(mode.dampingRatio, 3)}.`;
      return {
        ...bareRun(`Mode ${i + 1}`, scene),
        backdrop: { label: 'equilibrium', scene: { ...still, traces: [] } },
        caption: `${numbers} The size of the motion is chosen for the eye.`,
      };
    });
    const outputs = Object.fromEntries(modes.map(({ frequency }, i) => [`frequency ${i + 1}`, frequency]));
    return { ...NO_RESULTS, outputs, runs };
  }
}
