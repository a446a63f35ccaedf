/**
 * The shape behind each contact, as far as its gap tells it. A gap that is linear in one quantity is a stop if that is
 * a joint's coordinate, a rope or a round obstacle if it is a distance, and a flat surface if it is a point.
 */
import {
  add,
  AXES,
  boundingBox,
  cross,
  distance,
  dot,
  norm,
  rotate,
  times,
  toGlobal,
  toLocal,
  unit,
} from '../../linalg/geometry.js';
import type { Pose, Vector3 } from '../../problem/types.js';
import { extent } from '../plot/scale.js';
import { GapFormula, linearZero, type Moving } from './gap-formula.js';
import type { Placement } from './placement.js';
import { outlineAnchors, pathOf, position } from './places.js';
import { GROUND, HALF_SIZE, isBlock, type Anchor, type Scene, type SceneContacts } from './scene.js';
import { jointStop } from './stops.js';

type Parts = Pick<Scene, 'bodies' | 'configurations' | 'joints'>;
type Point = Extract<Moving, { kind: 'point' }>;

/** The points p with normal · p ≥ offset. */
interface HalfSpace {
  normal: Vector3;
  offset: number;
}

const CLOSE = 1e-6;

class ContactShapes implements SceneContacts {
  stops: Scene['stops'] = [];
  ropes: Scene['ropes'] = [];
  rounds: Scene['rounds'] = [];
  touches: Scene['touches'] = [];
  private readonly size: number;

  constructor(
    private readonly placement: Placement,
    private readonly parts: Parts,
  ) {
    const points = outlineAnchors(parts).map((anchor) => position(parts.configurations[0], anchor));
    this.size = distance(...boundingBox([...points, ...Object.values(placement.state.ground)])) || 1;
  }

  add(name: string, formula: GapFormula): void {
    const { quantities } = formula;
    const points = quantities.filter((each) => each.kind === 'point');
    const candidates = points
      .filter(({ at }) => at.body !== GROUND)
      .sort((a, b) => +b.isCenter - +a.isCenter);
    if (quantities.length === 1 && this.addSimple(name, formula, quantities[0])) return;
    if (candidates.some((point) => this.addSurface(name, formula, point))) return;
    this.touches.push(...candidates.map(({ at }) => ({ name, at })));
  }

  private addSimple(name: string, formula: GapFormula, quantity: Moving): boolean {
    if (quantity.kind === 'point' || quantity.kind === 'direction') return false;
    const line = linearZero((x) => formula.value(() => x));
    if (!line) return false;
    if (quantity.kind !== 'distance') {
      const limit = { name, joint: quantity.joint, limit: line.zero, side: Math.sign(line.slope) };
      this.stops.push(
        ...jointStop(this.placement, this.parts.bodies, { ...limit, slides: quantity.kind === 'travel' }),
      );
    } else if (line.slope < 0) this.ropes.push({ name, ends: quantity.ends, length: line.zero });
    else
      this.rounds.push({
        name,
        at: quantity.ends.find(({ body }) => body === GROUND) ?? quantity.ends[0],
        radius: line.zero,
      });
    return true;
  }

  /** All the other quantities must belong to one body, which then carries the surface. */
  private addSurface(name: string, formula: GapFormula, point: Point): boolean {
    const others = formula.quantities.filter((each) => each !== point);
    const carriers = new Set(others.map((each) => ('at' in each ? each.at.body : point.at.body)));
    const [body = GROUND] = carriers;
    if (carriers.size > 1 || body === point.at.body) return false;
    const { configurations } = this.parts;
    const [first, later] = [0, configurations.length >> 2].map((i) =>
      this.halfSpace(formula, point, configurations[i][body]),
    );
    if (!first || !later || distance(first.normal, later.normal) > CLOSE) return false;

    // A centre that keeps its distance from a point of the surface is that of a disc.
    const onSurface = others.find((each) => each.kind === 'point');
    const radius = onSurface && point.isCenter ? first.offset - dot(first.normal, onSurface.at.point) : 0;
    const isDisc = radius > CLOSE * this.size;
    if (isDisc) this.rounds.push({ name, at: point.at, radius });
    const surface = { normal: first.normal, offset: first.offset - (isDisc ? radius : 0) };
    const clearance = isDisc ? 0 : this.clearance(point.at);
    this.stops.push({
      name,
      body,
      corners: this.corners(surface, body, point.at),
      normal: first.normal,
      clearance,
    });
    return true;
  }

  /** Where the point may be, in the frame of the body that has this pose. */
  private halfSpace(formula: GapFormula, point: Point, pose: Pose): HalfSpace | undefined {
    const gap = (local: Vector3): number =>
      formula.value((each) => {
        if (each === point) return toGlobal(pose, local);
        if (each.kind === 'direction') return rotate(pose.orientation, each.at.point);
        return each.kind === 'point' ? toGlobal(pose, each.at.point) : NaN;
      });
    const atOrigin = gap([0, 0, 0]);
    const slope = AXES.map((axis) => gap(times(axis, this.size)) - atOrigin) as Vector3;
    const probe: Vector3 = [-0.7, 1.9, 0.4];
    const isLinear =
      Math.abs(gap(times(probe, this.size)) - atOrigin - dot(slope, probe)) < CLOSE * norm(slope);
    return isLinear ? { normal: unit(slope), offset: (-atOrigin * this.size) / norm(slope) } : undefined;
  }

  private clearance({ body }: Anchor): number {
    if (this.parts.bodies[body].outline.length > 1) return HALF_SIZE.link;
    return HALF_SIZE[isBlock(this.parts, body) ? 'block' : 'disc'];
  }

  /** A floor or a wall runs along the whole mechanism, and a moving surface along the path of the point. */
  private corners({ normal, offset }: HalfSpace, body: number, at: Anchor): Vector3[] {
    const { parts } = this;
    const covered =
      body === GROUND
        ? [at, ...outlineAnchors(parts)].flatMap((anchor) => pathOf(parts, anchor))
        : parts.configurations.map((poses) => toLocal(poses[body], position(poses, at)));
    const leastAligned = AXES.reduce((best, axis) =>
      Math.abs(dot(axis, normal)) <= Math.abs(dot(best, normal)) ? axis : best,
    );
    const first = unit(cross(normal, leastAligned));
    const second = cross(normal, first);
    const [across, along] = [first, second].map((axis) => extent([covered.map((point) => dot(point, axis))]));
    return across.flatMap((a) =>
      along.map((b) => add(times(normal, offset), add(times(first, a), times(second, b)))),
    );
  }
}

export function contactShapes(placement: Placement, parts: Parts): SceneContacts {
  const shapes = new ContactShapes(placement, parts);
  for (const [name, { gap }] of placement.spec.contacts) shapes.add(name, new GapFormula(placement, gap));
  const { stops, ropes, rounds, touches } = shapes;
  return { stops, ropes, rounds, touches };
}
