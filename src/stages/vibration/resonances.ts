/**
 * The local maxima of a response over a band. H is analytic as far as its nearest pole, which is a root of some mode.
 * Samples at a fraction of that distance therefore resolve every resonance, however sharp it is.
 */
import { magnitude, minus, plus, scaled, type Complex } from '../../linalg/complex.js';
import { amplitudeSlope, type Response, type Transfer } from './transfer.js';

const STEP_OVER_DISTANCE = 0.25;
const FEWEST_STEPS = 16;
const MAX_HALVINGS = 6;
const MAX_ITERATIONS = 60;
/** How far to either side of an undamped mode, over its frequency, its resonance is looked for. */
const BESIDE = 1e-5;

const power = ({ value }: Response): number => magnitude(value) ** 2;
const powerSlope = (response: Response): number => 2 * magnitude(response.value) * amplitudeSlope(response);

/** Samples from one end of the band to the other. No pole may lie on it. */
export function sweep(transfer: Transfer, poles: readonly Complex[], from: number, to: number): Response[] {
  const samples = [transfer.at(from)];
  for (let omega = from; omega < to; samples.push(transfer.at(omega))) {
    const here = { re: 0, im: omega };
    const distance = Math.min(...poles.map((pole) => magnitude(minus(pole, here))));
    const step = Math.min(STEP_OVER_DISTANCE * distance, (to - from) / FEWEST_STEPS);
    omega = Math.min(omega + Math.max(step, 4 * Number.EPSILON * omega), to);
  }
  return samples;
}

/** The summit between a rising sample and a falling one, by the Illinois form of false position on the slope. */
function summitBetween(transfer: Transfer, rising: Response, falling: Response): Response {
  let [kept, latest] = [rising, falling];
  let keptSlope = powerSlope(kept);
  for (let i = 0; i < MAX_ITERATIONS; i++) {
    const slope = powerSlope(latest);
    const omega = latest.omega + ((kept.omega - latest.omega) * slope) / (slope - keptSlope);
    if (!(Math.abs(omega - latest.omega) > 2 * Number.EPSILON * omega)) break;
    const next = transfer.at(omega);
    if (powerSlope(next) * slope < 0) [kept, keptSlope] = [latest, slope];
    else keptSlope /= 2;
    latest = next;
  }
  return latest;
}

/** Whether the cubic through two samples of like slope turns twice between them. */
function mayHideSummit(first: Response, second: Response): boolean {
  const [start, end] = [first, second].map((sample) => powerSlope(sample) * (second.omega - first.omega));
  const bend = 6 * (power(second) - power(first)) - 3 * (start + end);
  const vertex = (end - start + bend) / (2 * bend);
  const slope = start + (end - start) * vertex + bend * vertex * (1 - vertex);
  return vertex > 0 && vertex < 1 && slope * (start + end) < 0 && Math.abs(slope) > 1e-12 * power(first);
}

function summitsWithin(transfer: Transfer, first: Response, second: Response, halvings: number): Response[] {
  const [start, end] = [first, second].map(powerSlope);
  if (start > 0 && end <= 0) return [summitBetween(transfer, first, second)];
  if (start * end < 0 || halvings === MAX_HALVINGS || !mayHideSummit(first, second)) return [];
  const middle = transfer.at((first.omega + second.omega) / 2);
  return [
    ...summitsWithin(transfer, first, middle, halvings + 1),
    ...summitsWithin(transfer, middle, second, halvings + 1),
  ];
}

/** The local maxima strictly inside the band of these samples. */
export function summitsOf(transfer: Transfer, samples: readonly Response[]): Response[] {
  return samples.slice(1).flatMap((sample, i) => summitsWithin(transfer, samples[i], sample, 0));
}

/**
 * Whether an undamped mode shows in the response. Symmetry can keep the input from exciting it, or the signal from
 * seeing it. H is then smooth there, and its change across the mode is what its slopes on either side predict.
 */
export function resonates(transfer: Transfer, omega: number): boolean {
  const [below, above] = [-BESIDE, BESIDE].map((offset) => transfer.at(omega * (1 + offset)));
  const predicted = scaled(plus(below.slope, above.slope), BESIDE * omega);
  const surprise = magnitude(minus(minus(above.value, below.value), predicted));
  return !(surprise <= 1e3 * transfer.rounding(above) + 1e-6 * magnitude(above.value));
}
