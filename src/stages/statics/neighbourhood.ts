/** The linear model of the forces about a pose: its freedoms, their stiffness, and the force left over along them. */
import { mul } from '../../expr/scalar.js';
import type { Address } from '../../kernel/heap.js';
import type { DifferentiableMap } from '../../kernel/map-definition.js';
import type { Pencil } from '../../linalg/pencil.js';
import { countKept, type Mask } from '../../linalg/row-space.js';
import type { Vectors } from '../../linalg/span.js';
import { dot, maxNorm } from '../../linalg/vectors.js';
import { ActiveSet } from '../../mechanics/active-set.js';
import type { Engine } from '../../mechanics/engine.js';
import { notFinite } from '../../mechanics/failures.js';
import { POSITION } from '../../model/tags.js';
import { columnsOfUnknowns, forceParts, Slopes } from './slopes.js';
import { graded, NEGLIGIBLE, Stiffness } from './stiffness.js';

export interface Neighbourhood {
  mask: Mask;
  /** An orthonormal basis of the freedoms, in coordinates divided by their scales. */
  basis: Vectors;
  /** The same in the coordinates themselves. */
  motions: Vectors;
  stiffness: Stiffness;
  force: Float64Array;
  multipliers: Float64Array;
  /** The largest weight or effort times the typical length. The forces may all cancel, and their rounding does not. */
  load: number;
  /** K, element by element. */
  pencil: Pencil;
}

/** The freedoms are known to rounding only, so each has at least this share of the stiffest element. */
const LEAST_SHARE = 1e-10;
/** Sizes within this ratio need no graded basis. */
const EVEN = 1e3;

export class Neighbourhoods {
  readonly active: ActiveSet;
  /** From a state to the force left over along the freedoms, times each coordinate's scale squared. */
  readonly unbalanced: DifferentiableMap;
  readonly slopes: Slopes;
  evaluations = 0;
  /** For each coordinate, the stiffest element that has acted on it since `reset`. */
  private readonly sizes: Float64Array;
  private readonly out: Address;
  /** With no row active, one basis serves every pose. */
  private unconstrained?: Vectors;

  constructor(private readonly engine: Engine) {
    const { mechanism } = engine.model;
    this.active = new ActiveSet(engine.rows);
    this.unbalanced = this.active.bind(
      engine.compile({ system: engine.equations.balance(), outputs: engine.u }),
    );
    const multipliers = engine.rows.motion.flat().map(({ multiplier }) => multiplier);
    const weights = mechanism.moving.flatMap(({ mass }) => mechanism.gravity.map((g) => mul(mass, g)));
    const efforts = mechanism.allForces().flatMap(({ loads }) => loads.map(({ effort }) => effort));
    const loads = [...new Set([...weights, ...efforts])];
    const columns = columnsOfUnknowns(engine);
    const parts = forceParts(engine, columns, POSITION);
    this.slopes = new Slopes(engine, this.active, parts, columns, [...multipliers, ...loads]);
    this.sizes = new Float64Array(engine.n);
    this.out = engine.vector();
  }

  reset(): void {
    this.evaluations = 0;
    this.sizes.fill(0);
  }

  /** `previous` is an independent set of the rows that hold. */
  at(y: Address, previous: Mask): Neighbourhood {
    const { rows, n, scales, heap } = this.engine;
    const isRedundant = rows.candidates.motion.some((holds, row) => holds > previous[row]);
    const mask = isRedundant ? rows.improved(0, y, previous, rows.candidates.motion) : previous;
    const anyBasis = this.basisAt(y, mask);
    this.active.set(mask);
    const { pencil, extras } = this.slopes.at(y);
    const load = maxNorm(extras.subarray(rows.motionCount)) * this.engine.scaling.length;
    const sizes = this.sizesWith(pencil, load);
    const basis = maxNorm(sizes) > EVEN * Math.min(...sizes) ? graded(anyBasis, sizes) : anyBasis;
    const motions = basis.map((vector) => vector.map((x, i) => x * scales[i]));
    const disturbed = basis.map((vector) => vector.reduce((total, x, i) => total + sizes[i] * x ** 2, 0));
    const unbalanced = this.forceAt(y);
    const force = new Float64Array(basis.map((vector) => dot(vector, unbalanced)));
    if (!force.every(Number.isFinite)) throw notFinite(this.engine, 0, heap.read(y, 2 * n));
    const stiffness = new Stiffness(pencil.between(0, motions, motions), disturbed);
    const multipliers = extras.subarray(0, rows.motionCount);
    return { mask, basis, motions, stiffness, force, multipliers, load, pencil };
  }

  /** The force left over, along the coordinates divided by their scales. */
  forceAt(y: Address): Float64Array {
    const { heap, n, scales } = this.engine;
    this.unbalanced.value(0, y, this.out);
    this.evaluations++;
    return heap.read(this.out, n).map((x, i) => x / scales[i]);
  }

  /** Whether some element resists a motion that counts as neutral: it is then lost in a stiffer one's rounding. */
  hidesStiffness({ pencil, load }: Neighbourhood, motion: Float64Array): boolean {
    const energies = new Float64Array(this.slopes.parts.length);
    this.slopes.entries.forEach(
      ({ row, column, part }, e) => (energies[part] += motion[row] * pencil.values[e] * motion[column]),
    );
    const sizes = this.partSizes(pencil);
    const clear = energies.filter(
      (energy, part) => Math.abs(energy) > NEGLIGIBLE * Math.max(sizes[part], load),
    );
    return Math.abs(clear.reduce((total, energy) => total + energy, 0)) > 1e-3 * maxNorm(clear);
  }

  private basisAt(y: Address, mask: Mask): Vectors {
    const { rows, n } = this.engine;
    const count = n - countKept(mask);
    const find = (): Vectors => rows.jacobian.at(0, y).nullSpace(mask, count);
    return count < n ? find() : (this.unconstrained ??= find());
  }

  /** A reaction takes up the rounding of every other force, so it counts as large as the largest. */
  private partSizes({ values }: Pencil): Float64Array {
    const { scales } = this.engine;
    const { entries, parts } = this.slopes;
    const sizes = new Float64Array(parts.length);
    entries.forEach(({ row, column, part }, e) => {
      sizes[part] = Math.max(sizes[part], Math.abs(values[e]) * scales[row] * scales[column]);
    });
    const largest = maxNorm(sizes);
    return sizes.map((size, part) => (parts[part].isReaction ? largest : size));
  }

  private sizesWith(pencil: Pencil, load: number): Float64Array {
    const { sizes } = this;
    const ofParts = this.partSizes(pencil);
    for (const { row, column, part } of this.slopes.entries)
      for (const i of [row, column]) sizes[i] = Math.max(sizes[i], ofParts[part]);
    const least = Math.max(load, LEAST_SHARE * maxNorm(sizes)) || 1;
    return sizes.map((size) => Math.max(size, least));
  }
}
