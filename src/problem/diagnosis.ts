/**
 * Looks deeper into a failure that a user is about to read. This takes further assemblies and runs, so it is never
 * done for the trial designs of a search.
 */
import { inputError, RunError, type InputError } from '../errors.js';
import { LOCKED_REMEDY } from '../mechanics/watch.js';
import { deadCentre, nearestMiss } from '../stages/assembly/failure.js';
import type { LoadCase } from './cases/load-case.js';
import { assembledState, type AssembledState } from './describe.js';
import { OtherAssemblies, type Guess } from './other-assembly.js';
import type { RunOptions } from './types.js';

/** The pose in which the search for an assembly came nearest to one. Its velocities are zero. */
export interface NearestPose extends AssembledState {
  /** The joints, drivers and initial conditions that do not hold there, the worst first. */
  open: string[];
}

function written(guess: Guess): string {
  return `guess: { ${Object.entries(guess)
    .map(([name, point]) => `${name}: [${point.join(', ')}]`)
    .join(', ')} }`;
}

export class Diagnosis {
  private readonly others: OtherAssemblies;

  constructor(
    definition: unknown,
    private readonly loadCase: LoadCase,
  ) {
    this.others = new OtherAssemblies(definition, loadCase);
  }

  /** The error of a call with these options, with a better message where one is found. */
  explain(error: RunError, options: RunOptions): RunError {
    if (!['assembly', 'locked'].includes(error.kind) || nearestMiss(error)) return error;
    const elements = this.deadCentre(options);
    if (elements.length > 0)
      return new RunError(
        error.kind,
        this.loadCase.worded(deadCentre(elements).join(' ')),
        error.time,
        elements,
      );
    const guess = error.message.includes(LOCKED_REMEDY) && this.others.guessThatRuns(options);
    if (!guess) return error;
    const { bodies, guess: points } = this.loadCase.variants.spec;
    const hasPoses = [...bodies.values()].some((body) => (body.position ?? body.orientation) !== undefined);
    const how = hasPoses || points.size > 0 ? 'replace all positions, orientations and guesses by' : 'add';
    const remedy = `It can be assembled another way, which runs to the end. To select that, ${how} ${written(guess)}`;
    return new RunError(
      'locked',
      error.message.replace(LOCKED_REMEDY, () => remedy),
      error.time,
      error.elements,
    );
  }

  /** Undefined unless `error`, from a call with these options, says that no assembly was found. */
  nearestPose(error: Error, options: RunOptions): NearestPose | undefined {
    const miss = nearestMiss(error);
    if (!miss?.positions.every(Number.isFinite)) return undefined;
    const { variant, free } = this.loadCase.choose(options);
    const simulator = variant.simulator();
    const { engine } = simulator;
    const y = engine.vector();
    engine.useParameters(free);
    engine.heap.values.set(miss.positions, y);
    const open = miss.fault === 'open' ? engine.rows.elements(miss.errors) : [];
    return { ...assembledState(simulator).at(0, y), open };
  }

  /** A driver at a dead centre determines nothing, and so seems to be missing. */
  undriven(error: InputError, options: RunOptions): InputError {
    const isAboutDrivers = error.diagnostics.every((found) => found.path.join() === 'drivers' && !found.case);
    const elements =
      isAboutDrivers && this.loadCase.variants.spec.drivers.size > 0
        ? this.deadCentre({ ...options, parameters: {} })
        : [];
    return elements.length > 0 ? inputError(['drivers'], ...deadCentre(elements)) : error;
  }

  private deadCentre(options: RunOptions): string[] {
    const { variant, free } = this.loadCase.choose(options);
    return variant.simulator().assembly().positions.deadCentre(free);
  }
}
