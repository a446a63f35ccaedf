/**
 * The kinds of space that a mechanism moves in.
 * - `freedoms` belong to a body there, and each joint `removes` some. A `tree` joint attaches a new body.
 * - `hinge`, `slide` and `offset` draw an axis of rotation, a direction of travel and any other vector.
 * - `varies` tells which components of points may be parameters without breaking a redundant loop.
 */
import { AXES, cross, dot, norm, scale, subtract, turn, unit } from './vectors.js';

const IN_SPACE = {
  free: 0,
  spherical: 3,
  revolute: 5,
  prismatic: 5,
  cylindrical: 4,
  universal: 4,
  planar: 3,
  fixed: 6,
  distance: 1,
  perpendicular: 1,
  equation: 1,
};
const IN_PLANE = {
  ...IN_SPACE,
  spherical: 2,
  revolute: 2,
  prismatic: 2,
  cylindrical: 2,
  universal: 2,
  planar: 0,
  fixed: 3,
};

export const JOINT_TYPES = Object.keys(IN_SPACE).filter((type) => type !== 'free');

const space = {
  freedoms: 6,
  removes: IN_SPACE,
  tree: Object.keys(IN_SPACE),
  closures: JOINT_TYPES,
  varies: [true, true, true],
  hinge: (dice) => dice.direction(),
  slide: (dice) => dice.direction(),
  offset: (dice, size) => scale(dice.direction(), size),
  orientation: (dice) => turn(dice.direction(), dice.around(2.5)),
};

function inPlane(dice, normal) {
  const v = dice.direction();
  return norm(cross(v, normal)) > 0.2
    ? unit(subtract(v, scale(normal, dot(v, normal))))
    : inPlane(dice, normal);
}

/** The joints keep the bodies in parallel planes. Loads and inertias are still spatial, and loops are redundant. */
const plane = (normal) => ({
  ...space,
  normal,
  freedoms: 3,
  removes: IN_PLANE,
  tree: ['revolute', 'prismatic', 'planar', 'fixed'],
  varies: normal.map((entry) => entry === 0),
  hinge: () => normal,
  slide: (dice) => inPlane(dice, normal),
  orientation: (dice) => turn(normal, dice.around(1.3)),
});

export const SPACES = {
  space,
  planeZ: plane(AXES[2]),
  planeY: plane(AXES[1]),
  planeX: plane(AXES[0]),
  /** A plane that lines up with no frame. */
  oblique: { ...plane(unit([1, 2, 3])), orientation: space.orientation },
  /** Everything is drawn in z = 0, but the joints let the bodies leave it. */
  drawing: {
    ...plane(AXES[2]),
    freedoms: 6,
    removes: IN_SPACE,
    tree: space.tree,
    symmetric: true,
    offset: (dice, size) => scale(inPlane(dice, AXES[2]), size),
  },
  /** All axes meet in one point, which also makes loops redundant. */
  sphere: {
    ...space,
    pivot: [0.2, -0.1, 0.3],
    freedoms: 3,
    removes: { revolute: 2 },
    tree: ['revolute'],
    closures: ['revolute'],
    varies: [false, false, false],
  },
};
