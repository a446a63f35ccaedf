/** The sums of squared differences between signals and the rows of data. */
import type { Reducer } from '../../model/objective/reducers.js';
import type { Span } from '../span.js';
import type { Source, SpanReader } from './readings.js';

/** The rows of one misfit: the signal less the data, and its derivatives along the directions. */
export interface MisfitRows {
  values: Float64Array;
  tangents?: Float64Array[];
}

/** The rows of all misfits that share one time. */
export interface DataInstant {
  time: number;
  rows: { reducer: number; row: number; signal: number; measured: number }[];
}

/** In order of time. */
export function dataInstantsOf(reducers: readonly Reducer[]): DataInstant[] {
  const instants = new Map<number, DataInstant>();
  reducers.forEach((reducer, index) => {
    if (reducer.kind !== 'misfit') return;
    reducer.column.times.forEach((time, row) => {
      if (!instants.has(time)) instants.set(time, { time, rows: [] });
      instants
        .get(time)
        ?.rows.push({ reducer: index, row, signal: reducer.signal, measured: reducer.column.values[row] });
    });
  });
  return [...instants.values()].sort((a, b) => a.time - b.time);
}

export class Misfits {
  /** By the position of their reducer. */
  readonly rows = new Map<number, MisfitRows>();
  readonly sums = new Map<number, Float64Array>();
  /** The time at which each instant was read. */
  private readonly times: number[] = [];

  constructor(
    private readonly reader: SpanReader,
    private readonly instants: readonly DataInstant[],
    keepsTangents: boolean,
  ) {
    if (instants.length === 0) return;
    reader.engine.model.reducers.list.forEach((reducer, index) => {
      if (reducer.kind !== 'misfit') return;
      this.rows.set(index, {
        values: new Float64Array(reducer.column.times.length),
        tangents: keepsTangents ? [] : undefined,
      });
      this.sums.set(index, new Float64Array(reader.directions + 1));
    });
  }

  /** The time of the first row that has not been read. */
  get nextTime(): number {
    return this.instants[this.times.length]?.time ?? Infinity;
  }

  /** Reads the rows up to `last`, which may lie a rounding error past the span. */
  follow(span: Span, last: number): void {
    while (this.nextTime <= last) {
      const { time, rows } = this.instants[this.times.length];
      const at = Math.min(Math.max(time, span.from), span.to);
      this.times.push(at);
      const readings = this.reader.signals(
        span,
        at,
        rows.map(({ signal }) => signal),
      );
      rows.forEach(({ reducer, row, measured }, i) => this.add(reducer, row, readings[i].bundle, measured));
    }
  }

  /** Calls `visit` with the derivative of a cost by each signal that was read. */
  pull(reducerBars: Float64Array, visit: (source: Source, weight: number) => void): void {
    this.times.forEach((time, i) => {
      for (const { reducer, row, signal } of this.instants[i].rows)
        visit(
          { time, signal },
          2 * reducerBars[reducer] * (this.rows.get(reducer) as MisfitRows).values[row],
        );
    });
  }

  private add(reducer: number, row: number, bundle: Float64Array, measured: number): void {
    const [rows, sum] = [this.rows.get(reducer) as MisfitRows, this.sums.get(reducer) as Float64Array];
    const residual = (rows.values[row] = bundle[0] - measured);
    sum[0] += residual ** 2;
    for (let k = 1; k < sum.length; k++) sum[k] += 2 * residual * bundle[k];
    rows.tangents?.push(bundle.subarray(1));
  }
}
