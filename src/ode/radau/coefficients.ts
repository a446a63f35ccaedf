/** Radau IIA with three stages, of order 5 (Hairer and Wanner, Solving ODEs II, IV.8). Matrices are by rows. */
const ROOT_6 = Math.sqrt(6);

export const NODES = [(4 - ROOT_6) / 10, (4 + ROOT_6) / 10, 1];

// prettier-ignore
export const A = [
  (88 - 7 * ROOT_6) / 360, (296 - 169 * ROOT_6) / 1800, (-2 + 3 * ROOT_6) / 225,
  (296 + 169 * ROOT_6) / 1800, (88 + 7 * ROOT_6) / 360, (-2 - 3 * ROOT_6) / 225,
  (16 - ROOT_6) / 36, (16 + ROOT_6) / 36, 1 / 9,
];

// prettier-ignore
export const A_INVERSE = [
  (4 + ROOT_6) / 2, (-36 + 29 * ROOT_6) / 30, (6 - 4 * ROOT_6) / 15,
  (-36 - 29 * ROOT_6) / 30, (4 - ROOT_6) / 2, (6 + 4 * ROOT_6) / 15,
  (-3 + 8 * ROOT_6) / 3, (-3 - 8 * ROOT_6) / 3, 5,
];

/** T⁻¹ A⁻¹ T = [[γ, 0, 0], [0, α, β], [0, −β, α]]. */
export const GAMMA = 3.637834252744496;
export const ALPHA = 2.6810828736277523;
export const BETA = 3.050430199247411;

// prettier-ignore
export const T = [
  0.09443876248897524, -0.1412552950209542, 0.03002919410514742,
  0.2502131229653333, 0.20412935229379994, -0.3829421127572619,
  1, 1, 0,
];

// prettier-ignore
export const T_INVERSE = [
  4.178718591551904, 0.32768282076106237, 0.5233764454994495,
  -4.178718591551904, -0.32768282076106237, 0.47662355450055044,
  0.5028726349457868, -2.571926949855605, 0.5960392048282249,
];

/** The error estimate is (γ/h − J)⁻¹ (f₀ + Σ eᵢ Zᵢ / h). */
export const ERROR_WEIGHTS = [(-13 - 7 * ROOT_6) / 3, (-13 + 7 * ROOT_6) / 3, -1 / 3];

export function transpose(matrix: number[]): number[] {
  return matrix.map((_, k) => matrix[3 * (k % 3) + Math.floor(k / 3)]);
}
