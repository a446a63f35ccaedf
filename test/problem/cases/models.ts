/** A block on a rail, released at rest from x = A: x = A cos(ω t) with ω² = k / m. */
export const oscillator = {
  parameters: { k: { value: 8, min: 1, max: 50 }, m: 2, A: 0.5 },
  bodies: { block: { mass: 'm' } },
  joints: { rail: { type: 'prismatic', between: ['ground.center', 'block.center'], axis: [1, 0, 0] } },
  forces: { coil: { type: 'force', at: 'block.center', value: ['-k * x', 0] } },
  initial: { 'rail.travel': 'A' },
  analysis: { duration: 1, tolerance: 1e-10 },
  outputs: { x: 'rail.travel', end: 'final(x)' },
};

export const endOf = ({ k, m, A = 0.5, T = 1 }) => A * Math.cos(Math.sqrt(k / m) * T);

/** The oscillator with more entries in its sections. */
export function oscillatorWith(more) {
  const merged = Object.entries(more).map(([key, value]) => [
    key,
    typeof value === 'object' ? { ...oscillator[key], ...value } : value,
  ]);
  return { ...oscillator, ...Object.fromEntries(merged) };
}

/** The derivative of a closed form, by differences of fourth order. */
export function slopeOf(f, at, name, h = 1e-3 * (Math.abs(at[name]) || 1)) {
  const value = (step) => f({ ...at, [name]: at[name] + step });
  return (8 * (value(h) - value(-h)) - (value(2 * h) - value(-2 * h))) / (12 * h);
}
