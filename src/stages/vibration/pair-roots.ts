/**
 * Sorts the roots of a vibrating system into modes, two each: s² + 2 ζ ω s + ω² = (s − s₁)(s − s₂). A mode that
 * oscillates has conjugate roots. An overdamped one has two real roots with like shapes.
 */
import { conjugate, magnitude, minus, type Complex } from '../../linalg/complex.js';
import { combine, normalized, orthogonalPart, orthonormalBasis, type Vectors } from '../../linalg/span.js';
import { dot } from '../../linalg/vectors.js';

export interface Root {
  value: Complex;
  /** Of unit length. */
  shape: Float64Array;
}

/** Gives all the shapes that some equal real roots have. */
type ShapesOf<R> = (equal: readonly R[]) => Vectors;

/** Roots nearer than this, relative to their size, are one. Rounding splits a double root by the root of its own size. */
const SAME_ROOT = 1e-6;
/** A shape with less than this outside the span of others is one of theirs. */
const SAME_SHAPE = 1e-5;

export function isSameRoot(a: Complex, b: Complex): boolean {
  return magnitude(minus(a, b)) <= SAME_ROOT * magnitude(a);
}

/** Takes the conjugate pairs out of `roots`. */
function takeOscillating<R extends Root>(roots: Set<R>): R[][] {
  const upper = [...roots].filter(({ value }) => value.im > SAME_ROOT * magnitude(value));
  upper.forEach((root) => roots.delete(root));
  return upper.map((root) => {
    const distance = ({ value }: R): number => magnitude(minus(value, conjugate(root.value)));
    const partner = [...roots].reduce((best, other) => (distance(other) < distance(best) ? other : best));
    roots.delete(partner);
    return [root, partner];
  });
}

function clustersOf<R extends Root>(roots: R[]): R[][] {
  const clusters: R[][] = [];
  for (const root of roots.sort((a, b) => b.value.re - a.value.re)) {
    const last = clusters.at(-1);
    if (last && isSameRoot(last[0].value, root.value)) last.push(root);
    else clusters.push([root]);
  }
  return clusters;
}

function allPairs<T>(items: readonly T[]): [T, T][] {
  return items.flatMap((first, i) => items.slice(i + 1).map((second): [T, T] => [first, second]));
}

const square = (x: Float64Array): number => dot(x, x);

/** Equal real roots that are not yet paired, and the space of their shapes. Any shape in it serves any of them. */
class Cluster<R extends Root> {
  /** Orthonormal. */
  space: Vectors = [];

  /** Beside a critically damped mode, the computed shapes of other equal roots can all fall onto that mode's. */
  constructor(
    readonly roots: R[],
    shapesOf: ShapesOf<R>,
  ) {
    this.include(roots.map(({ shape }) => shape));
    const isDoubtful = roots.length > Math.max(this.space.length, 2) && magnitude(roots[0].value) > 0;
    if (isDoubtful) this.include(shapesOf(roots));
  }

  /** The part of a shape that lies in this space. */
  share(shape: Float64Array): Float64Array {
    const weights = this.space.map((unit) => dot(unit, shape));
    return combine(this.space, weights, shape.length);
  }

  /** Takes out some roots, and the dimension of the space that is nearest to their mode's shape. */
  take(roots: R[], shape: Float64Array): R[] {
    const part = this.share(shape);
    const own = square(part) > 0 ? normalized(part) : (this.space[0] ?? shape);
    const rest = this.space.map((unit) => orthogonalPart(unit, [own]));
    this.space = orthonormalBasis(rest, Math.max(rest.length - 1, 0));
    for (const root of roots) this.roots.splice(this.roots.indexOf(root), 1);
    return roots.map((root) => ({ ...root, shape: own }));
  }

  private include(shapes: Vectors): void {
    for (const shape of shapes) {
      const rest = orthogonalPart(shape, this.space);
      if (square(rest) > SAME_SHAPE ** 2) this.space = [...this.space, normalized(rest)];
    }
  }
}

/** The shape of the first space that lies most nearly in the second, and the square of their cosine. */
function overlap(first: Cluster<Root>, second: Cluster<Root>): { likeness: number; shape: Float64Array } {
  const shares = first.space.map((shape) => second.share(shape));
  const likeness = Math.max(0, ...shares.map(square));
  return { likeness, shape: shares.find((share) => square(share) === likeness) ?? second.roots[0].shape };
}

/** Equal roots have one shape fewer for each critically damped mode among them, whose two roots share theirs. */
function takeCritical<R extends Root>(cluster: Cluster<R>): R[][] {
  const likeness = ([first, second]: R[]): number => Math.abs(dot(first.shape, second.shape));
  const pairs: R[][] = [];
  while (cluster.roots.length > Math.max(cluster.space.length, 1)) {
    const pair = allPairs(cluster.roots).reduce((best, next) =>
      likeness(next) > likeness(best) ? next : best,
    );
    pairs.push(cluster.take(pair, pair[0].shape));
  }
  return pairs;
}

/** The most alike go first. The last pass pairs what is left, however unlike. */
function takeOverdamped<R extends Root>(clusters: Cluster<R>[]): R[][] {
  const candidates = allPairs(clusters.filter(({ roots }) => roots.length > 0))
    .map(([slow, fast]) => ({ slow, fast, likeness: overlap(slow, fast).likeness }))
    .sort((a, b) => b.likeness - a.likeness);
  const pairs: R[][] = [];
  for (const least of [SAME_SHAPE, 0]) {
    for (const { slow, fast, likeness } of candidates) {
      while (slow.roots.length > 0 && fast.roots.length > 0) {
        const now = overlap(slow, fast);
        if (now.likeness < least * likeness) break;
        pairs.push([slow, fast].flatMap((cluster) => cluster.take([cluster.roots[0]], now.shape)));
      }
    }
  }
  return pairs;
}

function pairReal<R extends Root>(roots: R[], shapesOf: ShapesOf<R>): R[][] {
  const clusters = clustersOf(roots).map((equals) => new Cluster(equals, shapesOf));
  const pairs = [...clusters.flatMap(takeCritical), ...takeOverdamped(clusters)];
  for (const cluster of clusters)
    while (cluster.roots.length > 0)
      pairs.push(cluster.take(cluster.roots.slice(0, 2), cluster.roots[0].shape));
  return pairs;
}

/** A mode has the shape of its first root, which is the slower. */
export function pairRoots<R extends Root>(roots: readonly R[], shapesOf: ShapesOf<R>): R[][] {
  const left = new Set(roots);
  return [...takeOscillating(left), ...pairReal([...left], shapesOf)];
}
