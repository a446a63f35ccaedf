/** The options that the studies know. */
import { CALL_OPTIONS } from '../../problem/option-names.js';
import type { ScatterSettings, SweepSearch, SweepSettings } from '../../study/types.js';
import { type OptionNames, unknownOptions } from '../../unknown-options.js';
import type { StudyOptions } from './options.js';

const STUDY_OPTIONS: OptionNames<
  StudyOptions & SweepSettings & ScatterSettings & { onRow: unknown; labels: unknown }
> = {
  ...CALL_OPTIONS,
  workers: true,
  queue: true,
  out: true,
  onProgress: true,
  onNotice: true,
  onRow: true,
  vary: true,
  rows: true,
  labels: true,
  gradient: true,
  optimize: true,
  sigma: true,
  plusMinus: true,
};
const SEARCH: OptionNames<SweepSearch> = { starts: true, maxIterations: true, maxEvaluations: true };

/** The warnings on a study's options, and on the search that a sweep has among them. */
export function unknownStudyOptions(options: Pick<SweepSettings, 'optimize'> & StudyOptions): string[] {
  return [
    ...unknownOptions(options, STUDY_OPTIONS),
    ...(typeof options.optimize === 'object' ? unknownOptions(options.optimize, SEARCH) : []),
  ];
}
