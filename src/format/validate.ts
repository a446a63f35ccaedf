/** Checks the structure of a definition and gives its clean form. Expressions are not evaluated here. */
import type { Diagnostic, Path } from '../errors.js';
import type { UserFunction } from '../expr/user-function.js';
import { formatCount, LIMITS } from '../limits.js';
import { readBody, readGround } from './bodies.js';
import { readCase } from './cases.js';
import { Checker, describeValue, isMapping, type Mapping } from './checker.js';
import { readContact, readDriver, readForce, readGuess, readJoint, readState } from './elements.js';
import { readCurve, type AddParameters } from './curves.js';
import { displayDoubts, readDisplay } from './display.js';
import { Namespace, RESERVED_NAMES } from './names.js';
import { checkPeriodic } from './periodic.js';
import * as schema from './schema.js';
import { sourceOf } from './source.js';
import type { AnalysisSpec, ParameterSpec, Quantity, Spec } from './spec.js';
import { readData } from './table.js';
import { comparison, quantityOrVector } from './values.js';

export interface Validation {
  /** Without the parts that have mistakes. */
  spec: Spec;
  errors: Diagnostic[];
  warnings: Diagnostic[];
}

const SECTIONS = [
  ...['parameters', 'ground', 'bodies', 'joints', 'drivers', 'forces', 'contacts', 'states'],
  ...['initial', 'guess', 'data', 'analysis', 'curves', 'cases', 'outputs', 'constraints', 'functions'],
  ...['units', 'plots'],
];

/** Never gives up: what is wrong is reported and left out, and the rest is still checked. */
export function validate(definition: unknown): Validation {
  const checker = new Checker();
  if (!isMapping(definition)) {
    const remedy =
      definition instanceof Promise
        ? 'Put "await" before readProblem.'
        : 'A problem is a mapping with keys such as "bodies" and "joints"; readProblem loads one from a file.';
    checker.fail([], `Expected a problem, but found ${describeValue(definition)}.`, remedy);
  }
  const spec = readSpec(checker, isMapping(definition) ? definition : {});
  const { errors: reading = [], warnings = [] } = sourceOf(definition) ?? {};
  // Where the reader has named a mistake, what it left behind needs no second message.
  const named = new Set(reading.flatMap(({ path, line }) => [`${path}`, `${path}:${line}`]));
  const errors = checker.errors.filter(({ path, line }) => !named.has(line ? `${path}:${line}` : `${path}`));
  return { spec, errors: [...reading, ...errors], warnings: [...warnings, ...displayDoubts(spec)] };
}

function readSpec(checker: Checker, given: Mapping): Spec {
  const { format, name, gravity, minimize, maximize } =
    checker.fields(schema.problem, given, [], SECTIONS) ?? {};
  checkFormat(checker, format);
  const objective = readObjective(checker, minimize, maximize);
  const reserved = new Map(RESERVED_NAMES);
  if (objective?.value === 'objective') reserved.delete('objective');
  const shared = new Namespace(checker, reserved);
  const section = <T>(
    key: string,
    read: (entry: unknown, path: Path, name: string) => T | undefined,
    names = shared,
  ): Map<string, T> =>
    names.section(given[key], [key], read, key === 'bodies' ? LIMITS.bodies : LIMITS.entries);
  const readValue = (entry: unknown, path: Path): ParameterSpec['value'] | undefined =>
    checker.value(quantityOrVector, entry, path);

  const parameters = section('parameters', (entry, path) => readParameter(checker, entry, path));
  const addParameters: AddParameters = (entries, path) => {
    const added = shared.section(entries, path, (entry) => readParameter(checker, entry, path));
    for (const [name, parameter] of added) parameters.set(name, parameter);
    return added;
  };
  const curves = section('curves', (entry, path) => readCurve(checker, entry, path, addParameters));
  const ground = readGround(checker, given.ground);
  const bodies = section('bodies', (entry, path, body) => readBody(checker, entry, path, body));
  const joints = section('joints', (entry, path) =>
    readJoint(checker, { parameters, ground, bodies }, entry, path),
  );
  const tables = sourceOf(given)?.tables;
  const spec: Omit<Spec, 'units' | 'plots'> = {
    name: name?.toString(),
    gravity,
    parameters,
    ground,
    bodies,
    joints,
    drivers: section('drivers', (entry, path) => readDriver(checker, entry, path)),
    forces: section('forces', (entry, path) => readForce(checker, { ground, bodies, joints }, entry, path)),
    contacts: section('contacts', (entry, path) => readContact(checker, entry, path)),
    states: section('states', (entry, path) => readState(checker, entry, path)),
    initial: section('initial', readValue, new Namespace(checker)),
    guess: section(
      'guess',
      (entry, path, point) => readGuess(checker, { ground, bodies }, point, entry, path),
      new Namespace(checker),
    ),
    curves,
    data: section('data', (entry, path, table) => readData(checker, entry, path, tables?.get(table))),
    analysis: readAnalysis(checker, given.analysis),
    outputs: section('outputs', readValue),
    objective,
    constraints: section(
      'constraints',
      (entry, path) => checker.value(comparison, entry, path),
      new Namespace(checker),
    ),
    cases: section('cases', (entry, path) => readCase(checker, { given, parameters }, entry, path)),
    functions: section('functions', (entry, path) => readFunction(checker, entry, path)),
    broken: checker.broken,
    leftOver: checker.leftOver,
  };
  checkPeriodic(checker, spec);
  return { ...spec, ...readDisplay(checker, given, spec) };
}

