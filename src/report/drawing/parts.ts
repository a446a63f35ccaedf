/** The parts of a drawing that move: bodies, joints, springs and loads, at one instant. */
import { shorten } from '../format.js';
import { tag, type Content } from '../markup.js';
import { boundingBox, cross, distance, dot, norm, rotate } from '../../linalg/geometry.js';
import { position } from '../scene/places.js';
import {
  GROUND,
  HALF_SIZE,
  holdsAt,
  isBlock,
  type Scene,
  type SceneBody,
  type SceneJoint,
  type SceneLoad,
  type SceneSpring,
} from '../scene/scene.js';
import { circlePath, haloText, INK, px, stroke, through, type Pixel } from '../svg.js';
import { groundPoints } from './backdrop.js';
import type { Camera } from './camera.js';
import { ContactPainter } from './contacts.js';
import { FRICTION, LOAD, SPRING, TRACE } from './look.js';
import { Painter, titled } from './painter.js';
import * as symbol from './symbols.js';

const { placed, shape, segment } = symbol;

/** The symbols of the joints that keep two points together, by the rotation that they allow. */
const MARKS = { aboutAxis: symbol.pin, any: symbol.ball, axesCrossed: symbol.cardan, none: symbol.weld };

/** The convex hull, by Andrew's monotone chain. */
function hull(points: readonly Pixel[]): Pixel[] {
  const bend = (a: Pixel, b: Pixel, c: Pixel): number =>
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
  const side = (ordered: Pixel[]): Pixel[] => {
    const kept: Pixel[] = [];
    for (const point of ordered) {
      while (kept.length > 1 && bend(kept[kept.length - 2], kept[kept.length - 1], point) <= 0) kept.pop();
      kept.push(point);
    }
    return kept.slice(0, -1);
  };
  const sorted = points.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [...side(sorted), ...side(sorted.toReversed())];
}

class PartPainter extends Painter {
  private readonly ink = this.tint(INK);

  paint(): Content {
    const { bodies, springs, loads, traces } = this.scene;
    const joints = this.scene.joints.filter((joint) => holdsAt(joint, this.time));
    const size = (body: number): number => distance(...boundingBox(bodies[body].outline));
    const largestFirst = [...bodies.keys()].sort((a, b) => size(b) - size(a));
    const plates = largestFirst.map((i) => bodies[i].outline.length > 1 && this.link(bodies[i], i));
    const wheels = bodies.map(
      (body, i) => body.outline.length === 1 && !body.isMarker && !body.block && this.wheel(body, i),
    );
    const structure = [
      bodies.map((body, i) => this.bulk(body, i)),
      joints.map((joint) => this.guide(joint)),
      springs.map((spring) => this.spring(spring)),
      joints.map((joint) => this.block(joint)),
      wheels,
      plates,
    ];
    const marks = joints.map((joint) => this.mark(joint));
    if (this.isGhost) return [structure, marks];
    return [
      structure,
      bodies.map(
        ({ center }, body) =>
          center && placed(this.at({ body, point: center }), 0, symbol.centerOfMass(this.u, INK)),
      ),
      springs.map(({ ends }) =>
        ends.map((end) => shape(circlePath(this.at(end), 0.36 * this.u), SPRING, 'none')),
      ),
      joints.map((joint) => this.drive(joint)),
      loads.map((load) => this.load(load)),
      marks,
      traces.map(({ name, at }) =>
        titled(name, shape(circlePath(this.at(at), 0.45 * this.u), TRACE, '#fff', 1)),
      ),
    ];
  }

  private axisAngle({ first, axis }: SceneJoint): number {
    return this.camera.angle(rotate(this.poses[first.body].orientation, axis));
  }

  /** A bar or a plate: the hull of the body's points, widened by its stroke. What lies behind shows through a little. */
  private link({ name, outline }: SceneBody, body: number): Content {
    const d = `${through(hull(outline.map((point) => this.at({ body, point }))))}z`;
    const edge = stroke(d, this.tint(SPRING), 1.7 * this.u + 2);
    const face = shape(d, this.fill(body), this.fill(body), px(1.7 * this.u));
    return titled(name, tag('g', { opacity: 0.82 }, edge, face));
  }

  private bulk({ name, block }: SceneBody, body: number): Content {
    if (!block) return undefined;
    const d = `${through(hull(block.map((point) => this.at({ body, point }))))}z`;
    return titled(name, tag('g', { opacity: 0.35 }, shape(d, this.fill(body), this.tint(SPRING))));
  }

  /** A body with a single point is a disc with a spoke, unless it has another shape. */
  private wheel({ name, outline }: SceneBody, body: number): Content {
    const { scene } = this;
    const shaped = [...scene.rounds.map(({ at }) => at), ...scene.cams.map(({ axle }) => axle)];
    if (isBlock(scene, body) || shaped.some((anchor) => anchor.body === body)) return undefined;
    const turn = this.camera.angle(rotate(this.poses[body].orientation, this.camera.view.right));
    const radius = HALF_SIZE.disc * this.u;
    const disc = shape(
      circlePath([0, 0], radius) + segment(0, 0, radius, 0),
      this.fill(body),
      this.tint(SPRING),
    );
    return titled(name, placed(this.at({ body, point: outline[0] }), turn, disc));
  }

