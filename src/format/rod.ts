/**
 * Writes a rod out as an ordinary body. For a uniform cylinder of mass m and radius r, with d from end to end,
 * L = |d| and E the identity, the inertia about the middle is
 *
 *     I = m (L² E − d dᵀ) / 12 + m r² (E + d dᵀ / L²) / 4
 */
import type { BodySpec, Quantity, VectorQuantity } from './spec.js';

export interface Rod {
  ends: [VectorQuantity, VectorQuantity];
  mass?: Quantity;
  massPerLength?: Quantity;
  radius?: Quantity;
}

export function rodProperties(rod: Rod): Pick<BodySpec, 'mass' | 'center' | 'inertia'> {
  const [from, to] = rod.ends.map(components);
  const d = from.map((start, i) => (start === '0' ? to[i] : `(${to[i]} - ${start})`));
  const product = (i: number, j: number): string =>
    d[i] === '0' || d[j] === '0' ? '0' : `${d[i]} * ${d[j]}`;
  const squares = (...axes: number[]): string => `(${sum(axes.map((i) => product(i, i)))})`;
  const lengthSquared = squares(0, 1, 2);
  const mass =
    rod.massPerLength === undefined ? (rod.mass ?? 0) : `${term(rod.massPerLength)} * sqrt${lengthSquared}`;

  const entry = (i: number, j: number): Quantity => {
    if (mass === 0 || (i !== j && product(i, j) === '0')) return 0;
    const thin = i === j ? `${squares((i + 1) % 3, (i + 2) % 3)} / 12` : `-${product(i, j)} / 12`;
    if (rod.radius === undefined) return `${term(mass)} * (${thin})`;
    const thick = `${term(rod.radius)}^2 / 4 * (${i === j ? 1 : 0} + ${product(i, j)} / ${lengthSquared})`;
    return `${term(mass)} * (${thin} + ${thick})`;
  };

  return {
    mass,
    center: from.map((start, i) => `(${sum([start, to[i]])}) / 2`),
    inertia: [entry(0, 0), entry(1, 1), entry(2, 2), entry(0, 1), entry(0, 2), entry(1, 2)],
  };
}

function term(value: Quantity): string {
  return value === 0 ? '0' : `(${value})`;
}

function sum(terms: string[]): string {
  return terms.filter((text) => text !== '0').join(' + ') || '0';
}

function components(vector: VectorQuantity): string[] {
  if (typeof vector === 'string') return ['x', 'y', 'z'].map((axis) => `(${vector}).${axis}`);
  return [0, 1, 2].map((i) => term(vector[i] ?? 0));
}
