/**
 * The symbols of a kinematic diagram. Each is drawn around the origin along the x axis, in multiples of `u`,
 * the half-width of a link in pixels; `placed` puts it in the picture.
 */
import { tag, type Content, type Markup } from '../markup.js';
import { circlePath, px, stroke, through, type Pixel } from '../svg.js';

const ORIGIN: Pixel = [0, 0];

export function placed([x, y]: Pixel, angle: number, ...content: Content[]): Markup {
  return tag(
    'g',
    { transform: `translate(${px(x)} ${px(y)})rotate(${px((angle * 180) / Math.PI)})` },
    content,
  );
}

export function shape(d: string, fill: string, ink: string, width: number = 1.2): Markup {
  return tag('path', { d, fill, stroke: ink, 'stroke-width': width });
}

export function segment(x1: number, y1: number, x2: number, y2: number): string {
  return `M${px(x1)} ${px(y1)}L${px(x2)} ${px(y2)}`;
}

export function box(x1: number, y1: number, x2: number, y2: number): string {
  return `M${px(x1)} ${px(y1)}H${px(x2)}V${px(y2)}H${px(x1)}z`;
}

/** A surface from x = `from` to `to` at height `y`, hatched on the side of greater y. */
export function hatching(from: number, to: number, y: number, ink: string): Content {
  const count = Math.max(2, Math.round((to - from) / 6));
  const xs = Array.from({ length: count }, (_, i) => from + ((i + 1) * (to - from)) / count);
  const strokes = xs.map((x) => segment(x, y, x - 5, y + 6));
  return [stroke(strokes.join(''), ink, 0.8), stroke(segment(from, y, to, y), ink, 1.4)];
}

export function support(u: number, fill: string, ink: string): Content {
  const [half, height] = [1.7 * u, 2.9 * u];
  const triangle = `M0 ${px(-0.4 * u)}L${px(half)} ${px(height)}H${px(-half)}z`;
  return [shape(triangle, fill, ink), hatching(-1.6 * half, 1.6 * half, height, ink)];
}

export function pin(u: number, ink: string): Content {
  return shape(circlePath(ORIGIN, 0.62 * u), '#fff', ink, px(Math.min(1.4, 0.25 * u)));
}

export function ball(u: number, ink: string): Content {
  return [shape(circlePath(ORIGIN, 1.05 * u), '#fff', ink), shape(circlePath(ORIGIN, 0.5 * u), ink, 'none')];
}

export function cardan(u: number, ink: string): Content {
  const arms = segment(-u, 0, u, 0) + segment(0, -u, 0, u);
  return [shape(circlePath(ORIGIN, 1.05 * u), '#fff', ink), stroke(arms, ink, 1.2)];
}

export function weld(u: number, ink: string): Content {
  return shape(box(-0.5 * u, -0.5 * u, 0.5 * u, 0.5 * u), ink, ink);
}

export function crosshair([x, y]: Pixel, radius: number): string {
  return segment(x - radius, y, x + radius, y) + segment(x, y - radius, x, y + radius);
}

export function centerOfMass(u: number, ink: string): Content {
  const r = px(0.62 * u);
  const quarters = `M0 0H${r}A${r} ${r} 0 0 1 0 ${r}V${-r}A${r} ${r} 0 0 0 ${-r} 0z`;
  return [
    shape(circlePath(ORIGIN, r), '#fff', ink, px(Math.min(0.8, 0.15 * u))),
    shape(quarters, ink, 'none'),
  ];
}

/** A coil from x = `from` to `to` at height `y`, with straight ends. */
function coil(from: number, to: number, y: number, amplitude: number, turns: number): string {
  const lead = 0.14 * (to - from);
  const corners = Array.from({ length: 2 * turns }, (_, i): Pixel => [
    from + lead + ((i + 0.5) * (to - from - 2 * lead)) / (2 * turns),
    y + (i % 2 === 0 ? amplitude : -amplitude),
  ]);
  return through([[from, y], [from + lead, y], ...corners, [to - lead, y], [to, y]]);
}

function dashpot(from: number, to: number, y: number, half: number): string {
  const middle = (from + to) / 2;
  const reach = Math.min(0.25 * (to - from), 4 * half);
  const [closed, open] = [middle - reach, middle + reach];
  const cylinder = `M${px(open)} ${px(y - half)}H${px(closed)}V${px(y + half)}H${px(open)}`;
  const piston = segment(middle, y - 0.6 * half, middle, y + 0.6 * half) + segment(middle, y, to, y);
  return segment(from, y, closed, y) + cylinder + piston;
}

/** A spring, a damper, or the two side by side, from the origin to x = `length`. With no turns there is no spring. */
export function strut(length: number, u: number, turns: number, hasCylinder: boolean, ink: string): Content {
  if (!hasCylinder) return stroke(coil(0, length, 0, 1.1 * u, turns), ink, 1.5);
  if (turns === 0) return stroke(dashpot(0, length, 0, u), ink, 1.5);
  const half = Math.min(0.32 * length, 14 * u);
  const [from, to, y] = [length / 2 - half, length / 2 + half, 1.3 * u];
  const yokes =
    segment(0, 0, from, 0) + segment(from, -y, from, y) + segment(to, -y, to, y) + segment(to, 0, length, 0);
  return stroke(
    yokes + coil(from, to, -y, 0.85 * u, Math.min(turns, 9)) + dashpot(from, to, y, 0.75 * u),
    ink,
    1.4,
  );
}

export function spiral(u: number, ink: string): Content {
  const points = Array.from({ length: 61 }, (_, i): Pixel => {
    const [radius, angle] = [u * (0.7 + i / 32), (i * Math.PI) / 12];
    return [radius * Math.cos(angle), radius * Math.sin(angle)];
  });
  return stroke(through(points), ink, 1.1);
}

/** The two shoes of a brake around a pin. */
export function shoes(u: number, color: string): Content {
  const [r, x, y] = [1.6 * u, 1.3 * u, 0.93 * u].map(px);
  return stroke(
    `M${x} ${-y}A${r} ${r} 0 0 1 ${x} ${y}M${-x} ${y}A${r} ${r} 0 0 1 ${-x} ${-y}`,
    color,
    0.55 * u,
  );
}

/** The two pads of a brake along a slide's block. */
export function pads(u: number, color: string): Content {
  return stroke([-2 * u, 2 * u].map((y) => segment(-2.4 * u, y, 2.4 * u, y)).join(''), color, 0.6 * u);
}

function arrowHead(color: string): Content {
  return shape('M1 0L-7 3.2V-3.2z', color, 'none');
}

export function arrow(from: number, to: number, color: string): Content {
  return [stroke(segment(from, 0, to - 4, 0), color, 1.6), placed([to, 0], 0, arrowHead(color))];
}

/** A curved arrow over the origin: anticlockwise if `sense` is positive. */
export function turningArrow(u: number, sense: number, color: string): Content {
  const r = px(2.2 * u + 7);
  const [x, y] = [px(r * Math.SQRT1_2), px(-r * Math.SQRT1_2)];
  const arc = stroke(`M${r} 0A${r} ${r} 0 0 0 ${-x} ${y}`, color, 1.6);
  const head = placed([-x - 2, y + 2], 0.8 * Math.PI, arrowHead(color));
  return tag('g', { transform: sense < 0 && 'scale(-1 1)' }, arc, head);
}
