/** The instants at which reducers read signals. */
import type { Reducer } from '../../model/objective/reducers.js';
import type { Sample } from '../span.js';

/** One reducer's use of a sample. `row` counts the rows of a misfit. */
export interface Use {
  reducer: number;
  signal: number;
  row: number;
}

export interface Reading extends Sample {
  /** Which of the model's times this is, if it depends on the parameters, and else −1. */
  source: number;
  uses: Use[];
}

/** The readings of `at`, `final` and `misfit` in order of time, those at one instant merged. */
export function scheduleOf(
  reducers: readonly Reducer[],
  times: Float64Array,
  varying: readonly boolean[],
): Reading[] {
  const duration = times[0];
  const readings = new Map<number, Map<number, Reading>>();
  const add = (instant: number, source: number, use: Use): void => {
    const time = Math.min(Math.max(instant, 0), duration);
    const ofSource = readings.get(source) ?? new Map<number, Reading>();
    readings.set(source, ofSource);
    const known = ofSource.get(time);
    if (known) known.uses.push(use);
    else ofSource.set(time, { time, source, byTime: source >= 0, uses: [use] });
  };
  reducers.forEach((reducer, index) => {
    if (reducer.kind === 'at') {
      add(times[reducer.time], varying[reducer.time] ? reducer.time : -1, {
        reducer: index,
        signal: reducer.signal,
        row: 0,
      });
    } else if (reducer.kind === 'misfit') {
      reducer.column.times.forEach((time, row) =>
        add(time, -1, { reducer: index, signal: reducer.signal, row }),
      );
    }
  });
  return [...readings.values()].flatMap((ofSource) => [...ofSource.values()]).sort((a, b) => a.time - b.time);
}
