/** Looks for another assembly of a linkage that locks, and for the points under `guess` that select it. */
import { InputError, RunError } from '../errors.js';
import { ZERO, type Vector } from '../expr/vector.js';
import { lazy } from '../mechanics/workspace.js';
import type { Simulator } from '../stages/simulator.js';
import type { LoadCase } from './cases/load-case.js';
import { LoadCases } from './cases/load-cases.js';
import type { RunOptions } from './types.js';

export type Guess = Record<string, number[]>;
type Points = Map<string, number[]>;

/** Each assembly that is tried takes a compilation and a run. */
const MOST_TRIED = 32;
/** A point tells two assemblies apart if it differs by this share of the typical length. */
const APART = 0.02;

/** Where the points of the bodies are in each assembly, of which the first is the one in use. */
function pointsOfAssemblies(simulator: Simulator): Points[] {
  const { moving, linkage } = simulator.model.mechanism;
  const points = moving.flatMap((body) =>
    [...body.points]
      .reverse()
      .map(([name, local]): [string, Vector] => [`${body.name}.${name}`, linkage.point(body, local)]),
  );
  return simulator
    .assembly()
    .positions.assemblies()
    .map(({ x }) => {
      const evaluate = simulator.engine.evaluatorAt(0, x);
      return new Map(points.map(([name, point]) => [name, point.map(evaluate)]));
    });
}

/** A few points that tell this assembly from all its rivals, chosen greedily and rounded for reading. */
function guessFor(wanted: Points, others: Points[], length: number): Guess {
  const gap = (name: string, rival: Points): number =>
    Math.hypot(...ZERO.map((_, i) => (wanted.get(name)?.[i] ?? 0) - (rival.get(name)?.[i] ?? 0))) / length;
  const unit = 10 ** Math.floor(Math.log10((APART * length) / 4));
  const guess: Guess = {};
  for (let rivals = others; rivals.length > 0;) {
    const merit = (name: string): number =>
      rivals.reduce((sum, rival) => sum + Math.min(gap(name, rival), 0.5) ** 0.25, 0);
    const best = [...wanted.keys()].reduce((a, b) => (merit(b) > 1.001 * merit(a) ? b : a));
    const point = (wanted.get(best) as number[]).map(
      (x) => Number((Math.round(x / unit) * unit).toPrecision(12)) + 0,
    );
    guess[best] = point[2] === 0 ? point.slice(0, 2) : point;
    const left = rivals.filter((rival) => gap(best, rival) < APART);
    rivals = left.length < rivals.length ? left : [];
  }
  return guess;
}

function runs(loadCase: LoadCase, options: RunOptions): boolean {
  try {
    const { variant, free } = loadCase.choose(options);
    variant.simulator().run({ parameters: free, settings: variant.settingsAt(free, options) });
    return true;
  } catch (error) {
    if (error instanceof RunError || error instanceof InputError) return false;
    throw error;
  }
}

export class OtherAssemblies {
  /** The problem with its bodies' poses replaced by the guess of each other assembly. */
  private readonly candidates = lazy(() => {
    const simulator = this.loadCase.choose({}).variant.simulator();
    const all = pointsOfAssemblies(simulator);
    return all.slice(1, MOST_TRIED).map((wanted) => {
      const rivals = all.filter((other) => other !== wanted);
      const guess = guessFor(wanted, rivals, simulator.model.mechanism.coordinates.length);
      return { guess, loadCase: lazy(() => this.withGuess(guess)) };
    });
  });

  constructor(
    private readonly definition: unknown,
    private readonly loadCase: LoadCase,
  ) {}

  /** A guess with which the problem runs to its end, if it does not as it is written. Each is tried before it is given. */
  guessThatRuns(options: RunOptions): Guess | undefined {
    if (runs(this.loadCase, options)) return undefined;
    return this.candidates().find(({ loadCase }) => runs(loadCase(), options))?.guess;
  }

  private withGuess(guess: Guess): LoadCase {
    const definition = this.definition as { bodies: Record<string, object> };
    const bodies = Object.entries(definition.bodies).map(([name, body]) => [
      name,
      { ...body, position: undefined, orientation: undefined },
    ]);
    const cases = new LoadCases({ ...definition, bodies: Object.fromEntries(bodies), guess });
    return cases.named.get(this.loadCase.name) ?? cases.written;
  }
}
