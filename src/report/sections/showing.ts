/** What is on show: one run of one design, perhaps against an earlier design. */
import type { Designs } from '../drawing/drawing.js';
import type { Labelled } from '../page-data.js';
import type { Recording, Run } from '../record/recording.js';

export interface Showing {
  design: Labelled;
  run: Run;
  before?: Labelled;
  /** The same run of the earlier design. */
  earlier?: Run;
}

/** Whether the design fails because this run does. */
export function isToBlame({ failure }: Recording, run: Run): boolean {
  return run.failure !== undefined && failure?.includes(run.failure) === true;
}

/** The run that makes the design fail comes first, and then one that the goals read. */
function firstRun(recording: Recording): Run | undefined {
  const { runs } = recording;
  return runs.find((run) => isToBlame(recording, run)) ?? runs.find(({ isRead }) => isRead) ?? runs[0];
}

/** Undefined if the design has nothing to draw. */
export function showing(design: Labelled, before?: Labelled, name?: string): Showing | undefined {
  const run = design.recording.runs.find((each) => each.name === name) ?? firstRun(design.recording);
  return (
    run && { design, run, before, earlier: before?.recording.runs.find((each) => each.name === run.name) }
  );
}

export function designsOf({ run, earlier }: Showing): Designs {
  return { scene: run.scene, ghost: (run.backdrop ?? earlier)?.scene };
}

export function runLabel({ name }: Run): string {
  return name || 'as written';
}