function checkFormat(checker: Checker, format: number = schema.FORMAT_VERSION): void {
  if (format > schema.FORMAT_VERSION) {
    const cause = `Format ${format} is newer than format ${schema.FORMAT_VERSION}, which this linkgrad reads.`;
    checker.fail(['format'], cause, 'Update linkgrad.');
  } else if (format < 1)
    checker.fail(['format'], `There is no format ${format}.`, 'Write 1, or leave it out.');
}

function readObjective(checker: Checker, minimize?: Quantity, maximize?: Quantity): Spec['objective'] {
  if (minimize === undefined)
    return maximize === undefined ? undefined : { key: 'maximize', value: maximize };
  if (maximize !== undefined) {
    const remedy = 'Keep one, and make the other a constraint or a weighted term of it.';
    checker.fail(['maximize'], 'The problem has both "minimize" and "maximize".', remedy);
  }
  return { key: 'minimize', value: minimize };
}

function readParameter(checker: Checker, entry: unknown, path: Path): ParameterSpec | undefined {
  if (!isMapping(entry)) {
    const value = checker.value(quantityOrVector, entry, path);
    return value === undefined ? undefined : { value, design: false };
  }
  const textOf = (bound: unknown): string => (typeof bound === 'object' ? '' : String(bound));
  const finite = {
    ...entry,
    min: /^[-−](inf|infinity|∞)$/i.test(textOf(entry.min)) ? null : entry.min,
    max: /^\+?(inf|infinity|∞)$/i.test(textOf(entry.max)) ? null : entry.max,
  };
  const { value, min, max, sigma, plusMinus } = checker.fields(schema.parameter, finite, path) ?? {};
  if (sigma !== undefined && plusMinus !== undefined) {
    checker.fail(
      [...path, 'plusMinus'],
      'The parameter has both "sigma" and "plusMinus".',
      'Remove one of them.',
    );
  }
  if (value === undefined) return undefined;
  return {
    value,
    design: schema.isDesignVariable(entry),
    min: min ?? undefined,
    max: max ?? undefined,
    sigma,
    plusMinus,
  };
}

function readAnalysis(checker: Checker, value: unknown): AnalysisSpec {
  const fields = checker.fields(schema.analysis, value, ['analysis'], ['penalty']);
  const given = isMapping(value) ? value.penalty : undefined;
  const penalty = checker.fields(schema.analysis.shape.penalty.def.innerType, given, ['analysis', 'penalty']);
  if (Number(fields?.maxSteps) > LIMITS.steps) {
    const cause = `The limit is ${formatCount(LIMITS.steps)} steps.`;
    checker.fail(['analysis', 'maxSteps'], cause, 'Ask for fewer, or shorten the run.');
  }
  return {
    type: 'dynamics',
    tolerance: 1e-8,
    integrator: 'auto',
    formulation: 'lagrange',
    coordinates: 'auto',
    ...fields,
    penalty: penalty ?? {},
  };
}

function readFunction(checker: Checker, entry: unknown, path: Path): UserFunction | undefined {
  const numeric =
    isMapping(entry) && typeof entry.value === 'function' && typeof entry.partials === 'function';
  if (numeric || typeof entry === 'function') return entry as UserFunction;
  if (isMapping(entry) && 'position' in entry) return readMotion(checker, entry, path);
  return checker.fail(
    path,
    `Expected a function, but found ${describeValue(entry)}.`,
    'From code, give a function of formulas, { value, partials } or { position, velocity, acceleration }. A file cannot define functions.',
  );
}

function readMotion(checker: Checker, entry: Mapping, path: Path): UserFunction | undefined {
  const given = ['jerk', 'partials'].filter((key) => entry[key] !== undefined);
  const wrong = ['position', 'velocity', 'acceleration', ...given].find(
    (key) => typeof entry[key] !== 'function',
  );
  if (wrong === undefined) return entry as unknown as UserFunction;
  const cause = `Expected a function, but found ${describeValue(entry[wrong])}.`;
  return checker.fail(
    [...path, wrong],
    cause,
    'A motion has the functions position, velocity and acceleration.',
  );
}
