/**
 * A body that spins about its middle axis is unstable, and flips over at a rate that its distance from the separatrix
 * decides: δ = |L² − 2 E I₂| / L², with its angular momentum L, its energy E and its middle moment I₂ (Landau and
 * Lifshitz, Mechanics, §37). An error in E counts against δ and not against E, so the tolerance must be that much tighter.
 */
import { EigenvalueDecomposition } from 'ml-matrix';
import type { Address } from '../../kernel/heap.js';
import { dot } from '../../linalg/vectors.js';
import type { Engine } from '../../mechanics/engine.js';
import { Observer } from '../../mechanics/observer.js';
import { SETTING_RANGES } from '../../model/settings.js';

/** Below this δ the body spins about the axis exactly, and stays so. */
const EXACT = 1e-26;
/** Results lose up to this factor of accuracy before the tolerance is tightened. */
const ALLOWED_LOSS = 100;

export class Tumbling {
  private readonly names: string[];
  /** For each body that no joint keeps from tumbling: its angular velocity and its inertia, in its own axes. */
  private readonly observer?: Observer;

  constructor(private readonly engine: Engine) {
    const { moving, joints, linkage, isDriven } = engine.model.mechanism;
    const held = new Set(
      [...joints.values()].flatMap(({ rotation, ends }) =>
        rotation === 'any' ? [] : ends.map(({ body }) => body),
      ),
    );
    const free = moving.filter(
      (body) => !isDriven && !held.has(body) && new Set(body.inertia.flat()).size > 2,
    );
    this.names = free.map(({ name }) => name);
    if (free.length > 0)
      this.observer = new Observer(
        engine,
        free.map((body) => [...linkage.layout.pose(body).omegaInBody, ...body.inertia.flat()]),
      );
  }

  /** The tolerance for a run from the state y, and a warning if none is tight enough. */
  tighten(tolerance: number, y: Address): { tolerance: number; warnings: string[] } {
    if (!this.observer) return { tolerance, warnings: [] };
    const out = this.observer.observe(0, y);
    const distances = this.names.map((_, i) => separatrixDistance(this.engine.heap.read(out + 12 * i, 12)));
    const nearest = Math.min(...distances);
    const least = SETTING_RANGES.tolerance?.least ?? 0;
    const cause = `"${this.names[distances.indexOf(nearest)]}" spins so nearly about its middle axis, which is unstable, that rounding decides when it flips over.`;
    return {
      tolerance: Math.max(least, tolerance * Math.min(1, ALLOWED_LOSS * nearest)),
      warnings: least / nearest > 1e-3 ? [`${cause} Do not trust the motion after its first flip.`] : [],
    };
  }
}

function separatrixDistance(numbers: Float64Array): number {
  const [omega, ...inertia] = [0, 3, 6, 9].map((first) => Array.from(numbers.subarray(first, first + 3)));
  if (!numbers.every(Number.isFinite) || omega.every((rate) => rate === 0)) return Infinity;
  const { realEigenvalues: moments, eigenvectorMatrix: axes } = new EigenvalueDecomposition(inertia, {
    assumeSymmetric: true,
  });
  const [least, middle, most] = moments;
  // With two equal moments nothing is unstable.
  if (Math.min(middle - least, most - middle) < 1e-6 * most) return Infinity;
  const squares = moments.map((_, i) => dot(axes.getColumn(i), omega) ** 2);
  const excess = dot(
    squares,
    moments.map((moment) => moment * (moment - middle)),
  );
  const distance =
    Math.abs(excess) /
    dot(
      squares,
      moments.map((moment) => moment ** 2),
    );
  return distance < EXACT ? Infinity : distance;
}
