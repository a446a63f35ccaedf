/** The colours and sizes that the drawing and the 3D view share. */
import { boundingBox, distance } from '../../linalg/geometry.js';
import type { Scene } from '../scene/scene.js';

const BODY_COLORS = [
  '#3b7fc4',
  '#eb9a2d',
  '#36a883',
  '#8d6cc0',
  '#35b0c4',
  '#a8844a',
  '#dc74ad',
  '#7d9a3c',
  '#c8553d',
  '#5b6f8f',
];

export const TRACE = '#c0392b';
export const TARGET = '#111820';
export const SPRING = '#4a5866';
export const LOAD = '#b0215f';
export const FRICTION = '#6b3410';
export const ROPE = '#8a6a3b';
export const RUBBER = '#2b333b';
export const FAULT = '#d8261c';
export const GROUND_FILL = '#dde3e9';
/** An earlier design, behind the one on show. */
export const GHOST = '#97a2ae';

/** Body 0 is the ground. */
export function bodyColor(body: number): string {
  return BODY_COLORS[(body + BODY_COLORS.length - 1) % BODY_COLORS.length];
}

export interface KeyEntry {
  label: string;
  color: string;
  mark: 'bar' | 'line' | 'cross';
}

/** What the colours mean. Bodies are named while each has a colour of its own. */
export function keyEntries(scene: Scene, ghostLabel?: string): KeyEntry[] {
  const drawn = scene.bodies.slice(1).filter(({ isMarker }) => !isMarker);
  const named = drawn.length <= BODY_COLORS.length ? drawn : [];
  const entries = named.map(({ name }, i): KeyEntry => ({
    label: name,
    color: bodyColor(i + 1),
    mark: 'bar',
  }));
  if (scene.traces.length > 0 && scene.t.length > 1) {
    const names = scene.traces.length > 3 ? 'output points' : scene.traces.map(({ name }) => name).join(', ');
    entries.push({ label: `path of ${names}`, color: TRACE, mark: 'line' });
  }
  if (scene.loads.some(({ isFriction }) => isFriction))
    entries.push({ label: 'dry friction', color: FRICTION, mark: 'line' });
  if (scene.targets.length > 0) entries.push({ label: 'targets', color: TARGET, mark: 'cross' });
  if (scene.faults.length > 0) entries.push({ label: 'at fault', color: FAULT, mark: 'line' });
  if (ghostLabel) entries.push({ label: ghostLabel, color: GHOST, mark: 'bar' });
  return entries;
}

/** The half-width of a link that suits the scene: `wanted`, unless the links are too short for that. */
export function linkRadius(scene: Scene, wanted: number): number {
  const lengths = scene.bodies
    .filter(({ outline }, body) => outline.length > 1 && !scene.rounds.some(({ at }) => at.body === body))
    .map(({ outline }) => distance(...boundingBox(outline)))
    .sort((a, b) => a - b);
  const typical = lengths[Math.floor(lengths.length / 4)] ?? Infinity;
  return Math.max(wanted / 4, Math.min(wanted, typical / 9));
}
