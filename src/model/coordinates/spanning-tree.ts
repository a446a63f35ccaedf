/** Which joints make up the tree. The others close loops, and stay as constraints. */
import type { Body } from '../elements/bodies.js';
import type { Joint, JointEnd } from '../elements/joint-frames.js';
import { equationCount } from '../elements/joints.js';
import { coordinateAxis } from './rotation.js';

/** A joint, seen from the body that is already in the tree. */
export interface Edge {
  joint: Joint;
  parent: JointEnd;
  child: JointEnd;
  /** 1 if the child is the joint's second body, and else −1. */
  sense: number;
  freedoms: number;
}

/**
 * The mass matrix of a path is dense, so its cost per joint grows with the square of its length, while that of
 * constraints is constant. These are the numbers of joints at which the two cost about the same.
 */
const LONGEST_PATH = { freedomsInSpace: 48, freedomsInPlane: 16, ballJoints: 3.5 };

export class SpanningTree {
  /** The bodies on paths that are too long for joint coordinates. */
  readonly onLongPath = new Set<Body>();
  readonly hasLoops: boolean;
  private readonly edges = new Map<Body, Edge[]>();

  constructor(
    private readonly bodies: readonly Body[],
    joints: readonly Joint[],
  ) {
    for (const body of bodies) this.edges.set(body, []);
    for (const joint of joints) {
      const [first, second] = joint.ends;
      const freedoms = 6 - equationCount(joint);
      if (freedoms > 3) continue;
      this.edges.get(first.body)?.push({ joint, parent: first, child: second, sense: 1, freedoms });
      this.edges.get(second.body)?.push({ joint, parent: second, child: first, sense: -1, freedoms });
    }
    const tree: Edge[] = [];
    this.grow(
      () => {},
      (edge) => tree.push(edge) > 0,
    );
    this.hasLoops = tree.length < joints.length;
    this.findLongPaths(tree);
  }

  /**
   * Offers each body's edges to `attach` until it accepts one. Joints with fewer freedoms go first, since they save
   * more equations, and among equals those nearer the root. A body that no edge reaches becomes a root.
   */
  grow(addRoot: (body: Body) => void, attach: (edge: Edge) => boolean): void {
    const placed = new Set<Body>();
    const queues = [1, 2, 3].map(() => ({ edges: [] as Edge[], next: 0 }));
    const place = (body: Body): void => {
      placed.add(body);
      for (const edge of this.edges.get(body) ?? []) queues[Math.max(0, edge.freedoms - 1)].edges.push(edge);
    };
    const take = (): Edge | undefined => {
      const queue = queues.find(({ edges, next }) => next < edges.length);
      return queue?.edges[queue.next++];
    };
    for (const root of this.bodies) {
      if (placed.has(root)) continue;
      addRoot(root);
      place(root);
      for (let edge = take(); edge; edge = take()) {
        if (!placed.has(edge.child.body) && attach(edge)) place(edge.child.body);
      }
    }
  }

  private findLongPaths(tree: readonly Edge[]): void {
    /** `share` is the length of the path to a body over the longest allowed. `axis` is that of all its hinges. */
    const paths = new Map<Body, { share: number; axis?: number; isPlanar: boolean }>();
    for (const { joint, parent, child, freedoms } of tree) {
      const before = paths.get(parent.body) ?? { share: 0, isPlanar: true };
      const axis = joint.rotation === 'none' ? before.axis : (coordinateAxis(parent.axis) ?? NaN);
      const isPlanar = before.isPlanar && freedoms <= 1 && axis === (before.axis ?? axis);
      const { ballJoints, freedomsInPlane, freedomsInSpace } = LONGEST_PATH;
      const step =
        joint.rotation === 'any' ? 1 / ballJoints : freedoms / (isPlanar ? freedomsInPlane : freedomsInSpace);
      paths.set(child.body, { share: before.share + step, axis, isPlanar });
      if (before.share + step > 1 + 1e-9) this.onLongPath.add(child.body);
    }
    for (const { parent, child } of tree.toReversed()) {
      if (this.onLongPath.has(child.body)) this.onLongPath.add(parent.body);
    }
  }
}
