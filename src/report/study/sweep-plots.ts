/** The plots that suit a sweep's shape: curves over one parameter, maps over two, slices or dots over more. */
import { betterRow } from '../../study/sweep-summary.js';
import type { StudyRow } from '../../study/types.js';
import { formatNumber } from '../format.js';
import { contourPlot } from '../plot/contour.js';
import { type Curve, linePlot } from '../plot/lines.js';
import type { Column } from './csv.js';

/** A varied parameter. */
export interface PlotAxis extends Column {
  log: boolean;
}

export interface PlotData {
  rows: readonly StudyRow[];
  axes: readonly PlotAxis[];
  isGrid: boolean;
  best?: StudyRow;
  maximized?: boolean;
}

export interface Plot {
  /** Made only for the plots that are shown. */
  svg(): string;
  caption?: string;
}

/** With so few values on its second axis, a grid is drawn as a curve for each. */
const MOST_CURVES = 6;

function along(axis: PlotAxis, row: StudyRow): number {
  return axis.value(row) ?? NaN;
}

function distinct(rows: readonly StudyRow[], axis: PlotAxis): number[] {
  return [...new Set(rows.map((row) => along(axis, row)))].sort((a, b) => a - b);
}

/** A search that did not converge, or a design that breaks a constraint. */
export function isDoubtful({ results, reason, broken }: StudyRow): boolean {
  return results !== undefined && (reason !== undefined || broken !== undefined);
}

function trace(rows: readonly StudyRow[], x: Column, y: Column): Pick<Curve, 'x' | 'y'> {
  // A failed run still has values for its parameters, but they are not an optimum.
  const value = (row: StudyRow): number => (row.results ? (y.value(row) ?? NaN) : NaN);
  return { x: rows.map((row) => x.value(row) ?? NaN), y: rows.map(value) };
}

function doubtfulPoints(rows: readonly StudyRow[], x: Column, y: Column): Curve[] {
  const doubtful = rows.filter(isDoubtful);
  const label = doubtful.some(({ reason }) => reason) ? 'not converged' : 'breaks a constraint';
  return doubtful.length > 0 ? [{ ...trace(doubtful, x, y), label, style: 'points', color: '#c0392b' }] : [];
}

function sortedBy(rows: readonly StudyRow[], axis: PlotAxis): StudyRow[] {
  return rows.toSorted((a, b) => along(axis, a) - along(axis, b));
}

function lineStyle(rows: readonly StudyRow[]): Curve['style'] {
  return rows.length <= 60 ? 'marked' : 'line';
}

/** A curve, or dots, for each group of rows. */
function over(
  axis: PlotAxis,
  column: Column,
  groups: { label?: string; rows: readonly StudyRow[] }[],
  joined: boolean,
): string {
  const curves = groups.map(({ label, rows }): Curve => {
    return {
      ...trace(sortedBy(rows, axis), axis, column),
      label,
      style: joined ? lineStyle(rows) : 'points',
    };
  });
  const all = groups.flatMap(({ rows }) => rows);
  return linePlot({
    title: column.name,
    xLabel: axis.name,
    xScale: axis.log ? 'log' : 'linear',
    curves: [...curves, ...doubtfulPoints(all, axis, column)],
  });
}

function map({ rows, axes: [first, second], isGrid, best }: PlotData, column: Column): string {
  const place = (axis: PlotAxis, value: number): number => (axis.log ? Math.log10(value) : value);
  const at = (row: StudyRow): { x: number; y: number } => ({
    x: place(first, along(first, row)),
    y: place(second, along(second, row)),
  });
  const [xLabel, yLabel] = [first, second].map(({ name, log }) => (log ? `log₁₀ ${name}` : name));
  const common = {
    title: column.name,
    xLabel,
    yLabel,
    marks: best ? [{ ...at(best), label: 'best run' }] : [],
  };
  const points = rows.map((row) => ({ ...at(row), value: (row.results && column.value(row)) ?? NaN }));
  if (!isGrid) {
    const [x, y, values] = (['x', 'y', 'value'] as const).map((key) => points.map((point) => point[key]));
    return contourPlot({ ...common, samples: { x, y, values } });
  }
  const [x, y] = [first, second].map((axis) => distinct(rows, axis).map((value) => place(axis, value)));
  const byPlace = new Map(points.map((point) => [`${point.x} ${point.y}`, point.value]));
  const values = y.map((up) => x.map((across) => byPlace.get(`${across} ${up}`) ?? NaN));
  return contourPlot({ ...common, grid: { x, y, values } });
}

function overTwo(data: PlotData, column: Column): string {
  const [short, long] = data.axes.toSorted(
    (a, b) => distinct(data.rows, a).length - distinct(data.rows, b).length,
  );
  const levels = distinct(data.rows, short);
  const isFamily = levels.length <= MOST_CURVES && levels.length < distinct(data.rows, long).length;
  if (!data.isGrid || !isFamily) return map(data, column);
  const groups = levels.map((level) => ({
    label: `${short.name} = ${formatNumber(level, 4)}`,
    rows: data.rows.filter((row) => along(short, row) === level),
  }));
  return over(long, column, groups, true);
}

/** A map over the first two axes and a curve along each axis, with the others held at the best run. */
function slices({ rows, axes, maximized }: PlotData, column: Column): Plot[] {
  const best = rows.reduce<StudyRow | undefined>((soFar, row) => betterRow(soFar, row, maximized), undefined);
  const center = best ?? rows[Math.floor(rows.length / 2)];
  const slice = (free: readonly PlotAxis[], draw: (rows: StudyRow[]) => string): Plot => {
    const held = axes.filter((axis) => !free.includes(axis));
    const isInSlice = (row: StudyRow): boolean =>
      held.every((axis) => along(axis, row) === along(axis, center));
    const values = held.map((axis) => `${axis.name} = ${formatNumber(along(axis, center), 4)}`);
    return { svg: () => draw(rows.filter(isInSlice)), caption: `At ${values.join(', ')}.` };
  };
  const pair = axes.slice(0, 2);
  return [
    slice(pair, (within) => overTwo({ rows: within, axes: pair, isGrid: true, best }, column)),
    ...axes.map((axis) => slice([axis], (within) => over(axis, column, [{ rows: within }], true))),
  ];
}

/** The plots of one quantity against the varied parameters. */
export function plotsOf(data: PlotData, column: Column): Plot[] {
  const { rows, isGrid } = data;
  const changing = data.axes.filter((axis) => distinct(rows, axis).length > 1);
  const axes = changing.length > 0 ? changing : data.axes.slice(0, 1);
  if (axes.length === 1) return [{ svg: () => over(axes[0], column, [{ rows }], true) }];
  if (axes.length === 2) return [{ svg: () => overTwo({ ...data, axes }, column) }];
  if (isGrid) return slices({ ...data, axes }, column);
  return axes.map((axis) => ({ svg: () => over(axis, column, [{ rows }], false) }));
}

/** One result against another, along the optima of a sweep. */
export function tradeOff({ rows, axes }: PlotData, x: Column, y: Column): Plot {
  const ordered = sortedBy(rows, axes[0]);
  const curve: Curve = { ...trace(ordered, x, y), style: axes.length === 1 ? lineStyle(rows) : 'points' };
  const title = `${y.name} against ${x.name}`;
  const curves = [curve, ...doubtfulPoints(rows, x, y)];
  return { svg: () => linePlot({ title, xLabel: x.name, yLabel: y.name, curves }) };
}
