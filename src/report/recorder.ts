/** Runs designs of one problem and keeps what a report shows of them. The page's worker uses it too. */
import { compileEvaluator } from '../problem/compile-evaluator.js';
import { createProblem, type Problem } from '../problem/compile.js';
import type { Evaluator } from '../problem/evaluator.js';
import type { ConstraintReport } from '../problem/search/types.js';
import type {
  CheckResult,
  Parameter,
  ParameterValues,
  RunOptions,
  Series,
  SimulateResult,
} from '../problem/types.js';
import type { ProblemDefinition, Spec } from '../format/index.js';
import { buildScene, everyNth } from './scene/build.js';
import type { Scene } from './scene/scene.js';

export interface Signal {
  name: string;
  /** One for each time of the scene. */
  values: number[];
  measured: { column: string; t: number[]; values: number[] }[];
}

/** One design's run, as plain data. */
export interface Recording extends Pick<SimulateResult, 'objective' | 'outputs' | 'stats'> {
  constraints: ({ name: string } & Pick<ConstraintReport, 'relation' | 'value' | 'limit'>)[];
  signals: Signal[];
  scene: Scene;
}

const MOST_MEASURED_POINTS = 3000;
/** Bounds the size of the page for a mechanism of many bodies. */
const MOST_POSES = 20_000;

function listSignals({ signals, reduced, measured }: Series): Signal[] {
  const isFlat = ([name, values]: [string, number[]]): boolean =>
    name.endsWith('.z') &&
    `${name.slice(0, -2)}.x` in { ...signals, ...reduced } &&
    values.every((z) => z === 0);
  return Object.entries({ ...signals, ...reduced })
    .filter((entry) => !isFlat(entry))
    .map(([name, values]) => ({
      name,
      values,
      measured: measured
        .filter(({ signal }) => signal === name)
        .map(({ column, t, values: rows }) => ({
          column,
          t: everyNth(t, MOST_MEASURED_POINTS),
          values: everyNth(rows, MOST_MEASURED_POINTS),
        })),
    }));
}

/** A `design` gives values to parameters, over those in the options. */
export class Recorder {
  readonly evaluator: Evaluator;
  readonly spec: Spec;
  private readonly problem: Problem;

  constructor(
    definition: ProblemDefinition,
    private readonly options: RunOptions,
  ) {
    const evaluator = compileEvaluator(definition);
    this.evaluator = evaluator;
    this.problem = createProblem(evaluator);
    this.spec = evaluator.spec;
  }

  optionsFor(design: ParameterValues): RunOptions {
    return { ...this.options, parameters: { ...this.options.parameters, ...design } };
  }

  variables(design: ParameterValues): Parameter[] {
    return this.evaluator.parameters(this.optionsFor(design).parameters).filter((each) => each.design);
  }

  assemble(design: ParameterValues): CheckResult {
    return this.problem.check(this.optionsFor(design));
  }

  simulate(design: ParameterValues, samples?: number): SimulateResult {
    return this.problem.simulate({ ...this.optionsFor(design), samples });
  }

  /** Enough instants to follow a run of so many steps. */
  samplesFor(steps: number): number {
    const most = Math.max(60, Math.min(2000, Math.floor(MOST_POSES / this.spec.bodies.size)));
    return Math.min(most, Math.max(400, 4 * steps)) + 1;
  }

  record(design: ParameterValues, samples: number): Recording {
    const options = this.optionsFor(design);
    const evaluation = this.evaluator.evaluate({ ...options, samples });
    const { objective, outputs, stats, series } = evaluation.result;
    const constraints = this.evaluator.constraints.map(({ name, relation, left, right }) => ({
      name,
      relation,
      value: evaluation.value(left),
      limit: evaluation.value(right),
    }));
    const scene = buildScene(this.spec, this.assemble(design), series, (expression) =>
      this.evaluator.constant(expression, options.parameters),
    );
    return { objective, outputs, stats, constraints, signals: listSignals(series), scene };
  }

  /** The objective's gradient by the design variables. `odex` has no adjoint. */
  gradient(design: ParameterValues): ParameterValues {
    const method =
      (this.options.integrator ?? this.spec.analysis.integrator) === 'odex' ? 'tangent' : undefined;
    return this.problem.gradient({ ...this.optionsFor(design), method }).gradients.objective;
  }
}
