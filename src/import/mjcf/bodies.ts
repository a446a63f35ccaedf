/** Walks the tree under `worldbody`. A `frame` only moves what it holds, and a `replicate` is a row of frames. */
import { type Pose, rotate, toGlobal } from '../../linalg/geometry.js';
import { MASSLESS } from '../inertia.js';
import { type Joint, type Link, type LoopEnd, plainJoint } from '../model.js';
import { compose, fromEuler, IDENTITY, ORIGIN } from '../rotation.js';
import { bounds, keyword, Named, nonZero, number, numbers, vector } from '../attributes.js';
import { type Budget, checkCount, childrenOf, type Element, refuse } from '../xml.js';
import type { DefaultClass, Defaults } from './defaults.js';
import type { Body } from './masses.js';
import type { Settings } from './settings.js';
import { extentOf } from './shapes.js';

/** What an element inherits from those around it. */
interface Context {
  body: Body;
  frame: Pose;
  defaults: DefaultClass;
  /** What the `replicate` elements around it add to its name. */
  suffix: string;
}

export class Tree {
  /** The world comes first. */
  readonly bodies: Body[] = [];
  readonly links = new Named<Link>('body');
  readonly joints = new Named<Joint>('joint');
  readonly sites = new Named<LoopEnd>('site');
  /** Each joint's element, with its defaults. */
  readonly jointElements = new Map<Joint, Element>();
  /** The elements that are not read here. */
  readonly others: Element[] = [];
  private readonly suffixes = new Set<string>();

  constructor(
    root: Element,
    private readonly settings: Settings,
    private readonly defaults: Defaults,
    private readonly budget: Budget,
  ) {
    const body = this.addBody(root, { name: 'world', pose: IDENTITY });
    for (const section of childrenOf(root, 'worldbody')) {
      this.readChildren(section, { body, frame: IDENTITY, defaults: defaults.main, suffix: '' });
    }
  }

  /** An equality or an actuator that names a replicated element holds for each of its copies. */
  copiesOf(element: Element): Element[] {
    const owners = Object.entries({ body: this.links, joint: this.joints, site: this.sites });
    const replicated = owners.flatMap(([kind, names]) =>
      [kind, `${kind}1`, `${kind}2`].flatMap((key) => {
        const name = element.attributes[key];
        return name && !names.has(name) ? [{ key, name, names }] : [];
      }),
    );
    if (replicated.length === 0) return [element];
    const copies = [...this.suffixes].flatMap((suffix) => {
      this.budget.addElement(element.place);
      if (!replicated.every(({ name, names }) => names.has(name + suffix))) return [];
      const renamed = Object.fromEntries(replicated.map(({ key, name }) => [key, name + suffix]));
      return [{ ...element, attributes: { ...element.attributes, ...renamed } }];
    });
    // With no copy, the element is kept, to be refused for its unknown name.
    return copies.length > 0 ? copies : [element];
  }

  private addBody(element: Element, given: Pick<Link, 'name' | 'parent' | 'pose'>): Body {
    const link = { ...given, inertial: MASSLESS, joints: [], points: [] };
    const body = { link: this.links.add(link.name, link, element.place), element, geoms: [] };
    checkCount(this.bodies.push(body) - 1, 'bodies', element.place);
    return body;
  }

  private readChildren(owner: Element, outer: Context): void {
    // MuJoCo also takes "class" on a frame as the class of its children.
    const key = owner.tag === 'frame' && owner.attributes.class ? 'class' : 'childclass';
    const context = { ...outer, defaults: this.defaults.classOf(owner, key, outer.defaults) };
    for (const child of owner.children) {
      if (context.suffix) this.budget.addElement(child.place);
      this.read(child, context);
    }
  }

  private read(written: Element, context: Context): void {
    const { body, frame, defaults, suffix } = context;
    const name = written.attributes.name ? written.attributes.name + suffix : undefined;
    const element = this.defaults.apply(written, defaults);
    const pose = (): Pose => compose(frame, this.settings.pose(element));
    switch (element.tag) {
      case 'body': {
        const inner = this.addBody(element, { name, parent: body.link, pose: pose() });
        return this.readChildren(element, { ...context, body: inner, frame: IDENTITY });
      }
      case 'frame':
        return this.readChildren(element, { ...context, frame: pose() });
      case 'replicate':
        return this.replicate(element, context);
      case 'inertial':
        body.inertial = { element, frame };
        return;
      case 'geom':
        body.geoms.push({ element, frame });
        return;
      case 'site':
        return this.addSite(element, name, context);
      case 'joint':
      case 'freejoint':
        return this.addJoint(element, name, context);
      case 'attach':
      case 'composite':
      case 'flexcomp':
        return refuse(
          element.place,
          `The bodies that <${element.tag}> makes cannot be imported.`,
          'Load the model in MuJoCo and save it, which writes them out.',
        );
      default:
        this.others.push(element);
    }
  }

