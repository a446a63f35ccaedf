// Generates the data files in problems/ from formulas of its own, without linkgrad.
import { writeFileSync } from 'node:fs';

function writeData(name, comments, header, rows) {
  const lines = [...comments.map((comment) => `# ${comment}`), header, ...rows];
  writeFileSync(new URL(`../problems/${name}`, import.meta.url), `${lines.join('\n')}\n`);
}

/** Uniform numbers in (0, 1), from the Park-Miller generator. */
function uniform(seed) {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

/** Standard normal numbers, by the Box-Muller transform. */
function normal(seed) {
  const next = uniform(seed);
  return () => Math.sqrt(-2 * Math.log(next())) * Math.cos(2 * Math.PI * next());
}

/** Waves of random phase, with a spectral density that falls with the square of their spatial frequency. */
function writeRoad() {
  const [speed, spacing, densityAtTenMetres] = [15, 0.02, 64e-6];
  const next = uniform(20240607);
  const waves = Array.from({ length: 50 }, (_, i) => {
    const cyclesPerMetre = spacing * (i + 2);
    const amplitude = Math.sqrt(2 * densityAtTenMetres * (0.1 / cyclesPerMetre) ** 2 * spacing);
    return { cyclesPerMetre, amplitude, phase: 2 * Math.PI * next() };
  });
  const roughness = (x) =>
    waves.reduce((sum, w) => sum + w.amplitude * Math.sin(2 * Math.PI * w.cyclesPerMetre * x + w.phase), 0);
  const ramp = (x) => Math.sin((Math.PI / 2) * Math.min(1, Math.max(0, x))) ** 2;
  const hump = (x) => 0.05 * ramp((x - 40) / 3) * ramp((46 - x) / 3);
  const height = (x) => ramp((x - 3) / 10) * roughness(x) + hump(x);

  const times = Array.from({ length: 601 }, (_, i) => i / 100);
  writeData(
    'quarter-car-road.csv',
    ['Generated, not measured: a rough road with one hump of 50 mm, driven at 15 m/s.'],
    't,height',
    times.map((t) => `${t},${Number(height(speed * t).toFixed(6))}`),
  );
}

/** (J + m l²) θ″ = −m g l sin θ − friction θ′, by the classical Runge-Kutta method. */
function writeSwing() {
  const [m, l, J, friction, step] = [0.5, 0.2, 0.0025, 0.004, 0.0005];
  const slope = ([angle, rate]) => [
    rate,
    -(m * 9.81 * l * Math.sin(angle) + friction * rate) / (J + m * l * l),
  ];
  const ahead = (y, k, h) => y.map((value, i) => value + h * k[i]);
  const noise = normal(19731104);
  const rows = [];
  let y = [1.2, 0];
  for (let n = 0; n <= 10000; n++) {
    if (n % 50 === 0) rows.push(`${n / 2000},${(y[0] + 0.005 * noise()).toFixed(4)}`);
    const k1 = slope(y);
    const k2 = slope(ahead(y, k1, step / 2));
    const k3 = slope(ahead(y, k2, step / 2));
    const k4 = slope(ahead(y, k3, step));
    y = y.map((value, i) => value + (step / 6) * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]));
  }
  writeData(
    'pendulum-swing.csv',
    ['Generated, not measured: a pendulum with viscous friction, and normal noise of 0.005 rad.'],
    't,angle',
    rows,
  );
}

writeRoad();
writeSwing();
