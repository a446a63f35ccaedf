/**
 * Finds the first time in a step at which a guard leaves its range. A guard can leave and return within one step, so
 * the signs at the ends are not enough: each is fitted by a polynomial, and the step is halved until the fit and
 * its error settle the question (Shampine, Gladwell and Brankin 1991).
 */
import type { Heap } from '../../kernel/heap.js';
import { DEGREE, nodeTime, Polynomial } from '../chebyshev.js';
import type { Step } from '../system.js';
import type { Events, Exit } from './types.js';

/** A fit is trusted once its error is this share of the guard's variation. */
const RESOLVED = 1e-6;
/** A turning point nearer to an edge than this share of the variation may be a graze. */
const NEAR = 1e-4;
/** A guard with a pole or a jump is never resolved, so the number of fits in one step is bounded. */
const MOST_FITS = 4096;
/** Over this part of a step, given as shares of it, all that a fit misses is rounding. */
const SLIVER = { from: 0.618, length: 2 ** -20 };

export interface Candidate extends Exit {
  time: number;
  /** A later time at which the guard is beyond the edge by `depth`, or NaN if it only touches the edge. */
  beyond: number;
  depth: number;
  turnsRound?: boolean;
}

/** A turning point that is near an edge. The clearance is negative beyond it. */
export interface Approach {
  guard: number;
  time: number;
  clearance: number;
}

/** The guards at the nodes of a part of the step, node after node. */
interface Samples {
  from: number;
  to: number;
  values: Float64Array;
}

export class ExitSearch {
  readonly approaches: Approach[] = [];
  private noises?: Float64Array;
  private fits = 0;
  private hasMeasuredRounding = false;

  constructor(
    private readonly heap: Heap,
    private readonly events: Events,
    private readonly step: Step,
    private readonly duration: number,
    /** The shortest part of the step that is worth a fit. */
    private readonly resolution: number,
  ) {}

  /** For each guard, how far beyond an edge it must be to have left. */
  get noise(): Float64Array {
    const { step } = this;
    return (this.noises ??= this.events.guards.noise(step.from, step.sample(step.from), this.duration));
  }

  first(): Candidate | undefined {
    const { lower, upper } = this.events;
    const edges: Exit[] = [];
    for (let guard = 0; guard < lower.length; guard++) {
      if (lower[guard] > -Infinity) edges.push({ guard, side: -1 });
      if (upper[guard] < Infinity) edges.push({ guard, side: 1 });
    }
    this.approaches.length = this.fits = 0;
    return edges.length > 0 ? this.within(this.step.from, this.step.to, edges) : undefined;
  }

  private within(from: number, to: number, edges: readonly Exit[]): Candidate | undefined {
    const samples = this.sample(from, to);
    const mayHalve = to - from > this.resolution && this.fits < MOST_FITS;
    const open: Exit[] = [];
    let first: Candidate | undefined;
    for (const edge of edges) {
      const found = this.examine(samples, edge, mayHalve);
      if (found === 'unresolved') open.push(edge);
      else if (found) first = earlier(first, found);
    }
    if (open.length === 0) return first;
    if (!this.hasMeasuredRounding && this.measureRounding(open)) return this.within(from, to, edges);
    const middle = (from + to) / 2;
    const isOver = first !== undefined && first.time <= middle;
    return earlier(
      first,
      this.within(from, middle, open) ?? (isOver ? undefined : this.within(middle, to, open)),
    );
  }

  /**
   * A guard that the constraints hold at zero, such as the stretch of a rigid rod, does not answer a change of the
   * state, so its noise misses the rounding in its own terms. This tells whether that raises the noise of any guard.
   */
  private measureRounding(edges: readonly Exit[]): boolean {
    const { step, noise, events } = this;
    const length = step.to - step.from;
    const from = step.from + SLIVER.from * length;
    const { values } = this.sample(from, from + SLIVER.length * length);
    this.hasMeasuredRounding = true;
    let hasRisen = false;
    for (const { guard } of edges) {
      const rounding = 8 * Polynomial.through(values, guard, events.guards.count).error;
      if (rounding > noise[guard] && Number.isFinite(rounding)) [noise[guard], hasRisen] = [rounding, true];
    }
    return hasRisen;
  }

