/** Jacobians of opaque functions, by central differences of fourth order. */

/** The first step, as a share of the variable's scale. It balances truncation against rounding. */
const FIRST_STEP = 2 ** -10;
const SHRINK = 1 / 16;
const TRIES = 6;
/** If the differences over h and 2h agree this well, their extrapolation is good to about the square of it. */
const AGREEMENT = 1e-5;
const ROUNDING = 1e-13;

type VectorFunction = (x: number[]) => ArrayLike<number>;

/** ∂f/∂xⱼ. The step shrinks for the entries that vary faster than `scale` suggests, or are not finite. */
function column(f: VectorFunction, x: number[], j: number, scale: number, rows: number): number[] {
  const entries = new Array<number>(rows).fill(NaN);
  let open = [...entries.keys()];
  let h = FIRST_STEP * 2 ** Math.round(Math.log2(scale));
  for (let tries = 0; tries < TRIES && open.length > 0; tries++, h *= SHRINK) {
    const [farLeft, left, right, farRight] = [-2, -1, 1, 2].map((k) =>
      Array.from(f(x.with(j, x[j] + k * h))),
    );
    open = open.filter((i) => {
      const near = (right[i] - left[i]) / (2 * h);
      const far = (farRight[i] - farLeft[i]) / (4 * h);
      const noise = (ROUNDING * Math.max(Math.abs(farLeft[i]), Math.abs(farRight[i]))) / h;
      entries[i] = near + (near - far) / 3;
      return !(Math.abs(near - far) <= AGREEMENT * Math.abs(near) + noise);
    });
  }
  return entries;
}

/** One row for each of the function's `rows` values. */
export function differences(f: VectorFunction, x: number[], scales: number[], rows: number): number[][] {
  const columns = x.map((_, j) => column(f, x, j, scales[j], rows));
  return Array.from({ length: rows }, (_, i) => columns.map((entries) => entries[i]));
}
