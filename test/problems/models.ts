/** Models of the example problems, written by other means than the product's. */

const minus = (a, b) => a.map((x, i) => x - b[i]);
const along = (a, b, s) => a.map((x, i) => x + s * b[i]);
const dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);
const length = (a) => Math.hypot(...a);
const unit = (a) => a.map((x) => x / length(a));
const cross = (a, b) =>
  [0, 1, 2].map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);

/** The root mean square over 0 ≤ t ≤ 1, by Simpson's rule. */
function rms(signal, n = 400) {
  let sum = 0;
  for (let i = 0; i <= n; i++) sum += (i === 0 || i === n ? 1 : 2 + 2 * (i % 2)) * signal(i / n) ** 2;
  return Math.sqrt(sum / (3 * n));
}

/** The knee is where two circles cross. */
export function fourBarPathError(p) {
  const foot = (t) => {
    const angle = Math.PI * (0.5 + t);
    const pin = [p.crankLength * Math.cos(angle), p.crankLength * Math.sin(angle)];
    const toPivot = minus([p.frame, 0], pin);
    const d = length(toPivot);
    const opening = Math.acos(
      (p.couplerLength ** 2 + d * d - p.rockerLength ** 2) / (2 * p.couplerLength * d),
    );
    const turn = Math.atan2(toPivot[1], toPivot[0]) - opening;
    const [c, s] = [Math.cos(turn), Math.sin(turn)];
    return along(along(pin, [c, s], p.footAlong), [-s, c], p.footAcross);
  };
  return rms((t) => length(minus(foot(t), along(foot(0), [p.stride, 0], t))));
}

/** Two masses about their rest positions, on a road of cubic pieces, by the classical Runge-Kutta method. */
export function quarterCar(p, heights, spacing) {
  const road = (t) => {
    const i = Math.min(Math.max(Math.floor(t / spacing), 1), heights.length - 3);
    const s = t / spacing - i;
    const weights = [
      -s * (s - 1) * (s - 2),
      3 * (s * s - 1) * (s - 2),
      -3 * s * (s + 1) * (s - 2),
      s * (s * s - 1),
    ];
    return dot(weights, heights.slice(i - 1, i + 3)) / 6;
  };
  const slope = (t, [wheel, body, wheelRate, bodyRate]) => {
    const strut = p.k * (wheel - body) + p.c * (wheelRate - bodyRate);
    return [
      wheelRate,
      bodyRate,
      (p.tyreStiffness * (road(t) - wheel) - strut) / p.wheelMass,
      strut / p.bodyMass,
    ];
  };
  const h = spacing / 10;
  const steps = 10 * (heights.length - 1);
  let [y, squares, travel] = [[0, 0, 0, 0], 0, 0];
  for (let n = 0; n < steps; n++) {
    const k1 = slope(n * h, y);
    const k2 = slope((n + 0.5) * h, along(y, k1, h / 2));
    const k3 = slope((n + 0.5) * h, along(y, k2, h / 2));
    const k4 = slope((n + 1) * h, along(y, k3, h));
    y = y.map((x, i) => x + (h / 6) * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]));
    squares += k2[3] ** 2;
    travel = Math.max(travel, Math.abs(y[0] - y[1]));
  }
  return { ride: Math.sqrt(squares / steps), travel };
}

/** The point at the same distances from three centres as `home` was from theirs, on the same side of them. */
function trilaterate(home, homeCentres, centres) {
  const frame = ([a, b, c]) => {
    const x = unit(minus(b, a));
    const z = unit(cross(x, minus(c, a)));
    return [x, cross(z, x), z];
  };
  const [r0, r1, r2] = homeCentres.map((centre) => length(minus(home, centre)));
  const side = Math.sign(dot(minus(home, homeCentres[0]), frame(homeCentres)[2]));
  const [ex, ey, ez] = frame(centres);
  const d = length(minus(centres[1], centres[0]));
  const [i, j] = [ex, ey].map((axis) => dot(minus(centres[2], centres[0]), axis));
  const x = (r0 * r0 - r1 * r1 + d * d) / (2 * d);
  const y = (r0 * r0 - r2 * r2 + i * i + j * j - 2 * i * x) / (2 * j);
  return along(along(along(centres[0], ex, x), ey, y), ez, side * Math.sqrt(r0 * r0 - x * x - y * y));
}

