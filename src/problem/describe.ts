/** The state of the bodies and joints, as users read it. */
import type { Address } from '../kernel/heap.js';
import { BROKEN, brokenContact } from '../stages/events/contact-device.js';
import type { Simulator } from '../stages/simulator.js';
import { countKept } from '../linalg/row-space.js';
import { AXIS_NAMES, ZERO, type Vector } from '../expr/vector.js';
import { GROUND, type Body } from '../model/elements/bodies.js';
import { hasAngle, hasTravel } from '../format/joint-types.js';
import { equationCount } from '../model/elements/joints.js';
import type { Mechanism } from '../model/mechanism.js';
import { globalOmega } from '../model/coordinates/pose.js';
import { Snapshot, type Symbolic } from './snapshot.js';
import type { BodyState, CheckResult, Pose } from './types.js';

export function byBody<T>({ moving }: Mechanism, describe: (body: Body) => T): Record<string, T> {
  return Object.fromEntries(moving.map((body) => [body.name, describe(body)]));
}

function byPoint({ points }: Body, describe: (local: Vector) => Vector): Record<string, Vector> {
  return Object.fromEntries([...points].map(([name, local]) => [name, describe(local)]));
}

export function poseOf({ linkage }: Mechanism, body: Body): Symbolic<Pose> {
  return { position: linkage.point(body, ZERO), orientation: linkage.layout.pose(body).euler };
}

export function stateOf(mechanism: Mechanism, body: Body): Symbolic<BodyState> {
  const { linkage, coordinates } = mechanism;
  return {
    ...poseOf(mechanism, body),
    mass: body.mass,
    angle: linkage.spinAngle(body),
    omega: globalOmega(linkage.layout.pose(body)),
    points: byPoint(body, (local) => linkage.point(body, local)),
    velocities: byPoint(body, (local) => coordinates.derVector(linkage.point(body, local))),
  };
}

function jointStates({ model }: Simulator): Symbolic<CheckResult['joints']> {
  const { joints, linkage } = model.mechanism;
  const states = [...model.spec.joints].map(([name, { type }]) => {
    const joint = joints.get(name);
    if (!joint || joint.rotation === 'any') return [name, { type }];
    const angle = hasAngle(joint) ? linkage.wrappedAngle(joint) : undefined;
    const travel = hasTravel(joint) ? linkage.travel(joint) : undefined;
    return [name, { type, axis: linkage.frames(joint)[0].axis, angle, travel }];
  });
  return Object.fromEntries(states);
}

export type AssembledState = Pick<CheckResult, 'ground' | 'bodies' | 'joints'>;

export function assembledState(simulator: Simulator): Snapshot<AssembledState> {
  const { mechanism } = simulator.model;
  return new Snapshot<AssembledState>(simulator.engine, {
    ground: byPoint(mechanism.bodies.get(GROUND) as Body, (point) => point),
    bodies: byBody(mechanism, (body) => stateOf(mechanism, body)),
    joints: jointStates(simulator),
  });
}

/** Statics pushes the bodies out of a contact by itself, but a run cannot start inside one. */
function brokenAtStart({ engine, model }: Simulator, y: Address): string[] {
  const contacts = model.mechanism.allContacts;
  if (contacts.length === 0 || !engine.analysis.hasTime) return [];
  const evaluate = engine.evaluatorAt(0, engine.heap.read(y, 2 * engine.n));
  return contacts.flatMap(({ name, gap }) => {
    const depth = -evaluate(gap);
    return depth > BROKEN * engine.scaling.length ? [brokenContact(name, 0, depth).message] : [];
  });
}

/** Assembles, and counts the freedoms. */
export function checker(simulator: Simulator): (parameters: Float64Array) => Omit<CheckResult, 'parameters'> {
  const { engine, model } = simulator;
  const { mechanism } = model;
  const { rows } = engine;
  const { layout } = mechanism.linkage;
  const snapshot = assembledState(simulator);
  const undriven = rows.candidates.motion.map((isCandidate, row) =>
    Number(isCandidate && rows.all[row].role !== 'driver'),
  );
  const pairs = [...mechanism.joints.values()];
  const equations = pairs.reduce(
    (count, joint) => count + equationCount(joint),
    model.spec.joints.size - pairs.length + mechanism.heldRotations,
  );

  return (parameters) => {
    const { y, mask } = simulator.start(parameters);
    const assembled = snapshot.at(0, y);
    const errors = rows.errors(0, y, rows.candidates.motion).map((error, row) => error * rows.norms[row]);
    const freedoms = engine.n - countKept(rows.jacobian.at(0, y).independent(undriven));
    return {
      freedoms,
      driven: freedoms - (engine.n - countKept(mask)),
      redundantConstraints: equations - (6 * mechanism.moving.length - freedoms),
      ...(layout.isPlanar && { planeNormal: AXIS_NAMES[layout.normal] }),
      coordinates: engine.coordinates.map(({ name }) => name),
      constraintError: errors.reduce((most, error) => Math.max(most, Math.abs(error)), 0),
      ...assembled,
      warnings: brokenAtStart(simulator, y),
    };
  };
}
