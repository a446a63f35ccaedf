/** The results, constraints and parameters of a design, as tables. */
import type { OptimizeResult } from '../../problem/search/types.js';
import type { Parameter, ParameterValues, SimulateResult } from '../../problem/types.js';
import { bodyColor } from '../drawing/look.js';
import { formatNumber, formatValue } from '../format.js';
import { card, note, table, wideCard } from '../layout.js';
import { tag, type Content } from '../markup.js';
import type { Recording } from '../recorder.js';
import { FAINT } from '../svg.js';

type Results = Pick<SimulateResult, 'objective' | 'outputs'>;

export const RELATIONS = { '<=': '≤', '>=': '≥', '==': '=' };

export function resultsCard(results: Results, start?: Results): Content {
  const designs = (start ? [start, results] : [results]).map(
    ({ objective, outputs }) => new Map(Object.entries({ objective, ...outputs })),
  );
  const names = [...designs[0]].filter(([, value]) => value !== undefined).map(([name]) => name);
  const rows = names.map((name) => [name, ...designs.map((design) => formatValue(design.get(name) ?? NaN))]);
  return (
    Object.keys(results.outputs).length > 0 &&
    card('Results', table(start ? ['Name', 'Start', 'End'] : ['Name', 'Value'], rows))
  );
}

/** Whether it holds to the digits that a search works to. */
export function holds({ relation, value, limit }: Recording['constraints'][number]): boolean {
  const excess = { '<=': value - limit, '>=': limit - value, '==': Math.abs(value - limit) }[relation];
  return (
    excess <= 1e-6 * (Math.max(Math.abs(value), Math.abs(limit)) || 1) || (limit === 0 && excess <= 1e-6)
  );
}

export function constraintsCard(
  { constraints }: Recording,
  searched?: OptimizeResult['constraints'],
): Content {
  if (constraints.length === 0) return undefined;
  const rows = constraints.map((constraint) => {
    const report = searched?.[constraint.name];
    const { relation, value, limit } = report ?? constraint;
    const isMet = report?.satisfied ?? holds(constraint);
    const state = tag(
      'span',
      { class: isMet ? 'good' : 'bad' },
      !isMet ? 'broken' : report?.active ? 'active' : 'met',
    );
    const comparison = `${formatNumber(value, 5)} ${RELATIONS[relation]} ${formatNumber(limit, 5)}`;
    return [constraint.name, comparison, state, ...(report ? [formatNumber(report.multiplier, 3)] : [])];
  });
  return card(
    'Constraints',
    table(['Name', 'Value and limit', 'State', ...(searched ? ['Multiplier'] : [])], rows),
    searched &&
      note('A multiplier is the improvement of the objective for each unit by which its limit is relaxed.'),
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

export function variablesCard(variables: readonly Parameter[], start?: ParameterValues): Content {
  if (variables.length === 0) return undefined;
  const rows = variables.map((variable) => {
    const { name, value, min, max } = variable;
    const bound = (limit: number): Content =>
      tag('span', { class: value === limit ? 'warning reached' : 'note' }, formatNumber(limit, 4));
    const range = tag('div', { class: 'range' }, bound(min), track(variable, start?.[name]), bound(max));
    return [name, ...(start ? [start[name] ?? value] : []), tag('b', {}, formatNumber(value)), range];
  });
  const header = ['Name', ...(start ? ['Start', 'End'] : ['Value']), 'Within its bounds'];
  return wideCard('Design variables', table(header, rows));
}

export function fixedParametersCard(parameters: ParameterValues, variables: readonly Parameter[]): Content {
  const rows = Object.entries(parameters).filter(([name]) => !variables.some((each) => each.name === name));
  return rows.length > 0 && card('Fixed and derived parameters', table(['Name', 'Value'], rows));
}
