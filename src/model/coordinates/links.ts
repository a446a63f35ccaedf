/** The links of a tree: its bodies, with those that are fixed to each other taken as one. */
import { partialBy } from '../../expr/derivative.js';
import { tagsOf, variablesIn, type Node } from '../../expr/graph.js';
import { minus, plus, vector, ZERO, type Vector } from '../../expr/vector.js';
import type { Body } from '../elements/bodies.js';
import { POSITION, VELOCITY } from '../tags.js';
import type { Coordinates } from './coordinates.js';
import type { Pose } from './pose.js';
import { turn, turnBack } from './rotation.js';
import { addInertias, IN_PLACE, placeInertia, placePlacement } from './spatial-algebra.js';
import type { Placement, SpatialInertia, Twist } from './spatial-algebra.js';

/** Its frame has the axes of its first body, and that body's anchor as origin. */
export interface Link {
  body: Body;
  parent?: Link;
  /** These two are relative to the parent, and for the root to the ground. */
  placement: Placement;
  relativeOmega: Vector;
  /** The first body's centre of mass. About it, a mass that is a parameter enters few expressions. */
  center: Vector;
  /** About `center`. */
  inertia: SpatialInertia;
  /** For each coordinate that moves it relative to the parent, the twist at unit rate, keyed by its acceleration. */
  twists: Map<Node, Twist>;
}

function twistsOf({ matrix, offset }: Placement, omega: Vector, coordinates: Coordinates): Link['twists'] {
  const rates = [...coordinates.derVector(offset), ...omega];
  const twists = variablesIn(rates, VELOCITY).map((v): [Node, Twist] => {
    const [x, y, z, ...angular] = partialBy(v).all(rates);
    return [coordinates.of(v).a, { linear: turnBack(matrix, [x, y, z]), angular: vector((i) => angular[i]) }];
  });
  return new Map(twists);
}

/** Parents come before their children, in the poses and in the links. A body that is `keptApart` starts a link. */
export function linksOf(
  poses: ReadonlyMap<Body, Pose>,
  keptApart: ReadonlySet<Body>,
  coordinates: Coordinates,
): Link[] {
  const links: Link[] = [];
  const places = new Map<Pose, { link: Link; placement: Placement }>();
  for (const [body, pose] of poses) {
    const center = minus(body.center, pose.anchor.local);
    const inertia = { mass: body.mass, moment: ZERO, tensor: body.inertia };
    const { mount } = pose;
    const base = mount && places.get(mount.parent);
    const { matrix, omegaInBody: relativeOmega } = mount?.rotation ?? pose;
    const own = { matrix, offset: mount?.offsetInParent ?? pose.anchor.global };
    const placement = base ? placePlacement(base.placement, own) : own;
    if (base && !keptApart.has(body) && !(tagsOf([...matrix.flat(), ...own.offset]) & POSITION)) {
      const offset = minus(plus(placement.offset, turn(placement.matrix, center)), base.link.center);
      base.link.inertia = addInertias(base.link.inertia, placeInertia({ ...placement, offset }, inertia));
      places.set(pose, { link: base.link, placement });
      continue;
    }
    const twists = twistsOf(own, relativeOmega, coordinates);
    const link = { body, parent: base?.link, placement, relativeOmega, center, inertia, twists };
    links.push(link);
    places.set(pose, { link, placement: IN_PLACE });
  }
  return links;
}