  /** Copy i is turned by i times the Euler angles, and each offset is taken in the copy before. */
  private replicate(element: Element, context: Context): void {
    const count = number(element, 'count') ?? 1;
    const [offset = ORIGIN, angles = ORIGIN] = [vector(element, 'offset'), vector(element, 'euler')];
    const { eulerSequence, angleUnit } = this.settings;
    let position = ORIGIN;
    for (let i = 0; i < count; i++) {
      this.budget.addElement(element.place);
      const pose = {
        position,
        orientation: fromEuler(
          eulerSequence,
          angles.map((angle) => i * angle * angleUnit),
        ),
      };
      const suffix = `${element.attributes.sep ?? ''}${String(i).padStart(String(count).length, '0')}${context.suffix}`;
      this.budget.addText(suffix, element.place);
      this.suffixes.add(suffix);
      this.readChildren(element, { ...context, frame: compose(context.frame, pose), suffix });
      position = toGlobal(pose, offset);
    }
  }

  private addSite(element: Element, name: string | undefined, { body: { link }, frame }: Context): void {
    if (name === undefined) return;
    const pose = compose(frame, extentOf(element, this.settings).pose);
    this.sites.add(name, { link, frame: pose }, element.place);
    link.points.push([name, pose.position]);
  }

  private addJoint(element: Element, name: string | undefined, { body: { link }, frame }: Context): void {
    const joint = { ...readJoint(element, frame, this.settings), name };
    link.joints.push(this.joints.add(name, joint, element.place));
    const named = { ...element, attributes: { ...element.attributes, name } };
    checkCount(this.jointElements.set(joint, named).size, 'joints', element.place);
    if (link.parent === undefined)
      refuse(element.place, 'The world cannot have a joint.', 'Move it into a <body>.');
    if (link.joints.length > 1 && link.joints.some(({ type }) => type === 'free')) {
      refuse(element.place, 'A body with a free joint can have no other.', 'Remove one of them.');
    }
  }
}

function readJoint(element: Element, frame: Pose, settings: Settings): Joint {
  if (element.tag === 'freejoint') return plainJoint('free', element.place);
  const type = keyword(element, 'type', ['hinge', 'slide', 'ball', 'free']) ?? 'hinge';
  const unit = type === 'slide' ? 1 : settings.angleUnit;
  const [low = 0, high = 0] = bounds(element, 'range', 2) ?? [];
  const mayBeLimited = type !== 'free' && element.attributes.limited !== 'false';
  if (mayBeLimited && low > high)
    refuse(element.place, 'The range ends below its start.', 'Swap its numbers.');
  const isLimited = mayBeLimited && low < high;
  const law = (key: string, feature: string): number[] =>
    settings.disables(feature, 'passive') ? [] : (numbers(element, key, 1, 3) ?? []);
  const axis = type === 'hinge' || type === 'slide' ? vector(element, 'axis') : undefined;
  return {
    type,
    place: element.place,
    // A slide moves all points alike, so its own point does not matter.
    point: type === 'free' || type === 'slide' ? ORIGIN : toGlobal(frame, vector(element, 'pos') ?? ORIGIN),
    axis: rotate(frame.orientation, nonZero(axis ?? [0, 0, 1], element, 'axis')),
    drawnAt: (number(element, 'ref') ?? 0) * unit,
    slackAt: (number(element, 'springref') ?? 0) * unit,
    stiffness: law('stiffness', 'spring'),
    damping: law('damping', 'damper'),
    armature: number(element, 'armature') ?? 0,
    friction: settings.disables('frictionloss', 'constraint') ? 0 : (number(element, 'frictionloss') ?? 0),
    limits: isLimited && !settings.disables('limit', 'constraint') ? [low * unit, high * unit] : undefined,
  };
}
