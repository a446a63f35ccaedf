/** The warnings about what an MJCF model has and its problem lacks. */
import type { Diagnostic } from '../../errors.js';
import { number, numbers } from '../attributes.js';
import { ACTUATOR_REMEDY, CONTACT_REMEDY, itemOf, warnOf, warnOfUnknown } from '../left-out.js';
import { descendants, type Element, entriesOf } from '../xml.js';
import type { Tree } from './bodies.js';
import { ORIENTATIONS, type Settings } from './settings.js';

/** These are read, get a warning of their own, or have no part in the motion. */
const KNOWN = [
  ...['compiler', 'option', 'default', 'worldbody', 'equality', 'actuator', 'tendon', 'contact'],
  ...['asset', 'visual', 'statistic', 'size', 'sensor', 'keyframe', 'custom', 'camera', 'light'],
];

const POSE = `pos ${ORIENTATIONS.join(' ')}`;

/** The tag `joint` also stands for an equality and for a part of a tendon. */
const ATTRIBUTES = {
  body: `${POSE} name childclass mocap gravcomp sleep simple user`,
  frame: `${POSE} name class childclass`,
  inertial: `${POSE} mass diaginertia fullinertia`,
  joint: `name class type group pos axis ref springref stiffness damping springdamper armature frictionloss
    limited range margin actuatorfrclimited actuatorfrcrange actuatorgravcomp user
    solreflimit solimplimit solreffriction solimpfriction joint1 joint2 polycoef active solref solimp joint coef`,
  geom: `${POSE} name class type size fromto group mass density shellinertia mesh hfield fitscale material rgba user
    contype conaffinity condim priority friction solmix solref solimp margin gap fluidshape fluidcoef`,
};

export function leftOut(
  root: Element,
  { bodies, jointElements, others }: Tree,
  settings: Settings,
): Diagnostic[] {
  const geoms = bodies.flatMap((body) => body.geoms.map(({ element }) => element));
  const colliding = geoms.filter(
    (geom) => number(geom, 'contype') !== 0 || number(geom, 'conaffinity') !== 0,
  );
  const pairs = entriesOf(root, 'contact').filter(({ tag }) => tag === 'pair');
  const contacts = settings.disables('contact', 'constraint') ? [] : [...pairs, ...colliding];
  const fluid = ['density', 'viscosity'].filter((key) => number(settings.option, key));
  const tuned = [...jointElements.values()].filter((joint) =>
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
    ...warnOfUnknown(
      [...root.children, ...others].filter(({ tag }) => !KNOWN.includes(tag)),
      descendants(root),
      ATTRIBUTES,
    ),
  ];
}

export function equalityWarnings(equalities: Element[]): Diagnostic[] {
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
