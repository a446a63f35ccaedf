import type { CheckGradientResult, DerivativeCheck } from '../../problem/gradient-check/types.js';
import type { GradientMethod, GradientResult } from '../../problem/types.js';
import type { Units } from '../../report/units.js';
import { type Cell, numberText, table } from '../table.js';
import { cycleView } from './cycle.js';
import { resultEntries, statsLine } from './simulate.js';

const METHODS: Record<GradientMethod, string> = {
  adjoint: 'the adjoint',
  tangent: 'the tangent method',
  fd: 'finite differences',
};

export function gradientView(result: GradientResult, units: Units): (string | undefined)[] {
  const gradients = Object.entries(result.gradients);
  const rows = Object.keys(gradients[0]?.[1] ?? {}).map((name) => [
    ...units.row(name, result.parameters[name]),
    ...gradients.map(([, gradient]) => gradient[name]),
  ]);
  return [
    table(['result', 'value'], resultEntries(result, units)),
    table(['parameter', 'value', ...gradients.map(([name]) => `∂ ${name}`)], rows),
    units.derivativeNote(),
    ...cycleView(result),
    `Derivatives by ${METHODS[result.method]}. ${statsLine(result.stats)}`,
  ];
}

export function gradientCheckView(
  { checks, values, message }: CheckGradientResult,
  units: Units,
): (string | undefined)[] {
  const header = [
    'parameter',
    'adjoint',
    'tangent',
    'difference',
    '±',
    'step',
    'gap',
    'free runs',
    'verdict',
  ];
  const tables = Object.entries(values).map(([name, value]) => {
    const own = checks.filter((check) => check.result === name);
    const notes = own.filter((check) => check.note).map((check) => `${check.parameter}: ${check.note}`);
    return [
      `${units.heading(name)} = ${numberText(units.value(name, value), 10)}`,
      table(header, own.map(checkRow)),
      ...notes,
    ].join('\n');
  });
  return [...tables, units.derivativeNote(), message];
}

function checkRow(check: DerivativeCheck): Cell[] {
  const derivatives = [check.adjoint, check.tangent, check.fd].map((value) => numberText(value, 9));
  const sizes = [check.fdError, check.step, check.relativeError].map(magnitude);
  const oneSided = check.scheme !== undefined && check.scheme !== 'central';
  return [
    check.parameter,
    ...derivatives,
    ...sizes,
    numberText(check.free, 5),
    check.verdict + (oneSided ? ` (${check.scheme})` : ''),
  ];
}

function magnitude(value: number | undefined): string {
  return value && Number.isFinite(value) ? value.toExponential(0).replace('+', '') : numberText(value);
}
