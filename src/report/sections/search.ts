/** How a search went: its convergence, the optima that it found, and the quality of a fit. */
import { OPTIMAL } from '../../optimize/optimality.js';
import type { OptimizeResult } from '../../problem/search/types.js';
import { formatNumber, formatQuantity } from '../format.js';
import { card, figure, note, notice, table, wideCard, type Fact } from '../layout.js';
import type { Content } from '../markup.js';
import { annotatedPlot, linePlot, type Curve } from '../plot/lines.js';
import { extent } from '../plot/scale.js';
import type { Units } from '../units.js';

const MOST_OPTIMA = 12;
/** A log axis has no zero, and an exact optimum should not vanish from it. */
const FLOOR = 1e-12;

export function objectiveLabel(isMaximized = false): string {
  return isMaximized ? 'Objective, to maximize' : 'Objective';
}

export function searchFacts(result: OptimizeResult, unit: string): Fact[] {
  const { status, objective, start, iterations, evaluations, failedEvaluations, optima } = result;
  const failures = failedEvaluations > 0 ? `${failedEvaluations} of them failed` : undefined;
  return [
    {
      label: objectiveLabel(result.maximized),
      value: formatQuantity(objective, unit),
      note: `from ${formatQuantity(start.objective, unit)} at the start`,
    },
    { label: 'Status', value: status, tone: status === 'converged' ? 'good' : 'bad', note: result.cause },
    { label: 'Iterations', value: String(iterations), note: optima && 'from the best start' },
    { label: 'Evaluations', value: String(evaluations), note: failures },
  ];
}

export function convergenceFigures({ history, maximized }: OptimizeResult, units: Units): Content {
  if (history.length < 2) return undefined;
  const curve = (key: 'objective' | 'optimality' | 'residual' | 'violation', label?: string): Curve => ({
    label,
    x: history.map(({ iteration }) => iteration),
    y: history.map((entry) => (key === 'objective' ? units.value(key, entry[key]) : entry[key])),
    style: history.length > 40 ? 'line' : 'marked',
  });
  const objective = curve('objective');
  const [least, most] = extent([objective.y]);
  const yScale = least > 0 && most > 30 * least ? 'log' : 'linear';
  // A result of release 0.1.0 has no residual.
  const hasResidual = history.every(({ residual }) => residual !== undefined);
  const measures = [
    hasResidual ? curve('residual', 'optimality residual') : curve('optimality', 'projected gradient'),
  ];
  if (history.some(({ violation }) => violation > 0))
    measures.push(curve('violation', 'constraint violation'));
  const floored = (measure: Curve): Curve => ({
    ...measure,
    y: Array.from(measure.y, (y) => Math.max(y, FLOOR)),
  });
  const range = extent([objective.x]);
  const target = { label: 'converged', value: OPTIMAL, range, isMet: true };
  return [
    figure(
      linePlot({
        title: objectiveLabel(maximized),
        xLabel: 'iteration',
        yLabel: units.of('objective'),
        yScale,
        curves: [objective],
      }),
    ),
    figure(
      annotatedPlot(
        {
          title: 'Convergence',
          xLabel: 'iteration',
          yLabel: 'relative size',
          yScale: 'log',
          curves: measures.map(floored),
        },
        { limits: hasResidual ? [target] : [] },
      ),
      extent(measures.map(({ y }) => y))[0] < FLOOR
        ? `Values below ${formatNumber(FLOOR)}, and zero, are drawn at ${formatNumber(FLOOR)}.`
        : undefined,
    ),
  ];
}

export function optimaCard({ optima, variables, failedStarts = [] }: OptimizeResult, units: Units): Content {
  if (!optima) return undefined;
  const rows = optima
    .slice(0, MOST_OPTIMA)
    .map(({ objective, status, starts, parameters }) => [
      units.value('objective', objective),
      status,
      starts.length,
      ...variables.map((name) => formatNumber(units.value(name, parameters[name]), 4)),
    ]);
  return wideCard(
    'Where the starts ended, the best first',
    table(['Objective', 'Status', 'Starts', ...variables.map((name) => units.heading(name))], rows),
    optima.length > rows.length && note(`${optima.length - rows.length} more are in result.json.`),
    failedStarts.length > 0 && note(`Starts that could not run: ${failedStarts.length}.`),
  );
}

export function fitCards(search: OptimizeResult | undefined, units: Units): Content {
  if (!search?.fit) return undefined;
  const { fit, parameters } = search;
  const residuals = fit.residuals.map(({ column, rows, rms, largest }) => [
    column,
    String(rows),
    formatNumber(rms, 3),
    formatNumber(largest, 3),
  ]);
  const estimates = Object.entries(fit.standardErrors).map(([name, error]) => {
    const others = Object.entries(fit.correlations[name] ?? {}).filter(([other]) => other !== name);
    const [closest] = others.sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]));
    return [
      ...units.row(name, parameters[name]),
      formatNumber(units.value(name, error), 2),
      closest ? `${formatNumber(closest[1], 3)} with ${closest[0]}` : '–',
    ];
  });
  const doubts = fit.indistinguishable.map((names) =>
    notice(
      'warning',
      names.length > 1
        ? `The data cannot tell apart ${names.join(', ')}.`
        : `${names[0]} has no effect on the fit.`,
    ),
  );
  return [
    card('Residuals of the fit', table(['Column', 'Rows', 'RMS', 'Largest'], residuals)),
    card('Estimates', table(['Name', 'Value', 'Std. error', 'Top correlation'], estimates), doubts),
  ];
}
