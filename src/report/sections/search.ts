/** How a search went: its convergence, the optima that it found, and the quality of a fit. */
import type { FitReport, Iteration, OptimizeResult } from '../../problem/search/types.js';
import { formatNumber } from '../format.js';
import { card, figure, note, notice, table, wideCard, type Fact } from '../layout.js';
import type { Content } from '../markup.js';
import { linePlot, type Curve } from '../plot/lines.js';
import { extent } from '../plot/scale.js';

const MOST_OPTIMA = 12;

export function searchFacts(result: OptimizeResult): Fact[] {
  const { status, objective, start, iterations, evaluations, failedEvaluations, optima } = result;
  const failures = failedEvaluations > 0 ? `${failedEvaluations} of them failed` : undefined;
  return [
    {
      label: 'Objective',
      value: formatNumber(objective),
      note: `from ${formatNumber(start.objective)} at the start`,
    },
    { label: 'Status', value: status, tone: status === 'converged' ? 'good' : 'bad', note: result.cause },
    { label: 'Iterations', value: String(iterations), note: optima && 'from the best start' },
    { label: 'Evaluations', value: String(evaluations), note: failures },
  ];
}

export function convergenceFigures(history: readonly Iteration[]): Content {
  if (history.length < 2) return undefined;
  const curve = (key: 'objective' | 'optimality' | 'residual' | 'violation', label?: string): Curve => ({
    label,
    x: history.map(({ iteration }) => iteration),
    y: history.map((entry) => entry[key]),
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
  return [
    figure(linePlot({ title: 'Objective', xLabel: 'iteration', yScale, curves: [objective] })),
    figure(
      linePlot({
        title: 'Convergence',
        xLabel: 'iteration',
        yLabel: 'relative size',
        yScale: 'log',
        curves: measures,
      }),
    ),
  ];
}

export function optimaCard({ optima, variables, failedStarts = [] }: OptimizeResult): Content {
  if (!optima) return undefined;
  const rows = optima
    .slice(0, MOST_OPTIMA)
    .map(({ objective, status, starts, parameters }) => [
      objective,
      status,
      starts.length,
      ...variables.map((name) => formatNumber(parameters[name], 4)),
    ]);
  return wideCard(
    'Where the starts ended, the best first',
    table(['Objective', 'Status', 'Starts', ...variables], rows),
    optima.length > rows.length && note(`${optima.length - rows.length} more are in result.json.`),
    failedStarts.length > 0 && note(`Starts that could not run: ${failedStarts.length}.`),
  );
}

export function fitCards(fit: FitReport | undefined, parameters: OptimizeResult['parameters']): Content {
  if (!fit) return undefined;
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
      name,
      parameters[name],
      formatNumber(error, 2),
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
