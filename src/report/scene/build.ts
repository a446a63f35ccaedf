/** Makes a scene from the model and one run, with no input of its own. */
import type { CheckResult, Pose, Series, Vector3 } from '../../problem/types.js';
import type { PointReference, Quantity, Spec, VectorQuantity } from '../../format/spec.js';
import { boundingBox, distance, mean, subtract, toGlobal, toLocal, unit } from '../../linalg/geometry.js';
import { attachments, expressionText, findGoals, type Constant, type Target } from './goals.js';
import { sceneJoint } from './joints.js';
import {
  GROUND,
  position,
  type Anchor,
  type GroundPoint,
  type Scene,
  type SceneBody,
  type SceneJoint,
  type SceneLoad,
  type SceneSpring,
} from './scene.js';
import { findPlane } from './views.js';

const ORIGIN: Vector3 = [0, 0, 0];
const AT_REST: Pose = { position: ORIGIN, orientation: [1, 0, 0, 0] };
const MOST_TARGETS = 400;

/** Every n-th item, so that no more than `most` are left. */
export function everyNth<Item>(items: readonly Item[], most: number): Item[] {
  const stride = Math.ceil(items.length / most);
  return items.filter((_, i) => i % stride === 0);
}

class SceneBuilder {
  private readonly names: string[];
  private readonly configurations: Pose[][];

  constructor(
    private readonly spec: Spec,
    private readonly state: CheckResult,
    private readonly series: Series,
    private readonly constant: Constant,
  ) {
    const moving = [...spec.bodies.keys()];
    this.names = ['ground', ...moving];
    this.configurations = series.t.map((_, i) => [AT_REST, ...moving.map((name) => series.poses[name][i])]);
  }

  build(): Scene {
    const goals = findGoals(this.spec, this.series, this.constant);
    const bodies = this.bodies(goals.points);
    const joints = this.joints(bodies);
    const springs = this.springs();
    const scene: Scene = {
      t: this.series.t,
      configurations: this.configurations,
      bodies,
      joints,
      springs,
      loads: this.loads(joints),
      ground: this.groundPoints(bodies, joints, springs),
      traces: goals.points.map((each) => ({ name: `${each.body}.${each.point}`, at: this.anchor(each) })),
      targets: everyNth(goals.targets, MOST_TARGETS).map((target) => this.target(target)),
      gravity: this.vector(this.spec.gravity ?? [0, 0]) ?? ORIGIN,
    };
    return { ...scene, plane: findPlane(scene, this.state.planeNormal) };
  }

  private anchor({ body, point }: PointReference): Anchor {
    if (body === 'ground') return { body: GROUND, point: this.state.ground[point] ?? ORIGIN };
    const assembled = this.state.bodies[body];
    return { body: this.names.indexOf(body), point: toLocal(assembled, assembled.points[point]) };
  }

  private vector(quantity: VectorQuantity): Vector3 | undefined {
    const value = this.constant(expressionText(quantity));
    return typeof value === 'object' ? value : undefined;
  }

  /** The centre of a body without mass is only a default, so it is left out unless something refers to it. */
  private bodies(traced: readonly PointReference[]): SceneBody[] {
    const usedCenters = new Set(
      [...attachments(this.spec), ...traced]
        .filter(({ point }) => point === 'center')
        .map(({ body }) => body),
    );
    const moving = [...this.spec.bodies].map(([name, { points }]): SceneBody => {
      const local = (point: string): Vector3 => this.anchor({ body: name, point }).point;
      const hasMass = this.state.bodies[name].mass > 0;
      const showsCenter = hasMass || usedCenters.has(name) || points.size === 0;
      const all = [...points.keys(), ...(showsCenter ? ['center'] : [])].map(local);
      const near = 1e-9 * distance(...boundingBox([ORIGIN, ...all]));
      const outline = all.filter(
        (point, i) => all.findIndex((other) => distance(point, other) <= near) === i,
      );
      return { name, outline, center: hasMass ? local('center') : undefined };
    });
    return [{ name: 'ground', outline: [] }, ...moving];
  }

