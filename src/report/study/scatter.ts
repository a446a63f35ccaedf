/** The report of a scatter study. */
import type { ScatterResult, Spread } from '../../study/types.js';
import { formatNumber } from '../format.js';
import { type Fact, facts, figure, note, notice, page, section, table, wideCard } from '../layout.js';
import type { Content } from '../markup.js';
import { barPlot } from '../plot/bars.js';
import { type Curve, linePlot } from '../plot/lines.js';
import type { Units } from '../units.js';
import { outcomeFacts, outcomeNotices, outcomeSection, percent } from './outcomes.js';

const MOST_RESULTS = 24;
const MOST_BARS = 15;

export interface ScatterReportInput {
  name?: unknown;
  result: ScatterResult;
  /** For each result, the values to draw. */
  samples: ReadonlyMap<string, readonly number[]>;
  units: Units;
}

/** The result as people read it: each name has its unit, and each size is in that unit. */
export function scatterInUnits(result: ScatterResult, units: Units): ScatterResult {
  const renamed = <Value>(
    record: Record<string, Value>,
    convert: (value: Value, name: string) => Value,
  ): Record<string, Value> =>
    Object.fromEntries(
      Object.entries(record).map(([name, value]) => [units.heading(name), convert(value, name)]),
    );
  const sized = <Sizes extends object>(sizes: Sizes, name: string): Sizes =>
    Object.fromEntries(
      Object.entries(sizes).map(([key, size]) => [
        key,
        typeof size === 'number' ? units.value(name, size) : size,
      ]),
    ) as Sizes;
  const results = renamed(result.results, ({ linear, monteCarlo, ...rest }, name) => ({
    ...sized(rest, name),
    linear: { ...sized(linear, name), shares: renamed(linear.shares, (share) => share) },
    monteCarlo: monteCarlo && sized(monteCarlo, name),
  }));
  return { ...result, parameters: renamed(result.parameters, sized), results };
}

/** What to tell the user where the gradient does not describe the spread. */
export function disagreement({ results, failed }: ScatterResult): string | undefined {
  const names = Object.keys(results).filter((name) => results[name].agrees === false);
  if (names.length === 0) return undefined;
  const why = failed > 0 ? 'Some samples fail, or the result' : 'The result';
  return (
    `The linear estimate disagrees with Monte Carlo for ${names.join(', ')}. ${why} is not linear over this ` +
    'scatter, as at an optimum. Go by Monte Carlo, and not by the shares.'
  );
}

/** A histogram of the samples, with the normal curve of the linear estimate on the same scale. */
function histogram(name: string, { nominal, linear }: Spread, values: readonly number[]): string | undefined {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  if (!(high > low)) return undefined;
  const bins = Math.min(50, Math.ceil(2 * Math.cbrt(values.length)));
  const width = (high - low) / bins;
  const counts = new Array<number>(bins).fill(0);
  for (const value of values) counts[Math.min(bins - 1, Math.floor((value - low) / width))]++;
  const middles = counts.map((_, i) => low + (i + 0.5) * width);
  const curves: Curve[] = [{ label: 'Monte Carlo', x: middles, y: counts, style: 'columns' }];
  // A curve narrower than a bin would only flatten the histogram.
  if (linear.sigma > width / 2) {
    const z = Array.from({ length: 81 }, (_, i) => (i - 40) / 11);
    const peak = (values.length * width) / (linear.sigma * Math.sqrt(2 * Math.PI));
    const [x, y] = [z.map((u) => nominal + u * linear.sigma), z.map((u) => peak * Math.exp(-(u ** 2) / 2))];
    curves.push({ label: 'normal, with the linear sigma', x, y });
  }
  return linePlot({ title: 'Distribution', xLabel: name, yLabel: 'samples', curves });
}

function shareBars({ linear }: Spread): string | undefined {
  if (linear.sigma === 0) return undefined;
  const ranked = Object.entries(linear.shares)
    .sort(([, a], [, b]) => b - a)
    .slice(0, MOST_BARS);
  return barPlot({
    title: 'Share of the variance',
    xLabel: '%',
    names: ranked.map(([name]) => name),
    bars: [{ values: ranked.map(([, share]) => 100 * share) }],
  });
}

function spreadTable({ results }: ScatterResult): Content {
  const rows = Object.entries(results).map(([name, { nominal, linear, monteCarlo: sampled, agrees }]) => [
    name,
    nominal,
    formatNumber(linear.sigma, 4),
    formatNumber(linear.worstCase, 4),
    sampled && [
      [`${formatNumber(sampled.sigma, 4)} ± ${formatNumber(sampled.sigmaError, 2)}`],
      [sampled.mean, sampled.min, sampled.max, agrees ? 'yes' : 'no'],
    ],
  ]);
  const sampledHeader = ['Monte Carlo sigma', 'Mean', 'Least', 'Greatest', 'Agree'];
  const isSampled = Object.values(results).some(({ monteCarlo }) => monteCarlo);
  const header = ['Result', 'Nominal', 'Linear sigma', 'Worst case ±', ...(isSampled ? sampledHeader : [])];
  return wideCard(
    'Spread of each result',
    table(
      header,
      rows.map((row) => row.flat(2).slice(0, header.length)),
    ),
    note('The worst case is linear, with every parameter at its worse limit: its ± value, or three sigmas.'),
  );
}

function parameterTable({ parameters }: ScatterResult): Content {
  const rows = Object.entries(parameters).map(([name, { nominal, sigma, plusMinus }]) => [
    name,
    nominal,
    plusMinus === undefined ? 'normal' : `uniform ± ${formatNumber(plusMinus)}`,
    sigma,
  ]);
  return wideCard('Parameters', table(['Parameter', 'Nominal', 'Distribution', 'Sigma'], rows));
}

function rejectedFacts(result: ScatterResult): Fact[] {
  if (!result.rejected) return [];
  const { fraction, low, high } = result.rejected;
  const interval = `${percent(low)} to ${percent(high)} with 95% confidence`;
  const tone = fraction > 0 ? 'warning' : 'good';
  return [
    ...outcomeFacts(result, 'Samples'),
    { label: 'Rejected', value: percent(fraction), note: interval, tone },
  ];
}

export function scatterReport({ name, result: plain, samples: values, units }: ScatterReportInput): string {
  const result = scatterInUnits(plain, units);
  const samples = new Map(
    [...values].map(([label, list]) => [units.heading(label), units.value(label, list)]),
  );
  const spreads = Object.entries(result.results);
  const sections = spreads.slice(0, MOST_RESULTS).map(([label, spread]) => {
    const plots = [histogram(label, spread, samples.get(label) ?? []), shareBars(spread)];
    return section(
      label,
      plots.map((svg) => svg && figure(svg)),
    );
  });
  const doubt = disagreement(result);
  return page({
    kind: 'Manufacturing scatter',
    title: String(name ?? 'Mechanism'),
    hasUnits: units.areGiven,
    body: [
      outcomeNotices(result),
      doubt && notice('warning', doubt),
      facts(rejectedFacts(result)),
      section('Summary', spreadTable(result), parameterTable(result)),
      sections,
      spreads.length > MOST_RESULTS && note(`Only the first ${MOST_RESULTS} results are plotted.`),
      outcomeSection(result),
    ],
  });
}
