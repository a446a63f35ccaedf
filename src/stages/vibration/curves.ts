/** The curve of a response over frequency, for plots. */
import { magnitude } from '../../linalg/complex.js';
import { CYCLE } from './reading.js';
import { summitsOf, sweep } from './resonances.js';
import type { Vibration } from './spectrum.js';
import type { Transfer } from './transfer.js';

export interface Curve {
  /** Rising, in cycles per unit of time. */
  frequency: number[];
  amplitude: number[];
  /** By how much the signal leads the input, from −π to π. */
  phase: number[];
}

/** The curve reaches this factor past the frequencies that matter. */
const MARGIN = 3;
const EVEN_SAMPLES = 200;
/** A resonance is sampled as if it had at least this damping ratio, which cuts an undamped one off. */
const LEAST_DAMPING = 1e-4;

/** It covers the lowest mode and the angular frequencies in `named`, evenly in their logarithm and closer at resonances. */
export function curveOf(transfer: Transfer, modes: readonly Vibration[], named: readonly number[]): Curve {
  const [asked, natural] = [named, modes.map(({ omega }) => omega)].map((list) =>
    list.filter((omega) => omega > 0),
  );
  const shown =
    asked.length > 0 ? [...asked, ...natural.slice(0, 1)] : natural.length > 0 ? natural : [CYCLE];
  const [from, to] = [Math.min(...shown) / MARGIN, Math.max(...shown) * MARGIN];
  const roots = modes.flatMap(({ roots }) => roots.map(({ value }) => value));
  const poles = roots.map(({ re, im }) => ({ re: Math.min(re, -LEAST_DAMPING * Math.abs(im)), im }));
  const samples = sweep(transfer, poles, from, to);
  const isBounded = modes.every(({ omega, dampingRatio }) => omega < from || omega > to || dampingRatio > 0);
  const even = Array.from(
    { length: EVEN_SAMPLES - 1 },
    (_, i) => from * (to / from) ** ((i + 1) / EVEN_SAMPLES),
  );
  const further = [...even, ...asked].map((omega) => transfer.at(omega));
  const all = [...samples, ...(isBounded ? summitsOf(transfer, samples) : []), ...further]
    .sort((a, b) => a.omega - b.omega)
    .filter(({ omega, value }, i, list) => omega !== list[i - 1]?.omega && Number.isFinite(magnitude(value)));
  return {
    frequency: all.map(({ omega }) => omega / CYCLE),
    amplitude: all.map(({ value }) => magnitude(value)),
    phase: all.map(({ value }) => Math.atan2(value.im, value.re)),
  };
}
