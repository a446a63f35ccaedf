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

/** A run that fails comes first, and then one that the goals read. */
function firstRun({ runs, failure }: Recording): Run | undefined {
  return runs.find((run) => failure && run.failure) ?? runs.find(({ isRead }) => isRead) ?? runs[0];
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
