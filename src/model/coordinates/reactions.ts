/**
 * The reactions of the joints that are built into the coordinates, which have no multipliers. Such a joint supplies
 * what the bodies beyond it need for their motion, less the wrenches that everything else applies to them.
 *
 * Constraints and loads are arbitrary expressions, so their wrenches come from virtual work. While they are read,
 * each body's pose includes a virtual translation and rotation. The derivative of their work by these is the force
 * and the torque on that body. The virtual variables are zero, and fold away when a map is compiled.
 */
import { pullBack } from '../../expr/derivative.js';
import { dependsOn, type Node } from '../../expr/graph.js';
import { dot, neg } from '../../expr/scalar.js';
import { across, cross, minus, plus, times, vector, ZERO, type Vector } from '../../expr/vector.js';
import { GROUND, type Body } from '../elements/bodies.js';
import type { Load } from '../elements/force-law.js';
import type { Joint } from '../elements/joint-frames.js';
import { VIRTUAL } from '../tags.js';
import type { Coordinates } from './coordinates.js';
import type { Linkage } from './linkage.js';
import { carryFrame, carryVector, pointOf, type Pose } from './pose.js';
import { compose, turnBack } from './rotation.js';
import type { Edge } from './spanning-tree.js';
import { addWrenches, NO_WRENCH, scaleWrench, shiftWrench, type Wrench } from './spatial-algebra.js';

/** In global axes. The translation is that of the body's anchor. */
interface Displacement {
  translation: Vector;
  rotation: Vector;
}

/** To first order, which is all that a derivative at zero needs. */
function displace(pose: Pose, { translation, rotation }: Displacement, coordinates: Coordinates): Pose {
  return {
    euler: compose([1, ...times(0.5, rotation)], pose.euler),
    matrix: pose.matrix.map((column) => plus(column, cross(rotation, column))),
    omegaInBody: plus(pose.omegaInBody, turnBack(pose.matrix, coordinates.derVector(rotation))),
    spin: pose.spin,
    virtualRotation: rotation,
    anchor: { local: pose.anchor.local, global: plus(pose.anchor.global, translation) },
  };
}

export class TreeReactions {
  private readonly displacements = new Map<Body, Displacement>();
  /** For each body, the wrench that its parent must supply, in global axes and about its anchor. */
  private needed?: Map<Body, Wrench>;

  /** This displaces the layout's poses. `loads` is called when a reaction is first read. */
  constructor(
    private readonly linkage: Linkage,
    private readonly coordinates: Coordinates,
    private readonly gravity: Vector,
    private readonly loads: () => Load[],
  ) {
    const displaced = new Map<Body, Pose>();
    for (const [body, pose] of linkage.layout.poses) {
      if (body.name === GROUND) continue;
      const [translation, rotation] = [0, 1].map(() => vector(() => coordinates.addVirtual()));
      this.displacements.set(body, { translation, rotation });
      displaced.set(body, displace(pose, { translation, rotation }, coordinates));
    }
    linkage.layout.displaced = displaced;
  }

  /** The reaction on the joint's second body, about that body's point, in global axes. */
  of({ joint, parent, child, sense }: Edge): Wrench {
    const onChild = (this.needed ??= this.balance()).get(child.body) as Wrench;
    const [from, to] = [parent, child].map((end) => carryFrame(this.pose(end.body), end));
    const gap = joint.translation === 'none' ? ZERO : minus(to.point, from.point);
    const { force, torque } = sense > 0 ? onChild : scaleWrench(-1, shiftWrench(onChild, gap));
    // What acts along a freedom comes from a driver or a force that names the joint's coordinate.
    const forces = {
      none: force,
      alongAxis: across(force, to.axis),
      inPlane: times(dot(force, to.axis), to.axis),
    };
    const torques = {
      none: torque,
      aboutAxis: across(torque, to.axis),
      axesCrossed: across(across(torque, to.axis), from.axis),
      any: ZERO,
    };
    return { force: forces[joint.translation as keyof typeof forces], torque: torques[joint.rotation] };
  }

  private pose(body: Body): Pose {
    return this.linkage.layout.poses.get(body) as Pose;
  }

  /** A tree's recursion already sums the inertia of its own bodies, so only the rest is passed down here. */
  private balance(): Map<Body, Wrench> {
    const { layout, trees } = this.linkage;
    const inertial = new Map(trees.flatMap((tree) => [...tree.wrenches(this.gravity)]));
    const rest = this.resisted();
    const needed = new Map<Body, Wrench>();
    for (const { parent, child } of [...layout.builtIn.values()].reverse()) {
      const [base, pose] = [this.pose(parent.body), this.pose(child.body)];
      const { force, torque } = inertial.get(child.body) ?? NO_WRENCH;
      const others = rest.get(child.body) ?? NO_WRENCH;
      const total = addWrenches(
        { force: carryVector(pose, force), torque: carryVector(pose, torque) },
        others,
      );
      needed.set(child.body, total);
      const passed = shiftWrench(pose.mount ? others : total, minus(pose.anchor.global, base.anchor.global));
      rest.set(parent.body, addWrenches(rest.get(parent.body) ?? NO_WRENCH, passed));
    }
    return needed;
  }

  /** The opposite of the wrench that constraints and loads apply to each body. */
  private resisted(): Map<Body, Wrench> {
    const { coordinates } = this;
    const rows = coordinates.constraints.flat().filter(({ value }) => dependsOn(value, VIRTUAL));
    const loads = this.loads();
    const rates = rows.map((row) => coordinates.rateOfRow(row));
    const gradient = pullBack(
      [...rates, ...loads.map(({ rate }) => rate)],
      [...rows.map(({ multiplier }) => multiplier), ...loads.map(({ effort }) => neg(effort))],
      VIRTUAL,
    );
    const along = (virtual: Vector): Vector =>
      vector((i) => gradient.get(coordinates.der(virtual[i]) as Node) ?? 0);
    const wrenches = new Map<Body, Wrench>();
    for (const [body, { translation, rotation }] of this.displacements) {
      wrenches.set(body, { force: along(translation), torque: along(rotation) });
    }
    for (const joint of this.linkage.constrained) this.addLoopJoint(wrenches, joint);
    return wrenches;
  }

  /** The equations of a joint between two bodies are not displaced, since their wrench is known. */
  private addLoopJoint(wrenches: Map<Body, Wrench>, joint: Joint): void {
    const reaction = this.linkage.fromMultipliers(joint);
    const second = joint.ends[1];
    const point = pointOf(this.pose(second.body), second.point);
    joint.ends.forEach(({ body }, end) => {
      const arm = minus(point, this.pose(body).anchor.global);
      const resisted = shiftWrench(scaleWrench(end === 0 ? 1 : -1, reaction), arm);
      wrenches.set(body, addWrenches(wrenches.get(body) ?? NO_WRENCH, resisted));
    });
  }
}
