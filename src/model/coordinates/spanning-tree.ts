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

/** The joints from a root to a body. `freedoms` leaves out the ball joints, and `axis` is that of the last hinge. */
interface Path {
  freedoms: number;
  ballJoints: number;
  isPlanar: boolean;
  axis?: number;
}

function extended(path: Path, { joint, parent, freedoms }: Edge): Path {
  if (joint.rotation === 'any') return { ...path, ballJoints: path.ballJoints + 1, isPlanar: false };
  const axis = joint.rotation === 'none' ? path.axis : (coordinateAxis(parent.axis) ?? NaN);
  const isPlanar = path.isPlanar && freedoms <= 1 && axis === (path.axis ?? axis);
  return { ...path, freedoms: path.freedoms + freedoms, isPlanar, axis };
}

function isTooLong({ freedoms, ballJoints, isPlanar }: Path): boolean {
  const mostFreedoms = isPlanar ? LONGEST_PATH.freedomsInPlane : LONGEST_PATH.freedomsInSpace;
  return freedoms / mostFreedoms + ballJoints / LONGEST_PATH.ballJoints > 1;
}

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
    const paths = new Map<Body, Path>();
    for (const edge of tree) {
      const path = extended(
        paths.get(edge.parent.body) ?? { freedoms: 0, ballJoints: 0, isPlanar: true },
        edge,
      );
      paths.set(edge.child.body, path);
      if (isTooLong(path)) this.onLongPath.add(edge.child.body);
    }
    for (const { parent, child } of tree.toReversed()) {
      if (this.onLongPath.has(child.body)) this.onLongPath.add(parent.body);
    }
  }
}
