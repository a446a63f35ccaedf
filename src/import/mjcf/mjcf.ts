/** Reads MJCF, the format of MuJoCo, once its includes are spliced in. */
import type { Diagnostic } from '../../errors.js';
import { norm, toGlobal } from '../../linalg/geometry.js';
import { ACTUATOR_REMEDY, CONTACT_REMEDY, itemOf, warnOf, warnOfUnknown } from '../left-out.js';
import type { Robot } from '../model.js';
import { compose, ORIGIN } from '../rotation.js';
import { number, numbers, vector } from '../attributes.js';
import { type Budget, checkCount, childrenOf, type Element } from '../xml.js';
import { Tree } from './bodies.js';
import { Defaults } from './defaults.js';
import { readCoupling, readLoop } from './equalities.js';
import { type Body, weigh } from './masses.js';
import { Settings } from './settings.js';
import { extentOf } from './shapes.js';

/** These are read, get a warning of their own, or have no part in the motion. */
const KNOWN = [
  ...['compiler', 'option', 'default', 'worldbody', 'equality', 'actuator', 'tendon', 'contact'],
  ...['asset', 'visual', 'statistic', 'size', 'sensor', 'keyframe', 'custom', 'camera', 'light'],
];

export function readMjcf(root: Element, budget: Budget): Robot {
  const settings = new Settings(root);
  const defaults = new Defaults(root);
  const tree = new Tree(root, settings, defaults, budget);
  weigh(tree.bodies.slice(1), settings);
  addTips(tree.bodies, settings);
  for (const actuator of entriesOf(root, 'actuator')) addRotor(defaults.apply(actuator), tree, settings);

  const equalities = (settings.disables('equality', 'constraint') ? [] : entriesOf(root, 'equality'))
    .map((element) => defaults.apply(element, defaults.main, 'equality'))
    .filter(({ attributes }) => attributes.active !== 'false')
    .flatMap((element) => tree.copiesOf(element));
  checkCount(equalities.length, 'equalities', root.place);
  const ofType = (...tags: string[]): Element[] => equalities.filter(({ tag }) => tags.includes(tag));
  const loops = ofType('connect', 'weld').map((element) => readLoop(element, tree));
  return {
    name: root.attributes.model,
    gravity: settings.disables('gravity') ? ORIGIN : (vector(settings.option, 'gravity') ?? [0, 0, -9.81]),
    links: tree.bodies.map(({ link }) => link),
    loops: loops.filter(({ ends }) => ends[0].link !== ends[1].link),
    couplings: ofType('joint').map((element) => readCoupling(element, tree)),
    warnings: [...leftOut(root, tree, settings), ...equalityWarnings(equalities)],
  };
}

function entriesOf(root: Element, section: string): Element[] {
  return childrenOf(root, section).flatMap(({ children }) => children);
}

/** A report draws a body through its points, so the last of a chain gets one at the far end of its rods. */
function addTips(bodies: readonly Body[], settings: Settings): void {
  const parents = new Set(bodies.map(({ link }) => link.parent));
  for (const { link, geoms } of bodies.filter(({ link }) => !parents.has(link) && link.points.length === 0)) {
    const rods = geoms.filter(({ element }) => /capsule|cylinder/.test(element.attributes.type ?? ''));
    const ends = rods.flatMap(({ element, frame }) => {
      const { pose, size } = extentOf(element, settings);
      return [1, -1].map((side) => toGlobal(compose(frame, pose), [0, 0, side * (size[1] ?? 0)]));
    });
    if (ends.length > 0)
      link.points.push(['tip', ends.reduce((far, end) => (norm(end) > norm(far) ? end : far))]);
  }
}

/** An actuator's armature and damping act even when it is off. The joint feels them times the gear squared. */
function addRotor(actuator: Element, tree: Tree, settings: Settings): void {
  const [armature = 0, damping = []] = [number(actuator, 'armature'), numbers(actuator, 'damping', 1, 3)];
  if (armature === 0 && damping.length === 0) return;
  const [gear] = numbers(actuator, 'gear', 1, 6) ?? [1];
  for (const { attributes, place } of tree.copiesOf(actuator)) {
    const name = attributes.joint ?? attributes.jointinparent;
    if (name === undefined) continue;
    const joint = tree.joints.get(name, place);
    joint.armature += gear ** 2 * armature;
    if (settings.disables('damper', 'passive')) continue;
    joint.damping = [0, 1, 2].map((i) => (joint.damping[i] ?? 0) + gear ** 2 * (damping[i] ?? 0));
  }
}

function leftOut(root: Element, { bodies, jointElements, others }: Tree, settings: Settings): Diagnostic[] {
  const geoms = bodies.flatMap((body) => body.geoms.map(({ element }) => element));
  const colliding = geoms.filter(
    (geom) => number(geom, 'contype') !== 0 || number(geom, 'conaffinity') !== 0,
  );
  const pairs = entriesOf(root, 'contact').filter(({ tag }) => tag === 'pair');
  const contacts = settings.disables('contact', 'constraint') ? [] : [...pairs, ...colliding];
  const fluid = ['density', 'viscosity'].filter((key) => number(settings.option, key));
  const tuned = jointElements.filter((joint) =>
    numbers(joint, 'springdamper', 2)?.every((value) => value > 0),
  );
  const mocap = bodies.map(({ element }) => element).filter(({ attributes }) => attributes.mocap === 'true');
  return [
    ...warnOf(
      contacts.map(({ place }) => ({ place })),
      'Contacts are left out',
      CONTACT_REMEDY,
    ),
    ...warnOf(
      entriesOf(root, 'actuator').map(itemOf),
      'Actuators are left out, so no servo holds its joint',
      ACTUATOR_REMEDY,
    ),
    ...warnOf(
      entriesOf(root, 'tendon').map(itemOf),
      'Tendons are left out, with their springs, dampers and limits',
      'Write them as forces of type spring or effort, or as contacts.',
    ),
    ...warnOf(
      fluid.map((name) => ({ name, place: settings.option.place })),
      'The forces of the fluid are left out',
      'Write the drag as forces.',
    ),
    ...warnOf(
      tuned.map(itemOf),
      'The springdamper of these joints is left out',
      'Give them a stiffness and a damping, as MuJoCo does when it saves the model.',
    ),
    ...warnOf(
      mocap.map(itemOf),
      'Mocap bodies are fixed to the ground',
      'Replace their fixed joints with drivers.',
    ),
    ...warnOfUnknown([...root.children, ...others], KNOWN),
  ];
}

function equalityWarnings(equalities: Element[]): Diagnostic[] {
  const isRead = ({ tag }: Element): boolean => ['connect', 'weld', 'joint'].includes(tag);
  const unread = equalities
    .filter((element) => !isRead(element))
    .map(({ tag, place }) => ({ name: tag, place }));
  return [
    ...warnOf(unread, 'Equalities of these types are left out', 'Write them as joints of type equation.'),
    ...warnOf(
      equalities.filter(isRead).map(({ place }) => ({ place })),
      'Equalities are rigid here and soft in MuJoCo, so the motions differ a little',
      'Where the give matters, use a bushing.',
    ),
  ];
}
