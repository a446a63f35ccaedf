/** Contacts, cams, bushings and the marks of a failure, at one instant. */
import { dot, rotate } from '../../linalg/geometry.js';
import { shorten } from '../format.js';
import { tag, type Content } from '../markup.js';
import { extent } from '../plot/scale.js';
import { ropePath } from '../scene/places.js';
import {
  GROUND,
  HALF_SIZE,
  type Scene,
  type SceneCam,
  type SceneStop,
  type SceneTie,
} from '../scene/scene.js';
import { circlePath, haloText, stroke, through, type Pixel } from '../svg.js';
import { FAULT, GROUND_FILL, ROPE, RUBBER, SPRING } from './look.js';
import { Painter, titled } from './painter.js';
import { hatching, placed, segment, shape } from './symbols.js';

const DASHED = { 'stroke-dasharray': '3 3' };

export class ContactPainter extends Painter {
  /** What lies behind the links. */
  behind(): Content {
    const { stops, rounds, cams, ropes } = this.scene;
    return [
      stops.map((stop) => this.stop(stop)),
      cams.map((cam) => this.cam(cam)),
      rounds.map((round) => this.round(round)),
      ropes.map((rope) => {
        const d = through(ropePath(this.scene, rope, this.poses).map(this.camera.project));
        return titled(rope.name, stroke(d, this.tint(ROPE), Math.max(1.2, 0.3 * this.u)));
      }),
    ];
  }

  inFront(): Content {
    const { bushings, touches, faults } = this.scene;
    const { u } = this;
    return [
      bushings.map((bushing) => this.bushing(bushing)),
      touches.map(({ name, at }) =>
        titled(name, stroke(circlePath(this.at(at), 1.7 * u), SPRING, 1.2, DASHED)),
      ),
      faults.map((fault) => this.fault(fault)),
    ];
  }

  /** Seen edge on it is a hatched line, and else a pane. */
  private stop({ name, body, corners, normal, clearance, pivot }: SceneStop): Content {
    const { u, camera } = this;
    // The face that a disc rolls on is that of a link, which is drawn anyway.
    if (body !== GROUND && clearance === 0 && this.scene.bodies[body].outline.length > 1) return undefined;
    const ink = this.tint(SPRING);
    const facing = rotate(this.poses[body].orientation, normal);
    const pixels = corners.map((point) => this.at({ body, point }));
    if (
      Math.hypot(dot(facing, camera.view.right), dot(facing, camera.view.up)) < 0.99 &&
      corners.length > 1
    ) {
      const pane = `${through([0, 1, 3, 2].map((i) => pixels[i]))}z`;
      return (
        !this.scene.plane && titled(name, tag('g', { opacity: 0.45 }, shape(pane, GROUND_FILL, ink, 0.6)))
      );
    }
    const angle = camera.angle(facing) + Math.PI / 2;
    const [x, y] = pixels[0];
    const [from, to] = extent([
      pixels.map(([a, b]) => (a - x) * Math.cos(angle) + (b - y) * Math.sin(angle)),
    ]);
    const margin = corners.length === 1 ? 2.4 * u : body === GROUND ? 5 * u : 1.5 * u;
    const arm = pivot && stroke(through([this.at({ body, point: pivot }), [x, y]]), ink, 0.7, DASHED);
    return titled(name, arm, placed([x, y], angle, hatching(from - margin, to + margin, clearance * u, ink)));
  }

  private round({ name, at, radius }: Scene['rounds'][number]): Content {
    const fill = at.body === GROUND ? GROUND_FILL : this.fill(at.body);
    const disc = shape(circlePath(this.at(at), radius * this.camera.scale), fill, this.tint(SPRING));
    return titled(name, tag('g', { opacity: 0.45 }, disc));
  }

  /** The face lies within the pitch curve by half the follower's block, so that the two touch. */
  private cam({ name, axle, pitch, isWhole }: SceneCam): Content {
    const [x, y] = this.at(axle);
    const face = pitch.map((point): Pixel => {
      const [a, b] = this.at({ ...axle, point });
      const share = Math.max(0.2, 1 - (HALF_SIZE.block * this.u) / Math.hypot(a - x, b - y));
      return [x + share * (a - x), y + share * (b - y)];
    });
    const d = `${through(isWhole ? face : [[x, y], ...face])}z`;
    return titled(name, tag('g', { opacity: 0.55 }, shape(d, this.fill(axle.body), this.tint(SPRING))));
  }

  /** A ring of rubber on the first body, and a pin on the second. */
  private bushing({ name, ends }: SceneTie): Content {
    const { u } = this;
    const [seat, pin] = ends.map((end) => this.at(end));
    return titled(
      name,
      stroke(through([seat, pin]), RUBBER, 1.6 * u),
      shape(circlePath(seat, 1.5 * u), RUBBER, '#fff', 1),
      shape(circlePath(pin, 0.5 * u), '#fff', RUBBER, 1),
    );
  }

  private fault({ name, ends }: SceneTie): Content {
    const [[x1, y1], [x2, y2]] = ends.map((end) => this.at(end));
    const radius = 1.5 * this.u + 3;
    const rings = circlePath([x1, y1], radius) + circlePath([x2, y2], radius);
    const place: Pixel = [(x1 + x2) / 2, Math.min(y1, y2) - radius - 6];
    return tag(
      'g',
      { class: 'fault' },
      stroke(segment(x1, y1, x2, y2), FAULT, 2, DASHED),
      stroke(rings, FAULT, 2),
      haloText(place, shorten(name, 20), { fill: FAULT, 'font-weight': 600, 'text-anchor': 'middle' }),
    );
  }
}
