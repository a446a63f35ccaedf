/**
 * The equations of small motions about one equilibrium, as numbers. Inputs w and signals x border the matrix of
 * statics/slopes.ts with a column and a row each:
 *
 *     [ 0 ]   [ D(s)  b(s) ] [ δq, δλ ]
 *     [ x ] = [ c(s)  d(s) ] [ w      ]
 *
 * Modes and responses are solved along the freedoms alone. To first order each of them changes by yᵀ dS x for a right
 * and a left solution x and y. With the multipliers in both, that holds for a change of the constraints too.
 */
import type { Matrix } from 'ml-matrix';
import { ORDERS, type Pencil } from '../../linalg/pencil.js';
import { addMultiple, combine, unitVector, type Vectors } from '../../linalg/span.js';
import { maxNorm } from '../../linalg/vectors.js';
import type { Engine } from '../../mechanics/engine.js';
import type { Settled } from '../statics/settling.js';
import { naturalModes, type NaturalModes } from './natural-modes.js';

/** X A, for the columns of X. */
export function timesMatrix(columns: Vectors, matrix: Matrix): Vectors {
  return columns.map((_, j) => combine(columns, matrix.getColumn(j)));
}

/** Left solutions Y, and right ones X with their rates: X, X B and X B². */
export interface Solutions {
  left: Vectors;
  right: Vectors[];
}

export class SmallMotions {
  readonly modes: NaturalModes;
  /** The freedoms, with zeros for the multipliers and the border. */
  readonly freedoms: Vectors;
  /** K, C and M along the freedoms. */
  readonly matrices: Matrix[];
  private readonly firstPort: number;

  constructor(
    private readonly engine: Engine,
    private readonly settled: Settled,
    readonly pencil: Pencil,
    private readonly portCount: number,
  ) {
    const { here } = settled;
    this.firstPort = engine.n + engine.rows.motionCount;
    const freedoms = (this.freedoms = here.motions.map((motion) => this.padded(motion)));
    const [damping, mass] = [1, 2].map((order) => pencil.between(order, freedoms, freedoms));
    this.matrices = [here.stiffness.matrix, damping, mass];
    this.modes = naturalModes(mass, damping, here.stiffness);
  }

  /** The motion of these amounts of the undamped modes. */
  motionOf(amounts: Float64Array): Float64Array {
    return combine(this.freedoms, combine(this.modes.coordinates, amounts));
  }

  /**
   * A unit of one input with a motion that keeps the constraints, as a driver needs one. Transposed, it is a unit of
   * one signal with the virtual motion that shows the reactions in it. `isExact` is false if redundant rows forbid it.
   */
  throughPort(port: number, transposed: boolean): { vector: Float64Array; isExact: boolean } {
    const { n, rows, scales } = this.engine;
    const vector = unitVector(this.firstPort + this.portCount, this.firstPort + port);
    const errors = (): Float64Array =>
      this.pencil
        .times(0, vector, transposed)
        .subarray(n, this.firstPort)
        .map((error, row) => (this.settled.holding[row] * error) / rows.norms[row]);
    const before = errors();
    const { motion } = this.project([], (row) => -(before[row] ?? 0));
    vector.set(motion.map((x, i) => x * scales[i]));
    return { vector, isExact: maxNorm(errors()) <= 1e-6 * maxNorm(before) };
  }

  /** Adds their multipliers to solutions whose amplitudes follow ȧ = B a. */
  completed(left: Vectors, right: Vectors, rates: Matrix): Solutions {
    return {
      left: this.withMultipliers(left, rates.transpose(), true)[0],
      right: this.withMultipliers(right, rates, false),
    };
  }

  /** The derivative of trace(Yᵀ Σ Sₖ X Bᵏ) by each entry. */
  sensitivity({ left, right }: Solutions): Float64Array {
    return Float64Array.from(this.pencil.entries, ({ order, row, column }) =>
      left.reduce((total, y, c) => total + y[row] * right[order][c][column], 0),
    );
  }

  private withMultipliers(columns: Vectors, rates: Matrix, transposed: boolean): Vectors[] {
    const { n, rows, scales } = this.engine;
    const withRates = (x: Vectors): Vectors[] => [
      x,
      timesMatrix(x, rates),
      timesMatrix(x, rates.mmul(rates)),
    ];
    const orders = withRates(columns);
    return withRates(
      columns.map((column, c) => {
        const force = new Float64Array(column.length);
        for (const k of ORDERS) addMultiple(force, -1, this.pencil.times(k, orders[k][c], transposed));
        const { weights } = this.project(
          scales.map((scale, i) => scale * force[i]),
          () => 0,
        );
        const whole = column.slice();
        for (let row = 0; row < rows.motionCount; row++) whole[n + row] = weights[row] / rows.norms[row];
        return whole;
      }),
    );
  }

  private project(
    load: ArrayLike<number>,
    target: (row: number) => number,
  ): Record<'motion' | 'weights', Float64Array> {
    return this.engine.rows.jacobian.at(0, this.settled.y).project(this.settled.here.mask, load, target);
  }

  private padded(motion: Float64Array): Float64Array {
    const vector = new Float64Array(this.firstPort + this.portCount);
    vector.set(motion);
    return vector;
  }
}