/** Each ball joint is where three spheres cross. The lower arm's angle is found by bisection. */
export function wishbone({ rackY, rackZ, upperY, upperZ, stroke }) {
  const pivots = [100, -140].map((x) => [x, upperY, upperZ]);
  const rack = [130, rackY, rackZ];
  const home = { lower: [10, 720, 160], upper: [-20, 680, 450], steering: [130, 730, 250] };
  const wheelAt = (angle) => {
    const [c, s] = [Math.cos(angle), Math.sin(angle)];
    const lower = [10, 340 + 380 * c + 10 * s, 170 + 380 * s - 10 * c];
    const upper = trilaterate(home.upper, [...pivots, home.lower], [...pivots, lower]);
    const steering = trilaterate(home.steering, [home.lower, home.upper, rack], [lower, upper, rack]);
    const carried = (point) => trilaterate(point, Object.values(home), [lower, upper, steering]);
    const centre = carried([0, 780, 310]);
    return { height: centre[2], spindle: unit(minus(carried([0, 880, 310]), centre)) };
  };
  const spindle = (t) => {
    let [low, high] = [-0.25, 0.25];
    for (let i = 0; i < 45; i++) {
      const middle = (low + high) / 2;
      if (wheelAt(middle).height < 310 + stroke * Math.sin(2 * Math.PI * t)) low = middle;
      else high = middle;
    }
    return wheelAt(low).spindle;
  };
  const degrees = 180 / Math.PI;
  return {
    bumpSteer: degrees * rms((t) => Math.atan2(...spindle(t).slice(0, 2)), 100),
    camberChange: degrees * rms((t) => Math.asin(spindle(t)[2]), 100),
  };
}

/** The point at these distances from a and b, on the left of the way from a to b. */
function apex(a, fromA, b, fromB) {
  const span = length(minus(b, a));
  const [c, s] = unit(minus(b, a));
  const forward = (fromA ** 2 - fromB ** 2 + span ** 2) / (2 * span);
  return along(along(a, [c, s], forward), [-s, c], Math.sqrt(fromA ** 2 - forward ** 2));
}

/** The stance of Jansen's leg, in which each joint is where two circles cross. */
export function jansenStance(p) {
  const foot = (share) => {
    const angle = p.touchDown + 2 * Math.PI * p.stance * share;
    const [pin, pivot] = [
      [p.m * Math.cos(angle), p.m * Math.sin(angle)],
      [-p.a, -p.l],
    ];
    const [top, knee] = [apex(pivot, p.b, pin, p.j), apex(pin, p.k, pivot, p.c)];
    const heel = apex(knee, p.g, apex(pivot, p.d, top, p.e), p.f);
    return apex(knee, p.i, heel, p.h);
  };
  // The height is negative throughout, so the mean of the square of a root gives its mean.
  const mean = -(rms((share) => Math.sqrt(-foot(share)[1])) ** 2);
  return { deviation: rms((share) => foot(share)[1] - mean), stride: foot(1)[0] - foot(0)[0] };
}

/** The force on the cam's face through one turn, from the rocker's balance of moments. */
export function camForces({ k, preload, eccentricity, radius }) {
  const geometry = (turn) => {
    const [x, y] = [0.06 + eccentricity * Math.cos(turn), eccentricity * Math.sin(turn) - radius];
    const lever = Math.sqrt(x ** 2 + y ** 2 - radius ** 2);
    return { lever, angle: Math.atan2(y, x) + Math.atan2(radius, lever) };
  };
  const [inertia, speed, h] = [(0.25 * 0.09 ** 2) / 3, 100 * Math.PI, 1e-3];
  return Array.from({ length: 2000 }, (_, i) => {
    const [before, here, after] = [-h, 0, h].map((offset) => geometry((Math.PI * i) / 1000 + offset));
    const acceleration = (speed / h) ** 2 * (before.angle - 2 * here.angle + after.angle);
    return (inertia * acceleration + preload + k * here.angle) / here.lever;
  });
}
