/**
 * Dense P·A = L·U with partial pivoting, real and complex. It is written here because it runs once per
 * integration step: ml-matrix allocates on each call, and has neither complex nor transposed solves.
 */

function swap(values: Float64Array, first: number, second: number): void {
  const kept = values[first];
  values[first] = values[second];
  values[second] = kept;
}

function swapRows(matrix: Float64Array, n: number, first: number, second: number): void {
  if (first !== second) for (let j = 0; j < n; j++) swap(matrix, first * n + j, second * n + j);
}

function permute(x: Float64Array, pivots: Int32Array): void {
  for (let k = 0; k < pivots.length; k++) swap(x, k, pivots[k]);
}

function permuteBack(x: Float64Array, pivots: Int32Array): void {
  for (let k = pivots.length - 1; k >= 0; k--) swap(x, k, pivots[k]);
}

export class RealLu {
  /** A by rows. Fill it, then call `factor`, which overwrites it. */
  readonly matrix: Float64Array;
  private readonly pivots: Int32Array;

  constructor(readonly size: number) {
    this.matrix = new Float64Array(size * size);
    this.pivots = new Int32Array(size);
  }

  /** False if a pivot is zero or not finite. */
  factor(): boolean {
    const { matrix: a, size: n } = this;
    for (let k = 0; k < n; k++) {
      let best = k;
      for (let i = k + 1; i < n; i++) if (Math.abs(a[i * n + k]) > Math.abs(a[best * n + k])) best = i;
      this.pivots[k] = best;
      swapRows(a, n, k, best);
      const top = k * n;
      const pivot = a[top + k];
      if (pivot === 0 || !Number.isFinite(pivot)) return false;
      for (let row = top + n; row < n * n; row += n) {
        if (a[row + k] === 0) continue;
        const multiplier = (a[row + k] /= pivot);
        for (let j = k + 1; j < n; j++) a[row + j] -= multiplier * a[top + j];
      }
    }
    return true;
  }

  /** x ← A⁻¹ x. */
  solve(x: Float64Array): void {
    const { matrix: a, size: n } = this;
    permute(x, this.pivots);
    for (let i = 0; i < n; i++) {
      let sum = x[i];
      for (let j = 0; j < i; j++) sum -= a[i * n + j] * x[j];
      x[i] = sum;
    }
    for (let i = n - 1; i >= 0; i--) {
      let sum = x[i];
      for (let j = i + 1; j < n; j++) sum -= a[i * n + j] * x[j];
      x[i] = sum / a[i * n + i];
    }
  }

  /** x ← A⁻ᵀ x. */
  solveTransposed(x: Float64Array): void {
    const { matrix: a, size: n } = this;
    for (let i = 0; i < n; i++) {
      const value = (x[i] /= a[i * n + i]);
      for (let j = i + 1; j < n; j++) x[j] -= a[i * n + j] * value;
    }
    for (let i = n - 1; i >= 0; i--) {
      const value = x[i];
      for (let j = 0; j < i; j++) x[j] -= a[i * n + j] * value;
    }
    permuteBack(x, this.pivots);
  }
}

export class ComplexLu {
  /** The two parts of A by rows. Fill them, then call `factor`, which overwrites them. */
  readonly real: Float64Array;
  readonly imaginary: Float64Array;
  private readonly pivots: Int32Array;

  constructor(readonly size: number) {
    this.real = new Float64Array(size * size);
    this.imaginary = new Float64Array(size * size);
    this.pivots = new Int32Array(size);
  }

  /** False if a pivot is zero or not finite. The diagonal is left holding the pivots' reciprocals. */
  factor(): boolean {
    const { real: re, imaginary: im, size: n } = this;
    for (let k = 0; k < n; k++) {
      this.raisePivot(k);
      const top = k * n;
      const square = re[top + k] * re[top + k] + im[top + k] * im[top + k];
      if (square === 0 || !Number.isFinite(square)) return false;
      re[top + k] /= square;
      im[top + k] /= -square;
      for (let row = top + n; row < n * n; row += n) {
        if (re[row + k] === 0 && im[row + k] === 0) continue;
        this.divideByPivot(re, im, row + k, k);
        const a = re[row + k];
        const b = im[row + k];
        for (let j = k + 1; j < n; j++) {
          const c = re[top + j];
          const d = im[top + j];
          re[row + j] -= a * c - b * d;
          im[row + j] -= a * d + b * c;
        }
      }
    }
    return true;
  }

  /** x + iy ← A⁻¹ (x + iy). */
  solve(x: Float64Array, y: Float64Array): void {
    const n = this.size;
    permute(x, this.pivots);
    permute(y, this.pivots);
    for (let i = 0; i < n; i++) this.subtractRow(x, y, i, 0, i);
    for (let i = n - 1; i >= 0; i--) {
      this.subtractRow(x, y, i, i + 1, n);
      this.divideByPivot(x, y, i, i);
    }
  }

  /** x + iy ← A⁻ᵀ (x + iy), without conjugation. */
  solveTransposed(x: Float64Array, y: Float64Array): void {
    const n = this.size;
    for (let i = 0; i < n; i++) {
      this.divideByPivot(x, y, i, i);
      this.spreadRow(x, y, i, i + 1, n);
    }
    for (let i = n - 1; i >= 0; i--) this.spreadRow(x, y, i, 0, i);
    permuteBack(x, this.pivots);
    permuteBack(y, this.pivots);
  }

  private raisePivot(k: number): void {
    const { real: re, imaginary: im, size: n } = this;
    let best = k;
    let largest = 0;
    for (let i = k; i < n; i++) {
      const magnitude = Math.abs(re[i * n + k]) + Math.abs(im[i * n + k]);
      if (magnitude > largest) {
        largest = magnitude;
        best = i;
      }
    }
    this.pivots[k] = best;
    swapRows(re, n, k, best);
    swapRows(im, n, k, best);
  }

  private divideByPivot(x: Float64Array, y: Float64Array, at: number, k: number): void {
    const a = this.real[k * this.size + k];
    const b = this.imaginary[k * this.size + k];
    const kept = x[at];
    x[at] = a * kept - b * y[at];
    y[at] = a * y[at] + b * kept;
  }

  /** zᵢ −= Σ Aᵢⱼ zⱼ over first ≤ j < end. */
  private subtractRow(x: Float64Array, y: Float64Array, i: number, first: number, end: number): void {
    const { real: re, imaginary: im } = this;
    const row = i * this.size;
    let a = x[i];
    let b = y[i];
    for (let j = first; j < end; j++) {
      a -= re[row + j] * x[j] - im[row + j] * y[j];
      b -= re[row + j] * y[j] + im[row + j] * x[j];
    }
    x[i] = a;
    y[i] = b;
  }

  /** zⱼ −= Aᵢⱼ zᵢ for first ≤ j < end. */
  private spreadRow(x: Float64Array, y: Float64Array, i: number, first: number, end: number): void {
    const { real: re, imaginary: im } = this;
    const row = i * this.size;
    const a = x[i];
    const b = y[i];
    for (let j = first; j < end; j++) {
      x[j] -= re[row + j] * a - im[row + j] * b;
      y[j] -= re[row + j] * b + im[row + j] * a;
    }
  }
}
