/**
 * Makes the guessed orientations agree with the joints.
 *
 * A joint's equations hold whether its two axes point the same way or opposite ways, and likewise its normals. The
 * same way is meant. So a body with no orientation of its own follows its neighbour, and a rough guess gives way to
 * a joint that cannot turn. Only guesses that clearly put the two ends against each other are taken at their word.
 */
import { dot } from '../../expr/scalar.js';
import type { NumericEvaluator } from '../../expr/substitute.js';
import { AXES, cross, plus, times, vector, type Vector } from '../../expr/vector.js';
import { keepsAxesParallel } from '../../format/joint-types.js';
import type { Body } from '../elements/bodies.js';
import type { Joint, JointEnd } from '../elements/joint-frames.js';
import type { Reader } from '../names/reader.js';
import {
  compose,
  eulerOf,
  inverse,
  mapEuler,
  matrixOf,
  rotationVector,
  turn,
  turnBack,
  type Euler,
} from './rotation.js';

type Direction = 'axis' | 'normal';

/** Below this cosine, two directions are more than a right angle apart. */
const OPPOSED = -1e-9;
/** Guesses that put two normals within 45° of opposite are taken to mean it. */
const CLEARLY_OPPOSED = -Math.SQRT1_2;

/** A joint, seen from the end whose body is already oriented. */
interface Link {
  joint: Joint;
  near: JointEnd;
  far: JointEnd;
}

const isRigid = ({ joint }: Link): boolean => joint.rotation === 'none';
const isStated = ({ guess }: Body): boolean => guess.sources.orientation === 'stated';

class Neighbours {
  /** The orientation of each body that has been reached, as its guess and the joints on the way imply it. */
  private readonly implied = new Map<Body, Euler>();
  private readonly links = new Map<Body, Link[]>();

  constructor(
    bodies: readonly Body[],
    joints: readonly Joint[],
    private readonly reader: Reader,
    private readonly nominal: NumericEvaluator,
  ) {
    for (const body of bodies) this.links.set(body, []);
    for (const joint of joints) {
      const [first, second] = joint.ends;
      this.links.get(first.body)?.push({ joint, near: first, far: second });
      this.links.get(second.body)?.push({ joint, near: second, far: first });
    }
    // Joints that cannot turn say most about an orientation, so they go first.
    const groups = bodies.filter(isStated).map((body) => this.rigidGroup(body));
    for (const group of groups) this.spreadOverHinges(group);
    for (const body of bodies) this.spreadOverHinges(this.rigidGroup(body));
  }

  /** Reverses the second end's axis or normal where the guesses set it against the first's. */
  face(joint: Joint): void {
    const [first, second] = joint.ends;
    const isBelow = (key: Direction, limit: number): boolean =>
      this.cosine(first, second, key, (body) => this.guessOf(body)) < limit &&
      this.cosine(first, second, key) < limit;
    const flipsAxis = isBelow('axis', OPPOSED);
    const flipsNormal = joint.rotation === 'none' && isBelow('normal', flipsAxis ? OPPOSED : CLEARLY_OPPOSED);
    if (!flipsAxis && !flipsNormal) return;
    const [axis, normal] = [
      times(flipsAxis ? -1 : 1, second.axis),
      times(flipsNormal ? -1 : 1, second.normal),
    ];
    joint.ends[1] = { ...second, axis, normal, binormal: cross(axis, normal) };
    const [plural, key] = flipsAxis ? ['axes', 'axis2'] : ['normals', 'normal2'];
    this.reader.warnings.push({
      path: ['joints', joint.name],
      cause: `The guessed orientations of "${first.body.name}" and "${second.body.name}" set the joint's ${plural} against each other, and it is assembled so.`,
      remedy: `If that is meant, reverse ${key}; if not, correct the orientation.`,
    });
  }

  /** Orients the bodies that cannot turn relative to `root`. It gives none if `root` has been reached before. */
  private rigidGroup(root: Body, orientation = this.guessOf(root)): Body[] {
    if (this.implied.has(root)) return [];
    this.implied.set(root, orientation);
    const group = [root];
    for (const body of group) {
      for (const link of this.links.get(body) ?? []) {
        if (!isRigid(link) || this.implied.has(link.far.body)) continue;
        this.implied.set(link.far.body, this.carry(link, isStated(root)));
        group.push(link.far.body);
      }
    }
    return group;
  }