  private sample(from: number, to: number): Samples {
    const { heap, step } = this;
    const { guards, readsState } = this.events;
    const values = new Float64Array((DEGREE + 1) * guards.count);
    for (let node = 0; node <= DEGREE; node++) {
      const t = nodeTime(from, to, node);
      const out = guards.observe(t, readsState ? step.interpolate(t) : step.y);
      for (let i = 0; i < guards.count; i++) values[node * guards.count + i] = heap.values[out + i];
    }
    this.fits++;
    return { from, to, values };
  }

  private examine(samples: Samples, edge: Exit, mayHalve: boolean): Candidate | 'unresolved' | undefined {
    const clearances = this.clearances(samples, edge);
    if (!clearances) return undefined;
    const fit = Polynomial.through(clearances);
    const { middle, radius, error } = fit;
    if (middle - (1 + NEAR) * radius - error > 0) return undefined;
    const noise = this.noise[edge.guard];
    if (!Number.isFinite(middle)) {
      if (clearances.some((clearance) => clearance < -noise) && mayHalve) return 'unresolved';
      const node = clearances.findIndex((clearance) => clearance < -noise);
      return node < 0 ? undefined : this.atNode(samples, edge, node, -clearances[node]);
    }
    if (error <= noise + RESOLVED * radius || !mayHalve)
      return this.follow(samples, edge, fit, clearances[0]);
    return 'unresolved';
  }

  /** How far inside the edge the guard is at each node, or undefined if that is far for its variation. */
  private clearances({ values }: Samples, { guard, side }: Exit): Float64Array | undefined {
    const { lower, upper } = this.events;
    const edge = side < 0 ? lower[guard] : upper[guard];
    let [least, most] = [Infinity, -Infinity];
    for (let node = 0; node <= DEGREE; node++) {
      const clearance = side * (edge - values[node * lower.length + guard]);
      if (clearance < least) least = clearance;
      if (clearance > most) most = clearance;
    }
    // The polynomial strays from the values by less than twice their spread.
    if (least > 2 * (most - least)) return undefined;
    const clearances = new Float64Array(DEGREE + 1);
    for (let node = 0; node <= DEGREE; node++)
      clearances[node] = side * (edge - values[node * lower.length + guard]);
    return clearances;
  }

  private atNode({ from, to }: Samples, edge: Exit, node: number, depth: number): Candidate {
    const time = nodeTime(from, to, node);
    return { ...edge, time, beyond: time, depth };
  }

  /**
   * Goes from one turning point of the fit to the next, between which it is monotone. The clearance at the start is the
   * sampled one, since the rounding of a fit over a long step would put a guard that starts on its edge beyond it.
   */
  private follow(samples: Samples, edge: Exit, fit: Polynomial, atStart: number): Candidate | undefined {
    const { from, to } = samples;
    const noise = this.noise[edge.guard];
    const timeAt = (share: number): number => (share === 1 ? to : from + share * (to - from));
    let inside = NaN;
    const shares = [0, ...fit.turningPoints(), 1];
    // An event may end a little beyond a root, and a guard that it turns round then starts outside.
    const isEntering = atStart < -noise && fit.at(shares[1]) > atStart + noise;
    for (const [i, share] of shares.entries()) {
      const clearance = i === 0 ? atStart : fit.at(share);
      const hasFallen = clearance < fit.at(inside);
      if (hasFallen && fit.at(shares[i + 1]) > clearance && Math.abs(clearance) < NEAR * fit.radius)
        this.approaches.push({ guard: edge.guard, time: timeAt(share), clearance });
      if (clearance > noise) inside = share;
      else if (clearance >= -noise && hasFallen)
        return { ...edge, time: timeAt(share), beyond: NaN, depth: 0, turnsRound: share < 1 };
      else if (clearance < -noise && isEntering && i < 2) {
        // If it turns back before it gets inside, it counts as touching the edge there.
        if (i === 1 && share < 1)
          return { ...edge, time: timeAt(share), beyond: NaN, depth: 0, turnsRound: true };
      } else if (clearance < -noise) {
        const time = hasFallen ? timeAt(fit.solve(0, inside, share)) : from;
        return { ...edge, time, beyond: timeAt(share), depth: -clearance };
      }
    }
    return undefined;
  }
}

function earlier(a: Candidate | undefined, b: Candidate | undefined): Candidate | undefined {
  return a && (!b || a.time <= b.time) ? a : b;
}
