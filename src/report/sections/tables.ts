/** The results, constraints and parameters of a design, as tables. */
import type { OptimizeResult } from '../../problem/search/types.js';
import type { CheckResult, Parameter, ParameterValues, SimulateResult } from '../../problem/types.js';
import { bodyColor } from '../drawing/look.js';
import { formatNumber, formatValue, inUnit, RELATIONS, withUnit } from '../format.js';
import { card, note, table, wideCard } from '../layout.js';
import { tag, type Content } from '../markup.js';
import { holds, type Recording } from '../record/recording.js';
import { FAINT } from '../svg.js';
import type { Units } from '../units.js';

type Results = Pick<SimulateResult, 'objective' | 'outputs'>;

export function resultsCard(results: Results, units: Units, start?: Results): Content {
  const designs = (start ? [start, results] : [results]).map(
    ({ objective, outputs }) => new Map(Object.entries({ objective, ...outputs })),
  );
  const names = [...designs[designs.length - 1]]
    .filter(([, value]) => value !== undefined)
    .map(([name]) => name);
  const rows = names.map((name) => [
    units.heading(name),
    ...designs.map((design) => formatValue(units.value(name, design.get(name) ?? NaN))),
  ]);
  return (
    Object.keys(results.outputs).length > 0 &&
    card('Results', table(start ? ['Name', 'Start', 'End'] : ['Name', 'Value'], rows))
  );
}

export function comparisonText(
  { value, relation, limit, unit }: Recording['constraints'][number],
  digits: number,
): string {
  const [left, right] = [value, limit].map((side) => formatNumber(inUnit(side, unit), digits));
  return `${left} ${RELATIONS[relation]} ${right}`;
}

export function constraintsCard(
  { constraints }: Recording,
  units: Units,
  searched?: OptimizeResult['constraints'],
): Content {
  if (constraints.length === 0) return undefined;
  const rows = constraints.map((constraint) => {
    const report = searched?.[constraint.name];
    const isMet = report?.satisfied ?? holds(constraint);
    const state = tag(
      'span',
      { class: isMet ? 'good' : 'bad' },
      !isMet ? 'broken' : report?.active ? 'active' : 'met',
    );
    const comparison = comparisonText({ ...constraint, ...report }, 5);
    return [
      withUnit(constraint.name, constraint.unit),
      comparison,
      state,
      ...(report ? [formatNumber(report.multiplier, 3)] : []),
    ];
  });
  return (searched ? wideCard : card)(
    'Constraints',
    table(['Name', 'Value and limit', 'State', ...(searched ? ['Multiplier'] : [])], rows),
    searched &&
      note(
        `A multiplier is the improvement of the objective for each unit by which its limit is relaxed. ${units.derivativeNote() ?? ''}`,
      ),
  );
}

/** The range of a variable as a line, with a ring at its start and a dot at its value. */
function track({ value, min, max }: Parameter, start: number | undefined): Content {
  const [least, most] = [Math.min(value, start ?? value), Math.max(value, start ?? value)];
  const slack = most - least || Math.abs(value) || 1;
  const low = Number.isFinite(min) ? Math.min(min, least) : least - slack;
  const high = Number.isFinite(max) ? Math.max(max, most) : most + slack;
  const x = (each: number): string => `${(3 + (94 * (each - low)) / (high - low || 1)).toFixed(1)}%`;
  const line = (from: number, to: number, y1: number, y2: number, color: string, width: number): Content =>
    tag('line', { x1: x(from), x2: x(to), y1, y2, stroke: color, 'stroke-width': width });
  return tag(
    'svg',
    { class: 'track', height: 14, 'aria-hidden': 'true' },
    line(low, high, 7, 7, '#cfd6dd', 2),
    [min, max].map((bound) => Number.isFinite(bound) && line(bound, bound, 2, 12, FAINT, 1.5)),
    start !== undefined && [
      line(start, value, 7, 7, bodyColor(1), 2),
      tag('circle', { cx: x(start), cy: 7, r: 3.5, fill: '#fff', stroke: FAINT, 'stroke-width': 1.5 }),
    ],
    tag('circle', { cx: x(value), cy: 7, r: 4.5, fill: bodyColor(1) }),
  );
}

export function variablesCard(
  variables: readonly Parameter[],
  units: Units,
  start?: ParameterValues,
): Content {
  if (variables.length === 0) return undefined;
  const rows = variables.map((variable) => {
    const { name, value, min, max } = variable;
    const bound = (limit: number): Content =>
      tag(
        'span',
        { class: value === limit ? 'warning reached' : 'note' },
        formatNumber(units.value(name, limit), 4),
      );
    const range = tag('div', { class: 'range' }, bound(min), track(variable, start?.[name]), bound(max));
    const first = start ? [start[name] ?? value] : [];
    return [...units.row(name, ...first), tag('b', {}, formatNumber(units.value(name, value))), range];
  });
  const header = ['Name', ...(start ? ['Start', 'End'] : ['Value']), 'Within its bounds'];
  return wideCard('Design variables', table(header, rows));
}

export function fixedParametersCard(parameters: readonly Parameter[], units: Units): Content {
  const rows = parameters.filter(({ design }) => !design).map(({ name, value }) => units.row(name, value));
  return rows.length > 0 && card('Fixed and derived parameters', table(['Name', 'Value'], rows));
}

export function jointsCard({ joints }: CheckResult): Content {
  const shown = (value: number | undefined, unit: string): string =>
    value === undefined ? '' : formatNumber(inUnit(Math.abs(value) < 1e-12 ? 0 : value, unit), 5);
  const rows = Object.entries(joints).map(([name, { type, angle, travel }]) => [
    name,
    type,
    shown(angle, 'deg'),
    shown(travel, ''),
  ]);
  return rows.length > 0 && card('Joints at t = 0', table(['Name', 'Type', 'Angle (deg)', 'Travel'], rows));
}
