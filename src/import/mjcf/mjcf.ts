/** Reads MJCF, the format of MuJoCo, once its includes are spliced in. */
import type { Diagnostic } from '../../errors.js';
import { norm, toGlobal } from '../../linalg/geometry.js';
import { itemOf, warnOf } from '../left-out.js';
import { ancestry, type Joint, type Robot } from '../model.js';
import { compose, ORIGIN } from '../rotation.js';
import { number, numbers, vector } from '../attributes.js';
import { type Budget, checkCount, entriesOf, type Element } from '../xml.js';
import { Tree } from './bodies.js';
import { Defaults } from './defaults.js';
import { readCoupling, readLoop } from './equalities.js';
import { type Body, weigh } from './masses.js';
import { Settings } from './settings.js';
import { extentOf } from './shapes.js';
import { equalityWarnings, leftOut } from './warnings.js';

export function readMjcf(root: Element, budget: Budget): Robot {
  const settings = new Settings(root);
  const defaults = new Defaults(root);
  const tree = new Tree(root, settings, defaults, budget);
  weigh(tree.bodies.slice(1), settings);
  addTips(tree.bodies, settings);
  const uncompensated = compensateGravity(tree, settings);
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
    warnings: [...leftOut(root, tree, settings), ...uncompensated, ...equalityWarnings(equalities)],
  };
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

/** Sets the links' `buoyancy`. Where actuators supply it, it is left out with them. */
function compensateGravity({ bodies, jointElements }: Tree, settings: Settings): Diagnostic[] {
  if (settings.disables('passive') || (settings.disables('spring') && settings.disables('damper'))) return [];
  const isActuated = (joint: Joint): boolean =>
    jointElements.get(joint)?.attributes.actuatorgravcomp === 'true';
  const lost: Element[] = [];
  for (const { link, element } of bodies.filter(({ element }) => number(element, 'gravcomp'))) {
    if (ancestry(link).some(({ joints }) => joints.some(isActuated))) lost.push(element);
    else link.buoyancy = number(element, 'gravcomp');
  }
  return warnOf(
    lost.map(itemOf),
    'The gravcomp that actuators supply to these bodies is left out',
    'To keep it, remove actuatorgravcomp from the joints.',
  );
}
