/** The report of a sweep. */
import type { DesignPlan } from '../../study/design-run.js';
import { type Points, variedNames } from '../../study/points.js';
import type { StudyRow, SweepResult } from '../../study/types.js';
import { formatCount } from '../../limits.js';
import { formatQuantity } from '../format.js';
import { card, type Fact, facts, figure, note, page, section, table, wideCard } from '../layout.js';
import type { Content } from '../markup.js';
import type { Units } from '../units.js';
import {
  type Column,
  gradientColumns,
  inUnits,
  labelColumns,
  parameterColumns,
  resultColumns,
} from './csv.js';
import { outcomeFacts, outcomeNotices, outcomeSection } from './outcomes.js';
import { isDoubtful, type Plot, type PlotAxis, type PlotData, plotsOf, tradeOff } from './sweep-plots.js';

/** In one section. */
const MOST_PLOTS = 24;
const MOST_ROWS = 200;

export interface SweepReportInput {
  name?: unknown;
  plan: DesignPlan;
  result: SweepResult;
  /** The rows to plot. */
  rows: readonly StudyRow[];
  units: Units;
}

function plotAxes(points: Points, units: Units): PlotAxis[] {
  const logs = 'axes' in points ? points.axes.map((axis) => 'log' in axis && axis.log) : [];
  return inUnits(parameterColumns(variedNames(points)), units).map((axis, i) => ({
    ...axis,
    log: logs[i] ?? false,
  }));
}

function plotSection(title: string, plots: readonly Plot[]): Content {
  const figures = plots.slice(0, MOST_PLOTS).map((plot) => figure(plot.svg(), plot.caption));
  const leftOut = plots.length - figures.length;
  return [
    section(title, figures),
    leftOut > 0 && note(`${leftOut} more plots are left out; the CSV file has their numbers.`),
  ];
}

/** Each other result against the objective, or, where there are several, the first two against each other too. */
function tradeOffs(data: PlotData, results: readonly Column[], units: Units): Plot[] {
  const objective = results.find(({ name }) => name === units.heading('objective'));
  const others = results.filter((column) => column !== objective);
  const againstObjective = objective ? others.map((other) => tradeOff(data, other, objective)) : [];
  return others.length > 1 ? [tradeOff(data, others[0], others[1]), ...againstObjective] : againstObjective;
}

function plotNotes({ finished, failed }: SweepResult, rows: readonly StudyRow[]): Content {
  return [
    rows.length < finished && note(`The plots show ${formatCount(rows.length)} of the runs, spread evenly.`),
    failed > 0 && note('Runs that failed are grey on a map, and gaps in a curve.'),
    rows.some(isDoubtful) &&
      note('Runs that break a constraint or did not converge are red on a curve. A map does not mark them.'),
  ];
}

function plotSections({ plan, result, rows, units }: SweepReportInput): Content {
  if (!rows.some((row) => row.results)) return undefined;
  const { best, maximized } = result;
  const data = {
    rows,
    axes: plotAxes(plan.points, units),
    isGrid: plan.points.kind === 'grid',
    best,
    maximized,
  };
  const plotted = (columns: readonly Column[]): Plot[] => columns.flatMap((column) => plotsOf(data, column));
  const results = inUnits(resultColumns(plan.results), units);
  const derivativeNote = plan.gradient && units.derivativeNote();
  return [
    plotSection(plan.search ? 'Results at the optimum' : 'Results', plotted(results)),
    plotNotes(result, rows),
    plan.search && plotSection('Trade-off', tradeOffs(data, results, units)),
    plan.search &&
      plotSection('Optimized variables', plotted(inUnits(parameterColumns(plan.search.variables), units))),
    plotSection('Gradients', plotted(gradientColumns(plan.gradient))),
    derivativeNote && note(derivativeNote),
  ];
}

/** Rows with labels come from a catalogue, whose reader wants to see each part. */
function labelledRows({ plan, result, rows, units }: SweepReportInput): Content {
  if (!rows[0]?.labels) return undefined;
  const numbers = [...parameterColumns(variedNames(plan.points)), ...resultColumns(plan.results)];
  const columns = [...labelColumns(Object.keys(rows[0].labels)), ...inUnits(numbers, units)];
  const cells = rows
    .slice(0, MOST_ROWS)
    .map((row) => [
      ...columns.map((column) => column.value(row)),
      row.broken ? `breaks ${row.broken.join(', ')}` : row.run === result.best?.run ? 'best' : row.status,
    ]);
  return wideCard(
    'Each row',
    table([...columns.map(({ name }) => name), 'Status'], cells),
    cells.length < result.finished && note(`The CSV file has all ${formatCount(result.finished)} rows.`),
  );
}

function numberSection({ ranges, best }: SweepResult, units: Units): Content {
  const extremes = Object.entries(ranges).map(([name, { min, max }]) =>
    units.row(name, min, max, best?.results?.[name]),
  );
  const design = [
    ...Object.entries(best?.labels ?? {}),
    ...Object.entries(best?.parameters ?? {}).map(([name, value]) => units.row(name, value)),
  ];
  const header = ['Result', 'Least', 'Greatest', best ? 'Best run' : ''];
  return section(
    'Numbers',
    extremes.length > 0 && card('Range of each result', table(header, extremes)),
    best && card(`Best run (${best.run})`, table(['Parameter', 'Value'], design)),
  );
}

export function sweepReport(input: SweepReportInput): string {
  const { name, plan, result, units } = input;
  const best: Fact[] = result.best
    ? [
        {
          label: result.maximized ? 'Greatest objective' : 'Least objective',
          value: formatQuantity(result.best.results?.objective, units.of('objective')),
          note: [`run ${result.best.run}`, ...Object.values(result.best.labels ?? {}).slice(0, 1)].join(', '),
        },
      ]
    : [];
  return page({
    kind: plan.search ? 'Sweep with optimization' : 'Sweep',
    title: String(name ?? 'Mechanism'),
    hasUnits: units.areGiven,
    body: [
      outcomeNotices(result),
      facts([...outcomeFacts(result, 'Runs'), ...best]),
      plotSections(input),
      numberSection(result, units),
      section('', labelledRows(input)),
      outcomeSection(result),
    ],
  });
}