  private spreadOverHinges(queue: Body[]): void {
    for (const body of queue) {
      for (const link of this.links.get(body) ?? []) {
        if (this.implied.has(link.far.body)) continue;
        const orientation = this.aligned(link);
        const farAxis = this.direction(link.far, 'axis', this.guessOf(link.far.body));
        const axis = this.direction(link.far, 'axis', orientation);
        if (this.nominal(dot(axis, farAxis)) < OPPOSED) this.follow(link, 'default');
        queue.push(...this.rigidGroup(link.far.body, orientation));
      }
    }
  }

  /** The orientation of the far body of a joint that cannot turn. `isLed` says that the near one's was stated. */
  private carry(link: Link, isLed: boolean): Euler {
    const { joint, near, far } = link;
    const { body } = far;
    const own = this.guessOf(body);
    const [axes, normals] = (['axis', 'normal'] as const).map((key) =>
      this.cosine(near, far, key, (end) => this.implied.get(end) ?? own),
    );
    if (!isStated(body)) {
      if (!isLed && Math.min(axes, normals) > 1 - 1e-12) return own;
      if (joint.translation === 'none' && body.guess.sources.position === 'default')
        body.guess.sources.position = 'joint';
      return this.follow(link, 'joint');
    }
    if (axes < OPPOSED || normals >= OPPOSED || normals < CLEARLY_OPPOSED) return own;
    this.reader.warnings.push({
      path: ['bodies', body.name, 'orientation'],
      cause: `The joint "${joint.name}" keeps its normals together, which turns "${body.name}" more than 90° from this guess.`,
      remedy:
        'Correct the guess, or give the joint a normal2 that holds the body at the angle that you mean.',
    });
    return this.follow(link, 'joint');
  }

  /** Replaces the far body's guess by the orientation that lines its end up with the near one. */
  private follow(link: Link, source: 'default' | 'joint'): Euler {
    const { guess } = link.far.body;
    const leader = link.near.body.guess;
    const orientation = this.aligned(link);
    const offset = rotationVector(compose(orientation, inverse(this.guessOf(link.near.body))));
    guess.orientation = orientation;
    guess.turned = plus(this.numbers(leader.turned), offset);
    guess.countsTurns = leader.countsTurns;
    guess.sources.orientation = source;
    return orientation;
  }

  private aligned({ near, far }: Link): Euler {
    const [from, to] = [far, near].map((end) =>
      [end.normal, end.binormal, end.axis].map((x) => this.numbers(x)),
    );
    const relative = eulerOf(AXES.map((x) => turn(to, turnBack(from, x))));
    return compose(this.implied.get(near.body) as Euler, relative);
  }

  private cosine(
    a: JointEnd,
    b: JointEnd,
    key: Direction,
    orientationOf = (body: Body): Euler => this.implied.get(body) as Euler,
  ): number {
    const [u, v] = [a, b].map((end) => this.direction(end, key, orientationOf(end.body)));
    return this.nominal(dot(u, v));
  }

  private direction(end: JointEnd, key: Direction, orientation: Euler): Vector {
    return turn(matrixOf(orientation), this.numbers(end[key]));
  }

  private guessOf(body: Body): Euler {
    return mapEuler(body.guess.orientation, this.nominal);
  }

  private numbers(x: Vector): Vector {
    return vector((i) => this.nominal(x[i]));
  }
}

/** Changes the guesses of bodies and the second ends of joints. The ground must be the first of `bodies`. */
export function orientByNeighbours(
  bodies: readonly Body[],
  joints: readonly Joint[],
  reader: Reader,
  nominal: NumericEvaluator,
): void {
  const parallel = joints.filter(keepsAxesParallel);
  const neighbours = new Neighbours(bodies, parallel, reader, nominal);
  for (const joint of parallel) neighbours.face(joint);
}