  /** The rail of a sliding joint, or the rod of a distance joint. */
  private guide(joint: SceneJoint): Content {
    const { name, translation, first, second, rail } = joint;
    const [u, ink] = [this.u, this.tint(SPRING)];
    if (translation === 'onSphere')
      return titled(name, stroke(through([this.at(first), this.at(second)]), ink, 0.45 * u));
    if (!rail) return undefined;
    const ends = rail.map((point) => this.at({ body: first.body, point }));
    const angle = this.axisAngle(joint);
    const half = Math.hypot(ends[1][0] - ends[0][0], ends[1][1] - ends[0][1]) / 2;
    const middle: Pixel = [(ends[0][0] + ends[1][0]) / 2, (ends[0][1] + ends[1][1]) / 2];
    const upright = Math.cos(angle) < -1e-6 ? angle + Math.PI : angle;
    if (first.body === GROUND)
      return placed(middle, upright, symbol.hatching(-half - 4.4 * u, half + 4.4 * u, 2 * u + 1, ink));
    const rod = shape(symbol.box(-half, -0.4 * u, half, 0.4 * u), this.fill(first.body), ink, 0.9);
    return placed(middle, upright, rod);
  }

  private block(joint: SceneJoint): Content {
    if (!joint.rail) return undefined;
    const { u } = this;
    const outline = symbol.box(-HALF_SIZE.block * u, -2 * u, HALF_SIZE.block * u, 2 * u);
    const block = shape(outline, this.fill(joint.second.body), this.tint(SPRING));
    return titled(joint.name, placed(this.at(joint.second), this.axisAngle(joint), block));
  }

  private mark({ name, translation, rotation, first, second, hasTorsion }: SceneJoint): Content {
    const { u, ink } = this;
    if (translation === 'onSphere')
      return [first, second].map((end) => placed(this.at(end), 0, symbol.pin(u, ink)));
    const draw = translation === 'none' ? MARKS[rotation] : undefined;
    return titled(name, placed(this.at(second), 0, hasTorsion && symbol.spiral(u, ink), draw?.(u, ink)));
  }

  private spring({ name, ends, hasCoil, hasCylinder }: SceneSpring): Content {
    const [from, to] = ends.map((end) => position(this.scene.configurations[0], end));
    const pixels = distance(from, to) * this.camera.scale;
    const turns = hasCoil ? Math.round(Math.max(5, Math.min(20, pixels / (2.4 * this.u)))) : 0;
    const draw = (length: number): Content =>
      symbol.strut(length, this.u, turns, hasCylinder, this.tint(SPRING));
    return titled(name, this.between(ends[0], ends[1], draw));
  }

  private drive(joint: SceneJoint): Content {
    const { rotation, first, second, axis, drive } = joint;
    if (drive === undefined) return undefined;
    if (rotation === 'none') {
      const angle = this.axisAngle(joint) + (drive < 0 ? Math.PI : 0);
      return placed(this.at(second), angle, symbol.arrow(3.6 * this.u, 3.6 * this.u + 20, LOAD));
    }
    const { right, up } = this.camera.view;
    const facing = dot(rotate(this.poses[first.body].orientation, axis), cross(right, up));
    return placed(this.at(second), 0, symbol.turningArrow(this.u, drive * facing, LOAD));
  }

  private load({ name, type, at, direction: local, frame, isFriction }: SceneLoad): Content {
    const [x, y] = this.at(at);
    const direction = rotate(this.poses[frame].orientation, local);
    if (isFriction) {
      const [draw, angle] =
        type === 'torque' ? [symbol.shoes, 0] : [symbol.pads, this.camera.angle(direction)];
      return titled(name, placed([x, y], angle, draw(this.u, FRICTION)));
    }
    const { right, up } = this.camera.view;
    const label = (place: Pixel): Content =>
      haloText(place, shorten(name, 14), { fill: LOAD, 'font-size': 11, 'text-anchor': 'middle' });
    if (type === 'torque' && norm(direction) > 0) {
      const arc = symbol.turningArrow(this.u, dot(direction, cross(right, up)), LOAD);
      return [placed([x, y], 0, arc), label([x, y - 2.2 * this.u - 13])];
    }
    if (norm(direction) === 0)
      return [stroke(circlePath([x, y], 1.4 * this.u), LOAD, 1.4), label([x, y - 2 * this.u - 7])];
    const angle = this.camera.angle(direction);
    const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
    const labelAt: Pixel = [x + 32 * dx, y + 34 * dy + (dy > 0.5 ? 12 : -8)];
    return [placed([x, y], angle, symbol.arrow(0, 36, LOAD)), label(labelAt)];
  }
}

export function movingParts(scene: Scene, time: number, camera: Camera, isGhost: boolean): Content {
  const contacts = new ContactPainter(scene, time, camera, isGhost);
  return [
    contacts.behind(),
    !isGhost && groundPoints(scene, camera, false),
    new PartPainter(scene, time, camera, isGhost).paint(),
    !isGhost && contacts.inFront(),
  ];
}
