/** Builds the symbolic model of a problem, or lists all its mistakes. */
import { InputError, type Diagnostic } from '../errors.js';
import { dependsOn, postorder, type Scalar } from '../expr/graph.js';
import { sub } from '../expr/scalar.js';
import { analysisOf } from './analysis.js';
import { isCurve, type Curve } from './names/curve.js';
import { isFlat } from './coordinates/flatness.js';
import { readInitial, type InitialConditions } from './initial.js';
import type { LayoutOptions } from './coordinates/layout.js';
import { Mechanism } from './mechanism.js';
import { Names } from './names/names.js';
import type { Freed, Parameters } from './names/parameters.js';
import { ANYTHING, brokenRequirements, type Reader } from './names/reader.js';
import { Reducers } from './objective/reducers.js';
import type { IsVectorInCase } from './objective/operands.js';
import { readResults, type Results, type Selection } from './objective/results.js';
import { Vibrations } from './objective/vibrations.js';
import type { Spec } from '../format/spec.js';
import { readSettings, TIME_OPTIONS, type AnalysisSettings, type GivenTimes } from './settings.js';
import { findSwitching, followedIn, type Switching } from './switching.js';
import { CONSTANT } from './tags.js';

/** What is fixed when a model is built. */
export interface Variant {
  freed: Freed;
  formulation: 'lagrange' | 'penalty';
  coordinates: 'auto' | 'spatial';
  /** The results to compute; all by default. */
  selection?: Selection;
  isVectorInCase: IsVectorInCase;
  /** Each that is present becomes free, with this as its own value. */
  times: GivenTimes;
}

export interface Model {
  spec: Spec;
  variant: Variant;
  names: Names;
  reader: Reader;
  parameters: Parameters;
  settings: AnalysisSettings;
  mechanism: Mechanism;
  initial: InitialConditions;
  reducers: Reducers;
  vibrations: Vibrations;
  results: Results;
  /** The data curves that the motion or a reducer follows. */
  curves: Curve[];
  switching: Switching;
}

const RESULT_SECTIONS = new Set<unknown>([
  'outputs',
  'minimize',
  'maximize',
  'constraints',
  'plots',
  'units',
]);

function curvesIn(values: readonly Scalar[]): Curve[] {
  const curves = postorder(values).flatMap(({ op }) => (isCurve(op) ? [op] : []));
  return [...new Map(curves.map((curve) => [curve.name, curve])).values()];
}

function requireCoverage(
  reader: Reader,
  { name, times, from, to }: Curve,
  { start, duration }: AnalysisSettings,
): void {
  const cause = `The data ${name} goes from t = ${times[0]} to ${times.at(-1)}, which does not cover the run.`;
  const remedy = 'Extend the data from 0 to analysis.duration, or shorten the run.';
  for (const margin of [sub(start, from), sub(to, duration)]) {
    reader.requireNonNegative(margin, ['data', name.split('.')[0]], cause, remedy);
  }
}

function readModel(spec: Spec, variant: Variant, layout: LayoutOptions): Model {
  const names = new Names(spec, variant);
  const { reader, parameters } = names;
  const [start, end] = (['start', 'end'] as const).map((key) => {
    const time = variant.times[key];
    return time === undefined ? undefined : parameters.addOption(TIME_OPTIONS[key], time);
  });
  parameters.read();
  names.curves.readAll();
  const settings = readSettings(reader, spec.analysis, { start, end });
  const mechanism = (names.mechanism = new Mechanism(
    spec,
    names.switches,
    reader,
    parameters.nominal,
    layout,
  ));
  const reducers = (names.reducers = new Reducers(spec, names.switches, reader, names.data, settings));
  const vibrations = new Vibrations(spec, reader, parameters.nominal, mechanism.excitations, (name) =>
    reducers.vibration(name),
  );
  names.vibrations = vibrations;
  // A reaction in a tree takes in all rows and loads, so they come before the results that read it.
  if (layout.loaded) mechanism.complete();
  const results = readResults(spec, names, reducers, variant.selection);
  if (!layout.loaded) mechanism.complete();
  reducers.readUntil();
  const initial = readInitial(reader, spec, mechanism.coordinates);
  for (const { path, value } of spec.leftOver) reader.any(path, value, ANYTHING);

  const followed = [...followedIn(reader, reducers), ...mechanism.frictionLaws.map(({ effort }) => effort)];
  const curves = spec.data.size > 0 ? curvesIn(followed) : [];
  for (const curve of curves) requireCoverage(reader, curve, settings);
  const constraints = mechanism.coordinates.constraints.flat().map(({ value }) => value);
  return {
    spec,
    variant,
    names,
    reader,
    parameters,
    settings,
    mechanism,
    initial,
    reducers,
    vibrations,
    results,
    curves,
    switching: findSwitching(names.switches, followed, constraints),
  };
}

/** The first field of parameters alone that is not a finite number. Later ones are left out, as they may only inherit it. */
function notFinite({ reader, parameters }: Model): Diagnostic[] {
  for (const { path, value } of reader.fields) {
    if (RESULT_SECTIONS.has(path[0]) || dependsOn(value, ~CONSTANT)) continue;
    const number = parameters.nominal(value);
    const isBound = path[0] === 'parameters' && (path[2] === 'min' || path[2] === 'max');
    if (isBound ? !Number.isNaN(number) : Number.isFinite(number)) continue;
    const remedy = 'Look for a division by zero, or the root or logarithm of a negative number.';
    return [{ path, cause: `This comes to ${number}.`, remedy }];
  }
  return [];
}

function beyondPenalty({ mechanism }: Model): Diagnostic[] {
  if (!mechanism.hasEvents && !mechanism.isNonholonomic) return [];
  const cause =
    'The penalty formulation has no contacts, limits, friction, "until" or equations on velocities.';
  return [{ path: ['analysis', 'formulation'], cause, remedy: 'Use the formulation lagrange.' }];
}

/** `earlier` holds the mistakes found in the problem's structure. They are reported along with those found here. */
export function buildModel(spec: Spec, variant: Variant, earlier: readonly Diagnostic[] = []): Model {
  // The penalty formulation softens every joint, so none may be built into the coordinates.
  const isSoft = variant.formulation === 'penalty' && analysisOf(spec).hasInertia;
  const kind = variant.coordinates === 'spatial' ? 'spatial' : isSoft ? 'planar' : 'joints';
  let model = readModel(spec, variant, { kind });
  const found = [...earlier, ...model.reader.errors];
  const broken = brokenRequirements(model.reader.requirements, model.parameters.nominal);
  const errors = [
    ...found,
    ...broken,
    ...(isSoft ? beyondPenalty(model) : []),
    ...(found.length > 0 ? [] : notFinite(model)),
  ];
  if (errors.length > 0) throw new InputError(errors);

  // Which reactions are read, and whether loads leave the plane, shows only once all expressions have been read.
  const { loaded } = model.mechanism;
  const loadsLeavePlane = (): boolean => !isFlat(spec, model.names, model.mechanism);
  if (kind === 'planar' && loadsLeavePlane()) model = readModel(spec, variant, { kind: 'spatial' });
  // Likewise a body that a joint lets go keeps to the plane only if its loads do.
  if (kind === 'joints' && (loaded.size > 0 || (model.mechanism.releases.size > 0 && loadsLeavePlane()))) {
    model = readModel(spec, variant, { kind, loaded, loadsLeavePlane: loadsLeavePlane() });
  }
  return model;
}
