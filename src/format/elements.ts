/** Validates joints, drivers and forces, and resolves the bodies, points and joints that they name. */
import type { Path } from '../errors.js';
import { quote } from '../suggest.js';
import type { Checker } from './checker.js';
import * as schema from './schema.js';
import type { DriverSpec, ForceSpec, JointSpec, PointReference, Spec } from './spec.js';

type Frames = Pick<Spec, 'ground' | 'bodies'>;

export function readJoint(
  checker: Checker,
  frames: Frames,
  value: unknown,
  path: Path,
): JointSpec | undefined {
  const fields = checker.variant(schema.joint, value, path);
  if (fields === undefined) return undefined;
  if (fields.type === 'equation') {
    return fields.zero === undefined ? undefined : { type: 'equation', zero: fields.zero };
  }
  const type = fields.type === 'translational' ? 'prismatic' : fields.type;
  const between = readPair(checker, frames, fields.between, path, type);
  const isWhole = between !== undefined && (fields.type !== 'distance' || fields.length !== undefined);
  return isWhole ? { ...fields, type, between } : leaveOut(checker, fields, path);
}

export function readDriver(checker: Checker, value: unknown, path: Path): DriverSpec | undefined {
  const { coordinate, motion } = checker.fields(schema.driver, value, path) ?? {};
  return coordinate === undefined || motion === undefined ? undefined : { coordinate, motion };
}

export function readForce(
  checker: Checker,
  frames: Frames & Pick<Spec, 'joints'>,
  value: unknown,
  path: Path,
): ForceSpec | undefined {
  const fields = checker.variant(schema.force, value, path);
  const slack = { stiffness: 0, damping: 0, actuator: 0 };
  switch (fields?.type) {
    case 'spring': {
      const between = readPair(checker, frames, fields.between, path, 'spring');
      if (between === undefined) break;
      return { ...slack, restLength: 0, ...fields, type: 'spring', between };
    }
    case 'torsion': {
      const joint = readTurningJoint(checker, frames.joints, fields.joint, [...path, 'joint']);
      if (joint === undefined) break;
      return { ...slack, restAngle: 0, ...fields, type: 'torsion', joint };
    }
    case 'force': {
      const at = readPoint(checker, frames, fields.at, [...path, 'at']);
      if (at?.body === 'ground') return refuseGround(checker, [...path, 'at']);
      if (at === undefined) break;
      return { type: 'force', at, value: fields.value ?? [0, 0, 0] };
    }
    case 'torque': {
      const body = readBodyName(checker, frames, fields.body, [...path, 'body']);
      if (body === 'ground') return refuseGround(checker, [...path, 'body']);
      if (body === undefined) break;
      return { type: 'torque', body, value: fields.value ?? [0, 0, 0] };
    }
  }
  return leaveOut(checker, fields ?? {}, path);
}

function leaveOut(checker: Checker, fields: object, path: Path): undefined {
  for (const [key, value] of Object.entries(fields)) {
    const isExpression = !['type', 'between', 'joint', 'at', 'body'].includes(key);
    if (isExpression) checker.leftOver.push({ path: [...path, key], value });
  }
}

function refuseGround(checker: Checker, path: Path): undefined {
  return checker.fail(path, 'A load on the ground moves nothing.', 'Apply it to a body.');
}

function readPair(
  checker: Checker,
  frames: Frames,
  texts: string[] | undefined,
  element: Path,
  type: string,
): [PointReference, PointReference] | undefined {
  const path = [...element, 'between'];
  const [first, second] = (texts ?? []).map((text, i) => {
    const wholeBody = type === 'perpendicular' && !text.includes('.');
    return readPoint(checker, frames, wholeBody ? `${text}.center` : text, [...path, i]);
  });
  if (first === undefined || second === undefined) return undefined;
  if (first.body !== second.body) return [first, second];
  const cause = `The ${type === 'spring' ? type : 'joint'} connects "${first.body}" to itself.`;
  return checker.fail(path, cause, 'Name two different bodies; one may be the ground.');
}

function cleanName(text: string): string {
  return text.trim().normalize('NFC');
}

function readBodyName(
  checker: Checker,
  frames: Frames,
  text: string | undefined,
  path: Path,
): string | undefined {
  if (text === undefined) return undefined;
  const name = cleanName(text);
  if (name === 'ground' || frames.bodies.has(name)) return name;
  if (checker.broken.has(name)) return undefined;
  return checker.unknown(path, `Unknown body ${quote(name)}.`, name, ['ground', ...frames.bodies.keys()]);
}

function readPoint(
  checker: Checker,
  frames: Frames,
  text: string | undefined,
  path: Path,
): PointReference | undefined {
  const [bodyText, ...rest] = text?.split('.') ?? [];
  const body = readBodyName(checker, frames, bodyText, path);
  if (body === undefined) return undefined;
  const { points } = frames.bodies.get(body) ?? frames.ground;
  const point = cleanName(rest.join('.'));
  if (point === 'center' || points.has(point)) return { body, point };
  if (checker.broken.has(body) || checker.broken.has(`${body}.${point}`)) return undefined;
  if (point === '') {
    const [example = 'center'] = points.keys();
    return checker.fail(
      path,
      `"${body}" is a body, where a point belongs.`,
      `Name one, as in ${body}.${example}.`,
    );
  }
  const choices = body === 'ground' ? points.keys() : [...points.keys(), 'center'];
  return checker.unknown(path, `Unknown point ${quote(point)} of "${body}".`, point, choices);
}

function readTurningJoint(
  checker: Checker,
  joints: Spec['joints'],
  text: string | undefined,
  path: Path,
): string | undefined {
  if (text === undefined) return undefined;
  const name = cleanName(text);
  const type = joints.get(name)?.type;
  if (type === 'revolute' || type === 'cylindrical') return name;
  if (type !== undefined) {
    const cause = `The ${type} joint "${name}" has no angle for a torsion spring to act on.`;
    return checker.fail(path, cause, 'Name a revolute or cylindrical joint.');
  }
  if (checker.broken.has(name)) return undefined;
  return checker.unknown(path, `Unknown joint ${quote(name)}.`, name, joints.keys());
}
