/** Validates joints, drivers, forces, contacts, states and guesses, and resolves the bodies, points and joints that they name. */
import type { Path } from '../errors.js';
import { quote } from '../suggest.js';
import { isMapping, type Checker, type Mapping } from './checker.js';
import { FORCE_TYPES } from './force-types.js';
import { hasAngle, JOINT_TYPES, type JointType } from './joint-types.js';
import * as schema from './schema.js';
import type { ContactSpec, DriverSpec, ForceSpec, JointSpec, PointReference } from './spec.js';
import type { Quantity, Spec, StateSpec, VectorQuantity } from './spec.js';
import { vector } from './values.js';

type Frames = Pick<Spec, 'ground' | 'bodies'>;

const JOINT_NAMES = Object.keys(JOINT_TYPES) as JointType[];
/** The keys that hold no expression of a number or a vector. */
const NOT_VALUES = ['type', 'between', 'joint', 'at', 'body', 'limits', 'until'];

export function readJoint(
  checker: Checker,
  known: Frames & Pick<Spec, 'parameters'>,
  value: unknown,
  path: Path,
): JointSpec | undefined {
  const fields = checker.variant(schema.joint, withOpenLimits(value, known.parameters), path);
  if (fields === undefined) return undefined;
  if (fields.type === 'equation')
    return fields.zero === undefined ? undefined : { ...fields, zero: fields.zero };
  const type =
    JOINT_NAMES.find((name) => (JOINT_TYPES[name] as Mapping).alias === fields.type) ??
    (fields.type as JointType);
  const { translation, keys } = JOINT_TYPES[type];
  const between = readPair(checker, known, fields.between, path, 'joint', translation === 'any');
  if ('restitution' in fields && (value as Mapping).limits === undefined) {
    const remedy = 'Add limits: [least, greatest], or remove it.';
    checker.fail([...path, 'restitution'], 'The joint has no limits to rebound from.', remedy);
  }
  if (!between || !isWhole(fields, keys)) return leaveOut(checker, fields, path);
  const limits = 'limits' in fields ? fields.limits?.map((limit) => limit ?? undefined) : undefined;
  return { ...fields, type, between, limits };
}

/** The joint with null for each limit that is infinite. A parameter named `inf` keeps its meaning. */
function withOpenLimits(joint: unknown, parameters: Spec['parameters']): unknown {
  if (!isMapping(joint) || !Array.isArray(joint.limits)) return joint;
  const limits = joint.limits.map((limit: unknown, side) => {
    const [, sign, word] =
      /^([-−+]?)\s*(inf|infinity|∞)$/i.exec(typeof limit === 'object' ? '' : String(limit)) ?? [];
    const isOpen = word && !parameters.has(word) && (side === 0 || sign === '' || sign === '+');
    return isOpen ? null : limit;
  });
  return { ...joint, limits };
}

export function readDriver(checker: Checker, value: unknown, path: Path): DriverSpec | undefined {
  const { coordinate, motion, until } = checker.fields(schema.driver, value, path) ?? {};
  return coordinate === undefined || motion === undefined ? undefined : { coordinate, motion, until };
}

export function readContact(checker: Checker, value: unknown, path: Path): ContactSpec | undefined {
  const { gap, restitution = 0 } = checker.fields(schema.contact, value, path) ?? {};
  return gap === undefined ? undefined : { gap, restitution };
}

export function readState(checker: Checker, value: unknown, path: Path): StateSpec | undefined {
  const { initial = 0, rate } = checker.fields(schema.state, value, path) ?? {};
  return rate === undefined ? undefined : { initial, rate };
}

export function readGuess(
  checker: Checker,
  frames: Frames,
  text: string,
  value: unknown,
  path: Path,
): (PointReference & { position: VectorQuantity }) | undefined {
  const point = readPoint(checker, frames, text, path);
  const position = checker.value(vector, value, path);
  if (point?.body === 'ground')
    return checker.fail(path, 'The ground does not move.', 'Name a point of a body.');
  return point && position !== undefined ? { ...point, position } : undefined;
}

export function readForce(
  checker: Checker,
  known: Frames & Pick<Spec, 'joints'>,
  value: unknown,
  path: Path,
): ForceSpec | undefined {
  const fields = checker.variant(schema.force, value, path);
  if (fields === undefined) return undefined;
  const { keys, defaults } = FORCE_TYPES[fields.type];
  const force: Mapping = { ...defaults, ...fields };
  if ('between' in fields) force.between = readPair(checker, known, fields.between, path, fields.type);
  if ('joint' in fields)
    force.joint = readTurningJoint(checker, known.joints, fields.joint, [...path, 'joint']);
  if ('at' in fields) force.at = readPoint(checker, known, fields.at, [...path, 'at']);
  if ('body' in fields) force.body = readBodyName(checker, known, fields.body, [...path, 'body']);
  if ((force.body ?? (force.at as PointReference | undefined)?.body) === 'ground') {
    const key = 'at' in fields ? 'at' : 'body';
    return checker.fail([...path, key], 'A load on the ground moves nothing.', 'Apply it to a body.');
  }
  return isWhole(force, keys) ? (force as ForceSpec) : leaveOut(checker, fields, path);
}

/** Whether every key that the type requires has a sound value. */
function isWhole(fields: Mapping, keys: Record<string, { type: string }>): boolean {
  return Object.entries(keys).every(([key, { type }]) => type === 'optional' || fields[key] !== undefined);
}

/** Drops an element, but keeps its expressions, so that their own mistakes are reported too. */
function leaveOut(checker: Checker, fields: Mapping, path: Path): undefined {
  for (const [key, value] of Object.entries(fields)) {
    if (!NOT_VALUES.includes(key)) checker.leftOver.push({ path: [...path, key], value: value as Quantity });
  }
}

/** With `takesBodies`, the element acts on orientations alone, and a body may stand in place of a point. */
function readPair(
  checker: Checker,
  frames: Frames,
  texts: string[] | undefined,
  element: Path,
  noun: string,
  takesBodies = false,
): [PointReference, PointReference] | undefined {
  const path = [...element, 'between'];
  const [first, second] = (texts ?? []).map((text, i) => {
    const wholeBody = takesBodies && !text.includes('.');
    return readPoint(checker, frames, wholeBody ? `${text}.center` : text, [...path, i]);
  });
  if (first === undefined || second === undefined) return undefined;
  if (first.body !== second.body) return [first, second];
  const cause = `The ${noun} connects "${first.body}" to itself.`;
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
  const turning = JOINT_NAMES.filter((candidate) => hasAngle(JOINT_TYPES[candidate]));
  if (turning.includes(type as JointType)) return name;
  if (type !== undefined) {
    const cause = `The ${type} joint "${name}" has no angle for a torsion spring to act on.`;
    return checker.fail(path, cause, `Name a ${turning.join(' or ')} joint.`);
  }
  if (checker.broken.has(name)) return undefined;
  return checker.unknown(path, `Unknown joint ${quote(name)}.`, name, joints.keys());
}
