/**
 * From one tolerance to the error allowed in each state, whatever the units. A position is judged against its
 * coordinate's scale. Velocities are judged against the largest that any has reached, so that a small vibration
 * is resolved as well as a large swing; and likewise the derivatives along each direction.
 */
import type { Tolerances } from '../../ode/system.js';
import type { Workspace } from '../../mechanics/workspace.js';

/** The floors, as shares of the scales, for a mechanism at rest and for a parameter with little effect. */
const SLOWEST = 1e-3;
const LEAST_EFFECT = 1e-3;
const ROUNDING = 1e-14;

export function tolerancesFor({ n, scales }: Workspace, tolerance: number, duration: number): Tolerances {
  const perState = (value: (scale: number, isVelocity: boolean) => number): Float64Array =>
    Float64Array.from({ length: 2 * n }, (_, i) => value(scales[i % n], i >= n));
  const floor = (share: number): number => Math.max(share * tolerance, ROUNDING);
  return {
    absolute: perState((scale, isVelocity) => scale * (isVelocity ? floor(SLOWEST) / duration : tolerance)),
    relative: perState((_, isVelocity) => (isVelocity ? tolerance : 0)),
    directionAbsolute: perState(
      (scale, isVelocity) => (scale * floor(LEAST_EFFECT)) / (isVelocity ? duration : 1),
    ),
    directionRelative: tolerance,
    directionFloor: LEAST_EFFECT,
    integralRelative: tolerance,
    groups: {
      index: Int32Array.from(perState((_, isVelocity) => Number(isVelocity))),
      units: perState((scale) => scale),
    },
  };
}

/** For a run that integrates only the problem's own states. */
export function stateTolerances(_: Workspace, tolerance: number): Tolerances {
  const none = new Float64Array(0);
  return {
    absolute: none,
    relative: none,
    directionAbsolute: none,
    directionRelative: tolerance,
    integralRelative: tolerance,
  };
}
