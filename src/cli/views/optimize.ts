import { counted } from '../../limits.js';
import type { FitReport, OptimizeResult } from '../../problem/search/types.js';
import { inUnit, withUnit } from '../../report/format.js';
import type { Units } from '../../report/units.js';
import { type Cell, durationText, numberText, table } from '../table.js';
import { resultEntries } from './simulate.js';

type Result = Omit<OptimizeResult, 'series'>;

const SHOWN_OPTIMA = 10;
/** Past this many variables, the tables that grow sideways leave them to `--json`. */
const MOST_COLUMNS = 8;
const OPTIMIZER_NAMES = { sqp: 'SQP', lbfgsb: 'L-BFGS-B' };

export function optimizeView(result: Result, seconds: number, units: Units): (string | undefined)[] {
  return [
    optimaTable(result, units),
    variableTable(result, units),
    resultTable(result, units),
    constraintTable(result, units),
    Object.keys(result.constraints).length > 0 ? units.derivativeNote() : undefined,
    ...(result.fit ? fitTables(result.fit) : []),
    `${result.message}\n${effort(result, seconds)}`,
  ];
}

function variableTable({ variables, start, parameters, onBounds, fit }: Result, units: Units): string {
  const rows = variables.map((name): Cell[] => [
    ...units.row(name, start.parameters[name], parameters[name]),
    fit ? numberText(units.value(name, fit.standardErrors[name]), 2) : '',
    onBounds[name] ?? '',
  ]);
  return table(['variable', 'start', 'best', 'standard error', 'on bound'], rows);
}

function resultTable(result: Result, units: Units): string {
  const before = new Map(resultEntries(result.start, units));
  const rows = resultEntries(result, units).map(([name, value]) => [name, before.get(name), value]);
  return table(['result', 'start', 'best'], rows);
}

function constraintTable({ constraints }: Result, units: Units): string {
  const rows = Object.entries(constraints).map(([name, constraint]): Cell[] => {
    const { value, relation, limit, satisfied, active, multiplier } = constraint;
    const state = satisfied ? (active ? 'active' : 'inactive') : 'violated';
    const unit = units.ofConstraint(name);
    return [
      withUnit(name, unit),
      inUnit(value, unit),
      relation,
      inUnit(limit, unit),
      state,
      numberText(multiplier, 4),
    ];
  });
  return table(['constraint', 'value', '', 'limit', 'state', 'multiplier'], rows);
}

function fitTables({ residuals, correlations }: FitReport): string[] {
  const errors = residuals.map(({ column, rows, rms, largest }) => [
    column,
    rows,
    numberText(rms, 4),
    numberText(largest, 4),
  ]);
  return [table(['data', 'rows', 'rms residual', 'largest'], errors), correlationTable(correlations)];
}

function correlationTable(correlations: FitReport['correlations']): string {
  const names = Object.keys(correlations);
  if (names.length < 2 || names.length > MOST_COLUMNS) return '';
  const rows = names.map((a, i) => [a, ...names.map((b, j) => (j < i ? correlations[a][b].toFixed(3) : ''))]);
  return table(['correlation', ...names], rows.slice(1));
}

function optimaTable({ optima = [], variables }: Result, units: Units): string {
  const shown = variables.length > MOST_COLUMNS ? [] : variables;
  const rows = optima.slice(0, SHOWN_OPTIMA).map((optimum, i): Cell[] => {
    const { objective, starts, status, feasible, parameters } = optimum;
    const state = feasible || status === 'infeasible' ? status : `${status}, infeasible`;
    const values = shown.map((name) => numberText(units.value(name, parameters[name]), 4));
    return [i + 1, units.value('objective', objective), starts.length, state, ...values];
  });
  const rest = optima.length > SHOWN_OPTIMA ? `\nand ${optima.length - SHOWN_OPTIMA} more; see --json.` : '';
  const headings = shown.map((name) => units.heading(name));
  return table(['optimum', units.heading('objective'), 'starts', 'status', ...headings], rows) + rest;
}

function effort(result: Result, seconds: number): string {
  const { iterations, evaluations, failedEvaluations, optima, failedStarts = [] } = result;
  const starts = optima?.reduce((count, optimum) => count + optimum.starts.length, failedStarts.length);
  const failed = (count: number): string => (count > 0 ? ` (${count} failed)` : '');
  const searches =
    starts === undefined
      ? counted(iterations, 'iteration')
      : counted(starts, 'start') + failed(failedStarts.length);
  return `${OPTIMIZER_NAMES[result.optimizer]}: ${searches}, ${counted(evaluations, 'evaluation')}${failed(failedEvaluations)}, ${durationText(seconds)}.`;
}
