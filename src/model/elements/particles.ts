/**
 * Particles: bodies with no inertia that nothing can turn. Their rotation would be a freedom without mass, so it is
 * held by rows of its own, which never carry a load.
 */
import type { Scalar } from '../../expr/graph.js';
import { parse } from '../../expr/parse.js';
import { dot, mul, sub } from '../../expr/scalar.js';
import { ExpressionError, type Syntax } from '../../expr/syntax.js';
import { cross, isZero, minus, type Vector } from '../../expr/vector.js';
import { partsOf } from '../../expr/walk.js';
import type { ForceSpec, PointReference, Spec } from '../../format/spec.js';
import type { Guess } from '../coordinates/guess.js';
import { compose, inverse, vectorPart } from '../coordinates/rotation.js';
import { GROUND, type Body } from './bodies.js';
import type { ForceContext } from './force-law.js';
import { bodiesTurnedBy } from './forces.js';
import type { Joint, JointEnd } from './joint-frames.js';

const isCenter = (body: Body, point?: Vector): boolean =>
  point !== undefined && isZero(minus(point, body.center));
const endOn = (body: Body, { ends }: Joint): JointEnd => ends[ends[0].body === body ? 0 : 1];

/** Every string in a part of a spec. */
function textsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  if (typeof value !== 'object' || value === null) return [];
  return [...(value instanceof Map ? value.values() : Object.values(value))].flatMap(textsIn);
}

/** The parts of these expressions, and of the outputs that they name. */
function partsIn(spec: Spec, texts: string[]): Syntax[] {
  const open = new Set(texts);
  const parts: Syntax[] = [];
  for (const text of open) {
    try {
      for (const part of partsOf(parse(text))) {
        parts.push(part);
        if (part.kind === 'name') textsIn(spec.outputs.get(part.name)).forEach((inner) => open.add(inner));
      }
    } catch (error) {
      // Reading the expression reports its mistakes.
      if (!(error instanceof ExpressionError)) throw error;
    }
  }
  return parts;
}

/** The expressions along which a constraint or a load acts, or which set the start. */
function coordinateTexts(spec: Spec): string[] {
  const elements = [...spec.joints.values(), ...spec.drivers.values(), ...spec.forces.values()];
  const coordinates = elements.map((x) => ('coordinate' in x ? x.coordinate : 'zero' in x && x.zero));
  return textsIn([coordinates, spec.contacts, [...spec.initial]]);
}

function readsRotation(part: Syntax, body: Body, hinges: readonly Joint[]): boolean {
  const owner =
    part.kind === 'member' ? part.object : part.kind === 'call' && part.name === 'rotate' && part.args[0];
  if (!owner || owner.kind !== 'name') return false;
  if (owner.name === body.name) return part.kind !== 'member' || !isCenter(body, body.points.get(part.name));
  return part.kind === 'member' && part.name === 'angle' && hinges.some(({ name }) => name === owner.name);
}

function forceTurns(force: ForceSpec, body: Body, hinges: readonly Joint[]): boolean {
  const points: PointReference[] = 'between' in force ? force.between : 'at' in force ? [force.at] : [];
  return (
    points.some((end) => end.body === body.name && !isCenter(body, body.points.get(end.point))) ||
    ('joint' in force && hinges.some(({ name }) => name === force.joint)) ||
    bodiesTurnedBy(force).includes(body.name)
  );
}

/** Whether its joints leave the body free to turn about its centre: about any axis, or about that of its `hinges`. */
function isFreeToTurn(spec: Spec, body: Body, joints: readonly Joint[], hinges: readonly Joint[]): boolean {
  const isIdle = (hinge: Joint): boolean =>
    hinge.rotation === 'aboutAxis' &&
    isZero(cross(endOn(body, hinge).axis, endOn(body, hinges[0]).axis)) &&
    hinge.armature === 0 &&
    !(spec.joints.get(hinge.name) as { limits?: unknown }).limits;
  return joints.every((joint) => isCenter(body, endOn(body, joint).point)) && hinges.every(isIdle);
}

/**
 * A rotation that nothing determines may be read only where holding it is the natural choice: on a body that is a
 * single point and turns against the ground. Elsewhere the inertia or a driver is more likely to have been forgotten.
 */
function isParticle(spec: Spec, body: Body, joints: readonly Joint[], hinges: readonly Joint[]): boolean {
  const isPoint = [...body.points.values()].every((point) => isCenter(body, point));
  if ((body.mass === 0 && !isPoint) || !isFreeToTurn(spec, body, joints, hinges)) return false;
  if ([...spec.forces.values()].some((force) => forceTurns(force, body, hinges))) return false;
  const mayBeRead =
    isPoint && body.mass !== 0 && hinges.every(({ ends }) => ends.some((end) => end.body.name === GROUND));
  const { forces, states, outputs, objective, constraints } = spec;
  const sides = [...constraints.values()].flatMap((comparison) => comparison.split(/[<>=≤≥]+/));
  const untils = [spec.analysis, ...spec.joints.values(), ...spec.drivers.values()].map(({ until }) => until);
  const read = mayBeRead ? [] : textsIn([forces, states, untils, outputs, objective, sides]);
  return !partsIn(spec, [...coordinateTexts(spec), ...read]).some((part) =>
    readsRotation(part, body, hinges),
  );
}

/** Zero while the body keeps its guessed orientation. */
function rotationFromGuess({ linkage }: ForceContext, body: Body): Scalar[] {
  const relative = compose(inverse(body.guess.orientation), linkage.layout.pose(body).euler);
  return vectorPart(relative).map((half) => mul(2, half));
}

/** sin(θ − θ0), for the joint's angle θ. */
function turnFrom({ linkage }: ForceContext, hinge: Joint, angle: number): Scalar {
  const [first, second] = linkage.frames(hinge);
  const [cosine, sine] = [first.normal, first.binormal].map((x) => dot(x, second.normal));
  return sub(mul(Math.cos(angle), sine), mul(Math.sin(angle), cosine));
}

/** Adds the rows that hold the particles' rotations, and returns how many there are. */
export function holdParticles(context: ForceContext, spec: Spec, guess: Guess): number {
  const { bodies, coordinates } = context;
  const held = new Set<Joint>();
  let count = 0;
  for (const body of bodies.values()) {
    if (body.name === GROUND || !isZero(body.inertia.flat())) continue;
    const joints = [...context.joints.values()].filter(({ ends }) => ends.some((end) => end.body === body));
    const hinges = joints.filter(({ rotation }) => rotation !== 'any');
    const hinge = hinges.find((joint) => !held.has(joint));
    if ((hinges.length > 0 && !hinge) || !isParticle(spec, body, joints, hinges)) continue;
    if (hinge) held.add(hinge);
    const values = hinge
      ? [turnFrom(context, hinge, guess.jointAngle(hinge))]
      : rotationFromGuess(context, body);
    coordinates.constraints.push(values.map((value) => coordinates.row(body.name, 'internal', value, 1)));
    body.guess.sources.orientation = 'joint';
    count += values.length;
  }
  return count;
}
