/** `units` and `plots`: how results are shown. Neither changes a run. */
import type { Diagnostic, Path } from '../errors.js';
import { isName } from '../expr/lex.js';
import { formatCount } from '../limits.js';
import { quote } from '../suggest.js';
import { type Checker, describeValue, type Mapping } from './checker.js';
import { Namespace } from './names.js';
import * as schema from './schema.js';
import type { PlacedExpression, PlotSpec, Spec } from './spec.js';
import { factorOf } from './unit-factor.js';
import * as values from './values.js';

const MOST_PLOTS = 60;

type Named = Pick<Spec, 'parameters' | 'outputs' | 'curves' | 'states' | 'constraints' | 'cases'>;

function readPlot(checker: Checker, entry: unknown, path: Path): PlotSpec[] {
  const { x = 't', y, title } = checker.fields(schema.plot, entry, path) ?? {};
  if (y === undefined) return [];
  const placed = (text: string | number, ...keys: Path): PlacedExpression => ({
    text: String(text).normalize('NFC'),
    path: [...path, ...keys],
  });
  const curves = Array.isArray(y) ? y.map((text, i) => placed(text, 'y', i)) : [placed(y, 'y')];
  return [{ title: title?.toString(), x: placed(x, 'x'), y: curves }];
}

function readPlots(checker: Checker, given: unknown): PlotSpec[] {
  if (given === undefined || given === null) return [];
  if (!Array.isArray(given)) {
    const cause = `Expected a list of plots, but found ${describeValue(given)}.`;
    checker.fail(['plots'], cause, 'Write plots: [{ x: travel, y: [camber, target] }].');
    return [];
  }
  if (given.length > MOST_PLOTS) {
    const cause = `There are ${formatCount(given.length)} plots, and the limit is ${MOST_PLOTS}.`;
    checker.fail(['plots'], cause, 'Put several signals in one plot, or remove some.');
  }
  return given.slice(0, MOST_PLOTS).flatMap((entry, i) => readPlot(checker, entry, ['plots', i]));
}

/** A key that is no plain name is an expression, such as `shaft.angle`, which the model checks. */
function readUnits(checker: Checker, given: unknown, named: Named): Spec['units'] {
  const { parameters, outputs, curves, states, constraints, cases } = named;
  const ofCases = [...cases.values()].flatMap((changes) => [
    changes.get('outputs'),
    changes.get('parameters'),
  ]);
  const sections = [parameters, outputs, curves, states, constraints, ...ofCases];
  const names = new Set([
    ...sections.flatMap((section) => [...(section?.keys() ?? [])]),
    ...['objective', 't', 'kineticEnergy', 'potentialEnergy'],
  ]);
  return new Namespace(checker).section(given, ['units'], (entry, path, name) => {
    if (isName(name) && !names.has(name) && !checker.broken.has(name))
      return checker.unknown(path, `There is no parameter or output ${quote(name)}.`, name, names);
    return checker.value(values.unit, entry, path)?.toString().trim();
  });
}

export function readDisplay(checker: Checker, given: Mapping, named: Named): Pick<Spec, 'units' | 'plots'> {
  return { units: readUnits(checker, given.units, named), plots: readPlots(checker, given.plots) };
}

/** An output that converts itself to degrees would be converted twice. */
export function displayDoubts({ units, outputs }: Spec): Diagnostic[] {
  return [...units]
    .filter(
      ([name, unit]) =>
        factorOf(unit) !== 1 && /(\/ *deg|180 *\/ *(pi|π)) *$/.test(String(outputs.get(name))),
    )
    .map(([name, unit]) => ({
      path: ['units', name],
      cause: `"${name}" seems to be in degrees already, and the unit ${unit} converts it from radians again.`,
      remedy: 'Leave the output in radians, or remove its unit.',
    }));
}

/** The expressions under `plots` and `units` that the rest of the problem does not vouch for. */
export function displayedExpressions({ plots, units, outputs, constraints }: Spec): PlacedExpression[] {
  const keys = [...units.keys()].filter((key) => !isName(key) && !constraints.has(key));
  return [
    ...plots.flatMap(({ x, y }) => [x, ...y]).filter(({ text }) => text !== 't' && !outputs.has(text)),
    ...keys.map((text) => ({ text, path: ['units', text] })),
  ];
}
