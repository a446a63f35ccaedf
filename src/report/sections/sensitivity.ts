/** Which parameters matter most, and whether their derivatives are right. */
import type { CheckGradientResult, DerivativeCheck, Verdict } from '../../problem/gradient-check/types.js';
import type { GradientResult, Parameter, ParameterValues } from '../../problem/types.js';
import { formatNumber } from '../format.js';
import { card, figure, note, section, table, wideCard, type Tone } from '../layout.js';
import { tag, type Content } from '../markup.js';
import { barPlot } from '../plot/bars.js';
import { linePlot, type Curve } from '../plot/lines.js';
import type { Units } from '../units.js';

const MOST_BARS = 20;
const CURVES_IN_A_PLOT = 6;

export const VERDICT_TONES: Record<Verdict, Tone> = {
  agree: 'good',
  inconclusive: 'warning',
  disagree: 'bad',
};

/** Derivatives by parameters in different units compare only once each is multiplied by a typical change. */
function onePercent({ value, min, max }: Parameter): number {
  return 0.01 * (Number.isFinite(max - min) ? max - min : Math.abs(value) || 1);
}

export function rankingFigure(
  result: string,
  gradients: readonly { label?: string; color?: string; gradient: ParameterValues }[],
  parameters: readonly Parameter[],
  units: Units,
): Content {
  const rows = parameters
    .filter(({ name }) => gradients.every(({ gradient }) => Object.hasOwn(gradient, name)))
    .map((parameter) => {
      const changes = gradients.map(({ gradient }) => gradient[parameter.name] * onePercent(parameter));
      return { name: parameter.name, changes, size: Math.max(...changes.map(Math.abs)) };
    })
    .sort((a, b) => b.size - a.size);
  if (rows.length === 0 || gradients.length === 0) return undefined;
  const top = rows.slice(0, MOST_BARS);
  const plot = barPlot({
    title: `Sensitivity of ${result}`,
    xLabel: `change in ${units.heading(result)}`,
    names: top.map(({ name }) => name),
    bars: gradients.map(({ label, color }, i) => ({
      label,
      color,
      values: top.map(({ changes }) => units.value(result, changes[i])),
    })),
  });
  const unbounded = parameters.some(({ min, max }) => !Number.isFinite(max - min))
    ? ', or of its value if it has none'
    : '';
  const cut = rows.length > top.length ? ` The ${top.length} largest of ${rows.length}.` : '';
  return figure(plot, `For a rise in each variable by 1% of its range${unbounded}.${cut}`);
}

export function gradientSection(
  { gradients, method }: GradientResult,
  parameters: readonly Parameter[],
  units: Units,
): Content {
  const derivativeNote = units.derivativeNote();
  const results = Object.entries(gradients);
  const names = Object.keys(results[0]?.[1] ?? {});
  const rows = names.map((name) => [name, ...results.map(([, gradient]) => gradient[name])]);
  const numbers = table(['By', ...Object.keys(gradients)], rows);
  const used = parameters.filter(({ name }) => names.includes(name));
  return section(
    'Gradients',
    results.map(([name, gradient]) => rankingFigure(name, [{ gradient }], used, units)),
    (results.length > 2 ? wideCard : card)(
      `Derivatives (${method})`,
      numbers,
      derivativeNote && note(derivativeNote),
    ),
  );
}

function errorCurve({ parameter, tangent, sweep }: DerivativeCheck): Curve {
  const errors = sweep.map(({ error }) => error / (Math.abs(tangent) || 1));
  return { label: parameter, x: sweep.map(({ step }) => step), y: errors, style: 'marked' };
}

function errorFigures(result: string, checks: readonly DerivativeCheck[]): Content {
  const curves = checks.filter((check) => check.result === result).map(errorCurve);
  const caption = 'With a right gradient, the error falls with the step until rounding takes over.';
  return Array.from({ length: Math.ceil(curves.length / CURVES_IN_A_PLOT) }, (_, i) => {
    const plot = linePlot({
      title: `Differences of ${result} against its gradient`,
      xLabel: 'difference step',
      yLabel: 'relative error',
      xScale: 'log',
      yScale: 'log',
      width: 460,
      height: 310,
      curves: curves.slice(i * CURVES_IN_A_PLOT, (i + 1) * CURVES_IN_A_PLOT),
    });
    return figure(plot, caption);
  });
}

/** A double has about sixteen digits. */
function gapFigure(checks: readonly DerivativeCheck[]): Content {
  const worst = checks.toSorted((a, b) => b.relativeError - a.relativeError).slice(0, MOST_BARS);
  const isSingle = checks.every(({ result }) => result === checks[0].result);
  const plot = barPlot({
    title: 'Agreement of the three methods',
    xLabel: 'digits in common',
    width: 460,
    names: worst.map(({ result, parameter }) => (isSingle ? parameter : `${result}, ${parameter}`)),
    bars: [
      { values: worst.map(({ relativeError }) => Math.max(0, Math.min(16, -Math.log10(relativeError)))) },
    ],
  });
  return figure(plot, 'The worst first. Finite differences are the least exact, and set the limit.');
}

export function checkSection({ checks }: CheckGradientResult): Content {
  const rows = checks.map((check) => [
    `∂ ${check.result} / ∂ ${check.parameter}`,
    ...[check.adjoint, check.tangent, check.fd].map((value) => formatNumber(value, 10)),
    ...[check.step, check.fdError, check.relativeError].map((value) => formatNumber(value, 2)),
    [
      tag('b', { class: VERDICT_TONES[check.verdict] }, check.verdict),
      check.note && tag('p', { class: 'note' }, check.note),
    ],
  ]);
  const header = [
    'Derivative',
    'Adjoint',
    'Tangent',
    'Differences',
    'Step',
    'Their error',
    'Relative gap',
    'Verdict',
  ];
  const results = [...new Set(checks.map(({ result }) => result))];
  return [
    section(
      '',
      results.map((result) => errorFigures(result, checks)),
      gapFigure(checks),
    ),
    section('', wideCard('Each derivative, three ways', table(header, rows))),
  ];
}
