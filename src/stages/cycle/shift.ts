/**
 * How the state at the end of a cycle may differ from that at its start, and still stand for the same motion: by whole
 * turns of angles, by the sign of Euler parameters, and by any drift of a coordinate that has no freedom of its own,
 * such as the angle of a geared wheel.
 */
import type { Workspace } from '../../mechanics/workspace.js';

const TURN = 2 * Math.PI;
/** A coordinate that misses its start by less than this share of its scale has come back. */
const CLOSED = 1e-6;

/** end = signs · start + offsets. */
export class Shift {
  constructor(
    readonly signs: Float64Array,
    readonly offsets: Float64Array,
    /** The entries whose offset is whatever the motion makes it. */
    readonly drifting: readonly number[],
  ) {}

  forward(state: Float64Array): Float64Array {
    return state.map((value, i) => this.signs[i] * value + this.offsets[i]);
  }

  back(state: Float64Array): Float64Array {
    return this.flipped(state.map((value, i) => value - this.offsets[i]));
  }

  /** What either way does to a small change. */
  flipped(change: Float64Array): Float64Array {
    return change.map((value, i) => this.signs[i] * value);
  }
}

export interface ShiftQuestion {
  start: Float64Array;
  end: Float64Array;
  isFree(index: number): boolean;
  /** Whether the laws of the motion are the same after this shift, and after the cycle's time too if asked. */
  keepsLaws(shift: Shift, isLater: boolean): boolean;
}

/** An angle that winds up a spring has not come back after a whole turn, so the laws have the last word on turns. */
export function shiftOf(workspace: Workspace, { start, end, isFree, keepsLaws }: ShiftQuestion): Shift {
  const { coordinates, n, scales } = workspace;
  const kindOf = (i: number): string => (i < n ? coordinates[i].kind : i < 2 * n ? 'velocity' : 'own');
  const drifting = [...start.keys()].filter((i) => !['euler', 'velocity'].includes(kindOf(i)) && !isFree(i));
  const offsets = start.map((value, i) => {
    const change = end[i] - value;
    const turns = kindOf(i) === 'angle' ? TURN * Math.round(change / TURN) : 0;
    return drifting.includes(i) && Math.abs(change - turns) > CLOSED * (scales[i] ?? 1) ? change : turns;
  });
  const signs = signsOf(workspace, start, end);
  const turning = [...offsets.keys()].filter((i) => offsets[i] !== 0 && !drifting.includes(i));
  const shift = new Shift(signs, offsets, drifting);
  if (turning.length === 0 || keepsLaws(shift, true)) return shift;
  const alone = (index: number): Shift =>
    new Shift(
      signs.map(Math.abs),
      offsets.map((offset, i) => (i === index ? offset : 0)),
      [],
    );
  const wound = turning.filter((i) => !keepsLaws(alone(i), false));
  return new Shift(
    signs,
    offsets.map((offset, i) => (wound.includes(i) ? 0 : offset)),
    drifting,
  );
}

/** A whole turn of a body reverses its four Euler parameters and their rates. */
function signsOf({ coordinates, n }: Workspace, start: Float64Array, end: Float64Array): Float64Array {
  const signs = start.map(() => 1);
  for (let i = 0; i < n; i += coordinates[i].kind === 'euler' ? 4 : 1) {
    if (coordinates[i].kind !== 'euler') continue;
    const alignment = [0, 1, 2, 3].reduce((total, j) => total + start[i + j] * end[i + j], 0);
    if (alignment < 0) signs.fill(-1, i, i + 4).fill(-1, n + i, n + i + 4);
  }
  return signs;
}
