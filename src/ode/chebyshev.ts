/**
 * A function over one step, as the polynomial through its values at Chebyshev points. The last coefficients estimate
 * the error of the fit, and all of them bound its range (Trefethen, Approximation Theory and Approximation Practice).
 */

export const DEGREE = 12;

/** The points, as rising shares of the interval. The first and the last are its ends. */
export const NODES = Array.from(
  { length: DEGREE + 1 },
  (_, j) => Math.sin((Math.PI * j) / (2 * DEGREE)) ** 2,
);

/** Row k holds the weights that give the coefficient of Tₖ(2s − 1) from the values at the nodes. */
const COEFFICIENTS = NODES.map((_, k) =>
  Float64Array.from(NODES, (__, j) => {
    const halved = (j % DEGREE === 0 ? 0.5 : 1) * (k % DEGREE === 0 ? 0.5 : 1);
    return ((2 * halved) / DEGREE) * Math.cos((Math.PI * k * (DEGREE - j)) / DEGREE);
  }),
);

/** Slopes are compared on this grid, which is dense enough that a polynomial of the degree hides no large turn. */
const GRID = Array.from({ length: 4 * DEGREE + 1 }, (_, j) => Math.sin((Math.PI * j) / (8 * DEGREE)) ** 2);

/** The time of a node. The ends are exact. */
export function nodeTime(from: number, to: number, node: number): number {
  return node === DEGREE ? to : from + NODES[node] * (to - from);
}

export class Polynomial {
  constructor(private readonly terms: Float64Array) {}

  /** Through `values[first + j · stride]` at node j. */
  static through(values: ArrayLike<number>, first = 0, stride = 1): Polynomial {
    const terms = new Float64Array(DEGREE + 1);
    for (let k = 0; k <= DEGREE; k++) {
      const weights = COEFFICIENTS[k];
      for (let j = 0; j <= DEGREE; j++) terms[k] += weights[j] * values[first + j * stride];
    }
    return new Polynomial(terms);
  }

  /** How far the function may be from the polynomial. */
  get error(): number {
    const { terms } = this;
    return 2 * (Math.abs(terms[DEGREE]) + Math.abs(terms[DEGREE - 1]) + Math.abs(terms[DEGREE - 2]));
  }

  /** The values lie within `radius` of `middle`. */
  get middle(): number {
    return this.terms[0];
  }

  get radius(): number {
    let sum = 0;
    for (let k = 1; k <= DEGREE; k++) sum += Math.abs(this.terms[k]);
    return sum;
  }

  /** Clenshaw's recurrence. */
  at(share: number): number {
    const x = 2 * share - 1;
    let [next, afterNext] = [0, 0];
    for (let k = DEGREE; k > 0; k--) {
      const own = this.terms[k] + 2 * x * next - afterNext;
      afterNext = next;
      next = own;
    }
    return this.terms[0] + x * next - afterNext;
  }

  /** The derivative by the share. */
  derivative(): Polynomial {
    const terms = new Float64Array(DEGREE + 2);
    for (let k = DEGREE; k > 0; k--) terms[k - 1] = terms[k + 1] + 4 * k * this.terms[k];
    terms[0] /= 2;
    return new Polynomial(terms);
  }

  /** The shares at which the slope changes sign, in rising order. */
  turningPoints(): number[] {
    const slope = this.derivative();
    if (Math.abs(slope.middle) > slope.radius) return [];
    const points: number[] = [];
    for (let j = 1, wasRising = slope.at(0) > 0; j < GRID.length; j++) {
      const isRising = slope.at(GRID[j]) > 0;
      if (isRising !== wasRising) points.push(slope.solve(0, GRID[j - 1], GRID[j]));
      wasRising = isRising;
    }
    return points;
  }

  /** Where it takes a value that lies between those at two shares, by the Illinois method of false position. */
  solve(value: number, left: number, right: number): number {
    let [kept, keptMiss, last, lastMiss] = [left, this.at(left) - value, right, this.at(right) - value];
    for (let i = 0; i < 60 && lastMiss !== 0 && lastMiss !== keptMiss && Math.abs(last - kept) > 1e-16; i++) {
      const next = last - (lastMiss * (last - kept)) / (lastMiss - keptMiss);
      if (next === last) break;
      const miss = this.at(next) - value;
      if (miss * lastMiss < 0) [kept, keptMiss] = [last, lastMiss];
      else keptMiss /= 2;
      last = next;
      lastMiss = miss;
    }
    return Math.min(Math.max(last, left), right);
  }
}
