/** The variables of a search, read from a problem and checked options. */
import { inputError } from '../../errors.js';
import { checkWhole, formatCount, LIMITS } from '../../limits.js';
import { GOALS, OBJECTIVE } from '../../model/objective/results.js';
import { checkLimits } from '../../optimize/arguments.js';
import type { Box, Vector } from '../../optimize/vectors.js';
import { quote, suggest } from '../../suggest.js';
import type { EvaluationRequest, Evaluator } from '../evaluator.js';
import { runOptionsOf } from './trial-runs.js';
import type { Parameter, ParameterValues, RunOptions } from '../types.js';
import type { OptimizeOptions } from './types.js';

export class DesignSpace {
  /** The options of a search's runs, which compute only the objective and the constraints. */
  readonly runOptions: RunOptions & Pick<EvaluationRequest, 'only'>;
  /** The design variables that are neither held nor between equal bounds. */
  readonly variables: Parameter[];
  readonly names: string[];
  readonly box: Box;
  /** The problem's own design. */
  readonly given: Vector;
  /** A search minimizes the objective times this. */
  readonly sense: 1 | -1;
  private readonly designValues: ParameterValues;

  constructor(evaluator: Evaluator, options: OptimizeOptions) {
    checkLimits(options);
    checkStarts(options.starts);
    checkWhole(options.seed ?? 0, 0, ['seed']);
    checkObjective(evaluator);
    const design = evaluator.parameters(options.parameters).filter((parameter) => parameter.design);
    const fixed = options.fixed ?? [];
    checkDesign(design, fixed);

    this.sense = evaluator.sense;
    this.runOptions = { ...runOptionsOf(options), only: GOALS };
    this.designValues = Object.fromEntries(design.map(({ name, value }) => [name, value]));
    this.variables = design.filter(({ name, min, max }) => min < max && !fixed.includes(name));
    this.names = this.variables.map(({ name }) => name);
    this.given = Float64Array.from(this.variables, ({ value }) => value);
    this.box = {
      lower: Float64Array.from(this.variables, ({ min }) => min),
      upper: Float64Array.from(this.variables, ({ max }) => max),
    };
  }

  /** One number for each variable, by name. */
  named(values: Vector): ParameterValues {
    return Object.fromEntries(this.names.map((name, i) => [name, values[i]]));
  }

  /** All design variables, the held ones too. */
  design(x: Vector): ParameterValues {
    return { ...this.designValues, ...this.named(x) };
  }

  /** The parameter values that make the design x. */
  overrides(x: Vector): ParameterValues {
    return { ...this.runOptions.parameters, ...this.design(x) };
  }

  vector(values: ParameterValues): Vector {
    return Float64Array.from(this.names, (name) => values[name]);
  }
}

function checkObjective({ results }: Evaluator): void {
  if (results.includes(OBJECTIVE)) return;
  const remedy = 'Add "minimize" or "maximize". With minimize: 0, a search only meets the constraints.';
  throw inputError(['minimize'], 'The problem has no objective.', remedy);
}

function checkStarts(starts = 1): void {
  checkWhole(starts, 1, ['starts']);
  if (starts <= LIMITS.starts) return;
  const cause = `${formatCount(starts)} starts pass the limit of ${formatCount(LIMITS.starts)}.`;
  throw inputError(['starts'], cause, 'Ask for fewer, and repeat the search with other seeds.');
}

function checkDesign(design: readonly Parameter[], fixed: readonly string[]): void {
  if (design.length === 0) {
    const remedy = 'Write a parameter as { value, min, max } to let the search change it.';
    throw inputError(['parameters'], 'The problem has no design variables.', remedy);
  }
  const names = design.map(({ name }) => name);
  const unknown = fixed.find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw inputError(['fixed'], `${quote(unknown)} is not a design variable.`, suggest(unknown, names));
  }
  for (const { name, value, min, max } of design) {
    if (fixed.includes(name) || (value >= min && value <= max)) continue;
    const cause = `The search would start at ${value}, outside the bounds ${min} to ${max}.`;
    throw inputError(
      ['parameters', name],
      cause,
      'Start within them, widen them, or hold the variable fixed.',
    );
  }
}
