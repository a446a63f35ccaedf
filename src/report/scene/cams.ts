/**
 * A cam is written as a law that ties a follower's travel to a shaft's angle. Its pitch curve is the path that the
 * follower's point takes in the frame of the body on that shaft.
 */
import type { PairJointSpec, Quantity } from '../../format/spec.js';
import { add, subtract, times, toLocal, unit } from '../../linalg/geometry.js';
import { GapFormula, linearZero } from './gap-formula.js';
import type { Placement } from './placement.js';
import { position } from './places.js';
import { everyNth, GROUND, type Anchor, type SceneCam } from './scene.js';

const MOST_POINTS = 360;

/** The point by which a joint holds a body to the ground. */
function heldPoint(placement: Placement, joint: string): Anchor | undefined {
  const ends = (placement.placedJoint(joint) as PairJointSpec).between.map((end) => placement.anchor(end));
  return ends.some(({ body }) => body === GROUND) ? ends.find(({ body }) => body !== GROUND) : undefined;
}

function camOf(placement: Placement, name: string, law: string): SceneCam[] {
  const formula = new GapFormula(placement, law);
  const { quantities } = formula;
  const [axle, follower] = (['angle', 'travel'] as const).map((kind) => {
    const found = quantities.find((each) => each.kind === kind);
    return found && 'joint' in found ? heldPoint(placement, found.joint) : undefined;
  });
  if (quantities.length !== 2 || !axle || !follower || axle.body === follower.body) return [];
  // A rack, a screw and a rolling wheel are linear in the angle.
  if (linearZero((angle) => formula.value(({ kind }) => (kind === 'angle' ? angle : 0)))) return [];
  const gaps = placement.motion.signals[`${name}.gap`];
  // While the follower is off the cam, the curve lies nearer to the axle by the gap.
  const path = placement.configurations.map((poses, i) => {
    const point = toLocal(poses[axle.body], position(poses, follower));
    return add(point, times(unit(subtract(axle.point, point)), gaps?.[i] ?? 0));
  });
  const angles = path.map((point) => unit(subtract(point, axle.point)));
  let turned = 0;
  const firstTurn = path.filter((_, i) => {
    if (i > 0) turned += Math.hypot(...subtract(angles[i], angles[i - 1]));
    return turned < 2 * Math.PI;
  });
  const isWhole = turned > 1.98 * Math.PI;
  return firstTurn.length > 2
    ? [{ name, axle, follower, pitch: everyNth(firstTurn, MOST_POINTS), isWhole }]
    : [];
}

export function findCams(placement: Placement): SceneCam[] {
  const { contacts, drivers, joints } = placement.spec;
  const laws: [string, Quantity][] = [
    ...[...contacts].map(([name, { gap }]): [string, Quantity] => [name, gap]),
    ...[...drivers].map(([name, { coordinate }]): [string, Quantity] => [name, coordinate]),
    ...[...joints].flatMap(([name, joint]): [string, Quantity][] =>
      joint.type === 'equation' ? [[name, joint.zero]] : [],
    ),
  ];
  return laws.flatMap(([name, law]) => camOf(placement, name, String(law)));
}
