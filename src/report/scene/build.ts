/** Makes a scene from the model and one run, with no input of its own. */
import type { Vector3 } from '../../problem/types.js';
import type { PointReference } from '../../format/spec.js';
import { distance, mean, subtract, toGlobal, unit } from '../../linalg/geometry.js';
import { sceneBodies } from './bodies.js';
import { findCams } from './cams.js';
import { closeUpOf } from './close-up.js';
import { contactShapes } from './contacts.js';
import { findGoals, type Target } from './goals.js';
import { driversOf, sceneJoint } from './joints.js';
import { findLoads } from './loads.js';
import type { Placement } from './placement.js';
import { position } from './places.js';
import {
  everyNth,
  GROUND,
  ORIGIN,
  type Anchor,
  type GroundPoint,
  type Scene,
  type SceneBody,
  type SceneJoint,
  type SceneSpring,
  type SceneTie,
} from './scene.js';
import { limitStops, nearStops } from './stops.js';
import { findPlane } from './views.js';

const MOST_TARGETS = 400;

export interface SceneOptions {
  repeats?: boolean;
  /** The names of elements to mark as at fault. */
  faults?: readonly string[];
}

class SceneBuilder {
  constructor(private readonly placement: Placement) {}

  build({ repeats = false, faults = [] }: SceneOptions): Scene {
    const { placement } = this;
    const { spec, state, motion, configurations } = placement;
    const goals = findGoals(placement);
    const bodies = sceneBodies(placement, goals.points);
    const joints = [...spec.joints.keys()].flatMap((name) => {
      const joint = placement.placedJoint(name);
      return joint ? [sceneJoint(placement, bodies, name, joint)] : [];
    });
    const { loads, legs } = findLoads(placement, joints);
    const [springs, bushings] = [[...this.springs(), ...legs], this.bushings()];
    const contacts = contactShapes(placement, { bodies, joints, configurations });
    const scene: Scene = {
      t: motion.t,
      repeats,
      configurations,
      bodies,
      joints,
      springs,
      bushings,
      ...contacts,
      stops: nearStops({ bodies, configurations }, [...contacts.stops, ...limitStops(placement, bodies)]),
      cams: findCams(placement),
      loads,
      faults: faults.flatMap((name) => this.fault(name)),
      ground: this.groundPoints(bodies, joints, [...springs, ...bushings, ...contacts.ropes]),
      traces: goals.points.map((each) => ({
        name: `${each.body}.${each.point}`,
        at: placement.anchor(each),
      })),
      targets: everyNth(goals.targets, MOST_TARGETS).map((target) => this.target(target)),
      gravity: placement.vector(spec.gravity ?? [0, 0]) ?? ORIGIN,
    };
    scene.plane = findPlane(
      { ...scene, bodies: bodies.map(({ name, outline }) => ({ name, outline })) },
      state.planeNormal,
    );
    scene.closeUp = closeUpOf(scene);
    return scene;
  }

  private tie(name: string, [a, b]: readonly PointReference[]): SceneTie {
    return { name, ends: [this.placement.anchor(a), this.placement.anchor(b)] };
  }

  private springs(): SceneSpring[] {
    return [...this.placement.spec.forces].flatMap(([name, force]): SceneSpring[] => {
      if (force.type !== 'spring') return [];
      const hasCoil = force.stiffness !== 0;
      return [{ ...this.tie(name, force.between), hasCoil, hasCylinder: force.damping !== 0 || !hasCoil }];
    });
  }

  private bushings(): SceneTie[] {
    return [...this.placement.spec.forces].flatMap(([name, force]) =>
      force.type === 'bushing' ? [this.tie(name, force.between)] : [],
    );
  }

  /** A driver is marked at the joint that it moves. An element that has no place is not marked. */
  private fault(name: string): SceneTie[] {
    const { placement } = this;
    const { spec } = placement;
    const driven = [...spec.joints.keys()].find((each) => {
      const joint = placement.placedJoint(each);
      return joint && driversOf(spec, each, joint).includes(name);
    });
    const element = placement.placedJoint(driven ?? name) ?? spec.forces.get(name);
    if (!element || !('between' in element)) return [];
    const [first, second] = element.between;
    // The points of a sliding joint are apart also where it holds.
    const isOnePlace = driven !== undefined || placement.state.joints[name]?.travel !== undefined;
    return [this.tie(name, [isOnePlace ? second : first, second])];
  }

  private groundPoints(bodies: SceneBody[], joints: SceneJoint[], ties: SceneTie[]): GroundPoint[] {
    const { spec, state, configurations } = this.placement;
    const own = [...spec.ground.points.keys()];
    const named = [...own, 'center'].map((name) => [name, state.ground[name] ?? ORIGIN] as const);
    const places = named.filter(
      ([, point], i) => named.findIndex(([, other]) => distance(point, other) === 0) === i,
    );
    return places.flatMap(([name, point]): GroundPoint[] => {
      const isHere = (anchor: Anchor): boolean =>
        anchor.body === GROUND && distance(anchor.point, point) === 0;
      const attached = joints.filter(({ first }) => isHere(first));
      const pivoted = attached
        .filter(({ translation }) => translation === 'none' || translation === 'onSphere')
        .map(({ translation, second }) =>
          translation === 'onSphere' ? second : { ...second, point: mean(bodies[second.body].outline) },
        );
      const sprung = ties.flatMap(({ ends }) => ends.filter((_, i) => isHere(ends[1 - i])));
      const held = pivoted.length > 0 ? pivoted : sprung;
      if (held.length === 0 && (name === 'center' || attached.length > 0)) return [];
      const directions = configurations.flatMap((poses) =>
        held.map((anchor) => unit(subtract(position(poses, anchor), point))),
      );
      const holds = held.length === 0 ? undefined : held === pivoted ? 'joint' : 'spring';
      return [{ name: name === 'center' ? '' : name, point, holds, toward: mean(directions) }];
    });
  }

  /** A coordinate that the objective leaves open is taken from where the point starts. */
  private target({ of, coordinates }: Target): Vector3 {
    const { body, point } = this.placement.anchor(of);
    const start = toGlobal(this.placement.configurations[0][body], point);
    return start.map((each, axis) => coordinates[axis] ?? each) as Vector3;
  }
}

export function buildScene(placement: Placement, options: SceneOptions = {}): Scene {
  return new SceneBuilder(placement).build(options);
}
