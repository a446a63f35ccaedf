/** The report of a sweep. */
import type { DesignPlan } from '../../study/design-run.js';
import { type Points, variedNames } from '../../study/points.js';
import type { StudyRow, SweepResult } from '../../study/types.js';
import { formatCount } from '../../limits.js';
import { formatNumber } from '../format.js';
import { card, type Fact, facts, figure, note, page, section, table } from '../frame.js';
import type { Content } from '../markup.js';
import { type Column, gradientColumns, parameterColumns, resultColumns } from './csv.js';
import { outcomeFacts, outcomeNotices, outcomeSection } from './outcomes.js';
import { isDoubtful, type Plot, type PlotAxis, type PlotData, plotsOf, tradeOff } from './sweep-plots.js';

/** In one section. */
const MOST_PLOTS = 24;

export interface SweepReportInput {
  name?: unknown;
  plan: DesignPlan;
  result: SweepResult;
  /** The rows to plot. */
  rows: readonly StudyRow[];
}

function plotAxes(points: Points): PlotAxis[] {
  if (!('axes' in points)) return variedNames(points).map((name) => ({ name, log: false }));
  return points.axes.map((axis) => ({ name: axis.name, log: 'log' in axis && axis.log }));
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
function tradeOffs(data: PlotData, results: readonly Column[]): Plot[] {
  const objective = results.find(({ name }) => name === 'objective');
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

function plotSections({ plan, result, rows }: SweepReportInput): Content {
  if (!rows.some((row) => row.results)) return undefined;
  const { best, maximized } = result;
  const data = { rows, axes: plotAxes(plan.points), isGrid: plan.points.kind === 'grid', best, maximized };
  const plotted = (columns: readonly Column[]): Plot[] => columns.flatMap((column) => plotsOf(data, column));
  const results = resultColumns(plan.results);
  return [
    plotSection(plan.search ? 'Results at the optimum' : 'Results', plotted(results)),
    plotNotes(result, rows),
    plan.search && plotSection('Trade-off', tradeOffs(data, results)),
    plan.search && plotSection('Optimized variables', plotted(parameterColumns(plan.search.variables))),
    plotSection('Gradients', plotted(gradientColumns(plan.gradient))),
  ];
}

function numberSection({ ranges, best }: SweepResult): Content {
  const extremes = Object.entries(ranges).map(([name, { min, max }]) => [
    name,
    min,
    max,
    best?.results?.[name],
  ]);
  const header = ['Result', 'Least', 'Greatest', best ? 'Best run' : ''];
  return section(
    'Numbers',
    extremes.length > 0 && card('Range of each result', table(header, extremes)),
    best && card(`Best run (${best.run})`, table(['Parameter', 'Value'], Object.entries(best.parameters))),
  );
}

export function sweepReport(input: SweepReportInput): string {
  const { name, plan, result } = input;
  const best: Fact[] = result.best
    ? [
        {
          label: result.maximized ? 'Greatest objective' : 'Least objective',
          value: formatNumber(result.best.results?.objective),
          note: `run ${result.best.run}`,
        },
      ]
    : [];
  return page({
    kind: plan.search ? 'Sweep with optimization' : 'Sweep',
    title: String(name ?? 'Mechanism'),
    body: [
      outcomeNotices(result),
      facts([...outcomeFacts(result, 'Runs'), ...best]),
      plotSections(input),
      numberSection(result),
      outcomeSection(result),
    ],
  });
}
