/**
 * Closes the loops again after some of their joints were moved into their limits. Assembly would close them too, but it
 * keeps the bodies near their poses and not the joints near their values, and so it may push others beyond their limits.
 */
import { dot, type Pose, subtract } from '../../linalg/geometry.js';
import { minimize } from '../../optimize/minimize.js';
import { ancestry, displacement, type Joint, type Loop, type LoopEnd } from '../model.js';
import { compose, invert } from '../rotation.js';

export type Values = Map<Joint, number>;

const DIFFERENCE_STEP = 1e-6;
/** The gradient is by differences, so a model with more joints in its loops is left to assembly. */
const MOST_JOINTS = 100;

/** Assembly still moves the joints of a loop a little, so a range gets a margin, except where the joint is drawn. */
export function innerRange({ drawnAt, limits }: Joint): [number, number] {
  if (limits === undefined) return [-Infinity, Infinity];
  const [low, high] = limits;
  const margin = Number.isFinite(high - low) ? (high - low) / 10 : 0.01;
  return drawnAt < low || drawnAt > high ? [low + margin, high - margin] : limits;
}

/** Changes the values of `joints` within their ranges. `settle` brings the joints that follow them into line. */
export function closeLoops(
  loops: readonly Loop[],
  joints: Joint[],
  values: Values,
  settle: () => void,
): void {
  if (joints.length > MOST_JOINTS) return;
  const gapAt = (x: number[]): number => {
    joints.forEach((joint, i) => values.set(joint, x[i]));
    settle();
    return loops.reduce((sum, loop) => sum + squaredGap(loop, values), 0);
  };
  const slope = (x: number[], i: number): number => {
    const [above, below] = [1, -1].map((side) => gapAt(x.with(i, x[i] + side * DIFFERENCE_STEP)));
    return (above - below) / (2 * DIFFERENCE_STEP);
  };
  const ranges = joints.map(innerRange);
  const { x } = minimize(
    (at) => {
      const point = Array.from(at);
      return { value: gapAt(point), gradient: point.map((_, i) => slope(point, i)) };
    },
    joints.map((joint) => values.get(joint) ?? 0),
    { lower: ranges.map(([low]) => low), upper: ranges.map(([, high]) => high), maxEvaluations: 200 },
  );
  gapAt(x);
}

function squaredGap({ ends, isWeld }: Loop, values: Values): number {
  const [first, second] = ends.map((end) => poseOf(end, values));
  const gap = subtract(second.position, first.position);
  const [, ...turn] = compose(invert(first), second).orientation;
  return dot(gap, gap) + (isWeld ? dot(turn, turn) : 0);
}

function poseOf({ link, frame }: LoopEnd, values: Values): Pose {
  return ancestry(link).reduce((inner, { pose, joints }) => {
    const motions = joints.map((joint) => displacement(joint, values.get(joint)));
    return compose(motions.reduce(compose, pose), inner);
  }, frame);
}