  /** Equations and perpendicular axes have no place to be drawn at. */
  private joints(bodies: SceneBody[]): SceneJoint[] {
    return [...this.spec.joints].flatMap(([name, joint]) => {
      if (joint.type === 'equation' || joint.type === 'perpendicular') return [];
      const anchors = joint.between.map((end) => this.anchor(end));
      const placed = { ...joint, name, anchors, globalAxis: this.state.joints[name]?.axis };
      return [sceneJoint(this.spec, { configurations: this.configurations, bodies }, placed)];
    });
  }

  private springs(): SceneSpring[] {
    return [...this.spec.forces].flatMap(([name, force]): SceneSpring[] => {
      if (force.type !== 'spring') return [];
      const hasCoil = force.stiffness !== 0;
      const ends: [Anchor, Anchor] = [this.anchor(force.between[0]), this.anchor(force.between[1])];
      return [{ name, ends, hasCoil, hasCylinder: force.damping !== 0 || !hasCoil }];
    });
  }

  /** A load that varies still has a direction if only one of its components is not zero. */
  private direction(value: VectorQuantity): Vector3 {
    const steady = this.vector(value);
    if (steady) return unit(steady);
    if (typeof value === 'string') return ORIGIN;
    const acts = (component: Quantity = 0): number => (component === 0 ? 0 : 1);
    const axes: Vector3 = [acts(value[0]), acts(value[1]), acts(value[2])];
    return axes[0] + axes[1] + axes[2] === 1 ? axes : ORIGIN;
  }

  /** A torque is shown at its body's bearing in the ground, if it has one. */
  private loads(joints: readonly SceneJoint[]): SceneLoad[] {
    return [...this.spec.forces].flatMap(([name, force]): SceneLoad[] => {
      if (force.type !== 'force' && force.type !== 'torque') return [];
      const own = this.anchor(force.type === 'force' ? force.at : { body: force.body, point: 'center' });
      const bearing = joints.find(
        ({ type, first, second }) => type === 'revolute' && first.body === GROUND && second.body === own.body,
      );
      const at = force.type === 'torque' && bearing ? bearing.second : own;
      return [{ name, type: force.type, at, direction: this.direction(force.value) }];
    });
  }

  private groundPoints(bodies: SceneBody[], joints: SceneJoint[], springs: SceneSpring[]): GroundPoint[] {
    const own = [...this.spec.ground.points.keys()];
    const named = [...own, 'center'].map((name) => [name, this.state.ground[name] ?? ORIGIN] as const);
    const places = named.filter(
      ([, point], i) => named.findIndex(([, other]) => distance(point, other) === 0) === i,
    );
    return places.flatMap(([name, point]): GroundPoint[] => {
      const isHere = (anchor: Anchor): boolean =>
        anchor.body === GROUND && distance(anchor.point, point) === 0;
      const attached = joints.filter(({ first }) => isHere(first));
      const pivoted = attached
        .filter(({ type, rail }) => !rail && type !== 'planar')
        .map(({ type, second }) =>
          type === 'distance' ? second : { ...second, point: mean(bodies[second.body].outline) },
        );
      const sprung = springs.flatMap(({ ends }) => ends.filter((_, i) => isHere(ends[1 - i])));
      const held = pivoted.length > 0 ? pivoted : sprung;
      if (held.length === 0 && (name === 'center' || attached.length > 0)) return [];
      const directions = this.configurations.flatMap((poses) =>
        held.map((anchor) => unit(subtract(position(poses, anchor), point))),
      );
      const holds = held.length === 0 ? undefined : held === pivoted ? 'joint' : 'spring';
      return [{ name: name === 'center' ? '' : name, point, holds, toward: mean(directions) }];
    });
  }

  /** A coordinate that the objective leaves open is taken from where the point starts. */
  private target({ of, coordinates }: Target): Vector3 {
    const { body, point } = this.anchor(of);
    return toGlobal(this.configurations[0][body], point).map(
      (start, axis) => coordinates[axis] ?? start,
    ) as Vector3;
  }
}

/** `state` and `series` must be for the same parameter values as `constant`. */
export function buildScene(spec: Spec, state: CheckResult, series: Series, constant: Constant): Scene {
  return new SceneBuilder(spec, state, series, constant).build();
}
