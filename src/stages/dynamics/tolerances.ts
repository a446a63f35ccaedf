/**
 * From one tolerance to the error allowed in each state, whatever the units. A position is judged against its
 * coordinate's scale. Velocities are judged against the largest that any has reached, so that a small vibration
 * is resolved as well as a large swing; and likewise the derivatives along each direction. Each of the problem's own
 * states has units of its own, and is judged against the largest that it has been.
 */
import type { Workspace } from '../../mechanics/workspace.js';
import type { Tolerances } from '../../ode/system.js';

/** The floors, as shares of the scales, for a mechanism at rest and for a parameter with little effect. */
const SLOWEST = 1e-3;
const LEAST_EFFECT = 1e-3;
const ROUNDING = 1e-14;
/** A motion that is small beside the fastest is still resolved to this multiple of the tolerance, for its own size. */
const OWN_SIZE = 30;

/** Gives the tolerances for the mechanism's vector from the entry `first` on. Most runs have those of the one before. */
export function toleranceMaker(
  workspace: Workspace,
  first = 0,
): (tolerance: number, duration: number) => Tolerances {
  let last: { tolerance: number; duration: number; version: number; made: Tolerances } | undefined;
  return (tolerance, duration) => {
    const { version } = workspace.scaling;
    if (last?.tolerance !== tolerance || last.duration !== duration || last.version !== version)
      last = { tolerance, duration, version, made: tolerancesFor(workspace, tolerance, duration, first) };
    return last.made;
  };
}

function tolerancesFor(
  { n, scales, stateCount }: Workspace,
  tolerance: number,
  duration: number,
  first: number,
): Tolerances {
  const perState = (
    position: (scale: number) => number,
    velocity: (scale: number) => number,
    own: (index: number) => number,
  ): Float64Array =>
    Float64Array.from({ length: stateCount }, (_, i) =>
      i < n ? position(scales[i]) : i < 2 * n ? velocity(scales[i - n]) : own(i - 2 * n),
    ).subarray(first);
  const floor = (share: number): number => Math.max(share * tolerance, ROUNDING);
  const [none, same] = [(): number => 0, (scale: number): number => scale];
  return {
    absolute: perState(
      (scale) => scale * tolerance,
      (scale) => (scale * floor(SLOWEST)) / duration,
      none,
    ),
    relative: perState(
      none,
      () => tolerance,
      () => tolerance,
    ),
    directionAbsolute: perState(
      (scale) => scale * floor(LEAST_EFFECT),
      (scale) => (scale * floor(LEAST_EFFECT)) / duration,
      none,
    ),
    directionRelative: tolerance,
    directionFloor: LEAST_EFFECT,
    integralRelative: tolerance,
    unscaledFrom: 2 * n - first,
    groups: {
      index: Int32Array.from(
        perState(
          none,
          () => 1,
          (index) => 2 + index,
        ),
      ),
      units: perState(same, same, () => 1),
      ownSize: OWN_SIZE,
    },
  };
}
