/** Where applied forces, torques, efforts and dry friction act, and in which direction. */
import type { Syntax } from '../../expr/syntax.js';
import { partsOf } from '../../expr/walk.js';
import type { ForceSpec, Quantity, VectorQuantity } from '../../format/spec.js';
import { AXES, times, unit } from '../../linalg/geometry.js';
import type { Vector3 } from '../../problem/types.js';
import { expand, memberOf, read } from '../expressions.js';
import type { Placement } from './placement.js';
import {
  type Anchor,
  GROUND,
  isHinge,
  ORIGIN,
  type SceneJoint,
  type SceneLoad,
  type SceneSpring,
} from './scene.js';

type Place = Omit<SceneLoad, 'name'>;

class LoadFinder {
  readonly loads: SceneLoad[] = [];
  /** The efforts and frictions along the distance of two points, which are drawn as cylinders. */
  readonly legs: SceneSpring[] = [];

  constructor(
    private readonly placement: Placement,
    private readonly joints: readonly SceneJoint[],
  ) {
    for (const [name, force] of placement.spec.forces) this.add(name, force);
  }

  private add(name: string, force: ForceSpec): void {
    if (force.type === 'force' || force.type === 'torque') {
      const at = force.type === 'force' ? this.placement.anchor(force.at) : this.bearing(force.body);
      this.loads.push({ name, type: force.type, at, direction: this.direction(force.value), frame: GROUND });
    } else if (force.type === 'effort') this.addAlong(name, force.coordinate, force.value);
    else if (force.type === 'friction') this.addAlong(name, force.coordinate);
  }

  /** It is drawn at the first quantity in its coordinate that has a place. Friction has no `value`. */
  private addAlong(name: string, coordinate: string, value?: Quantity): void {
    const { node: whole } = expand(this.placement.spec, read(coordinate));
    for (const node of partsOf(whole).sort((a, b) => a.start - b.start)) {
      const ends = this.placement.endsOfDistance(node);
      if (ends) return void this.legs.push({ name, ends, hasCoil: false, hasCylinder: true });
      const place = this.placeOf(node);
      if (place === undefined) continue;
      if (value === undefined) return void this.loads.push({ name, ...place, isFriction: true });
      // An effort that varies is drawn in its positive sense. Within a larger coordinate, that sense is not known.
      const sense = node !== whole ? 0 : this.placement.number(value) < 0 ? -1 : 1;
      return void this.loads.push({ name, ...place, direction: times(place.direction, sense) });
    }
  }

  /** The place of a joint's angle or travel, of a body's angle, or of a coordinate of a point. */
  private placeOf(node: Syntax): Place | undefined {
    if (node.kind !== 'member') return undefined;
    const { placement } = this;
    const [at, axis] = [placement.pointOf(node.object), AXES['xyz'.indexOf(node.name)]];
    if (at && axis && at.body !== GROUND) return { type: 'force', at, direction: axis, frame: GROUND };
    const [owner, quantity] = memberOf(node) ?? ['', ''];
    if (quantity !== 'angle' && quantity !== 'travel') return undefined;
    const type = quantity === 'angle' ? 'torque' : 'force';
    if (placement.spec.bodies.has(owner))
      return { type, at: this.bearing(owner), direction: AXES[2], frame: GROUND };
    const joint = this.joints.find(({ name }) => name === owner);
    if (joint === undefined) return undefined;
    // The scene may list a joint's bodies the other way round, and the first one bears the reaction.
    const isReversed = placement.names[joint.second.body] !== placement.placedJoint(owner)?.between[1].body;
    return {
      type,
      at: joint.second,
      direction: times(joint.axis, isReversed ? -1 : 1),
      frame: joint.first.body,
    };
  }

  /** A torque is shown at its body's hinge in the ground, or else at its centre. */
  private bearing(body: string): Anchor {
    const center = this.placement.anchor({ body, point: 'center' });
    const hinge = this.joints.find(
      (joint) => isHinge(joint) && joint.first.body === GROUND && joint.second.body === center.body,
    );
    return hinge?.second ?? center;
  }

  /** A load that varies still has a direction if only one of its components is not zero. */
  private direction(value: VectorQuantity): Vector3 {
    const steady = this.placement.vector(value);
    if (steady) return unit(steady);
    if (typeof value === 'string') return ORIGIN;
    const acts = (component: Quantity = 0): number => (component === 0 ? 0 : 1);
    const axes: Vector3 = [acts(value[0]), acts(value[1]), acts(value[2])];
    return axes[0] + axes[1] + axes[2] === 1 ? axes : ORIGIN;
  }
}

export function findLoads(
  placement: Placement,
  joints: readonly SceneJoint[],
): Pick<LoadFinder, 'loads' | 'legs'> {
  return new LoadFinder(placement, joints);
}
