/**
 * Measures the rounding noise of the rates, as their fourth difference over five points that lie close together
 * on the step and are each moved by a few ulps. A smooth rate gives next to nothing. A jump among the points
 * would pass for noise, so two places are tried and the lower result counts.
 */
import { Bundle } from '../../kernel/bundle.js';
import type { Address } from '../../kernel/heap.js';
import { irregular } from '../../linalg/row-space.js';
import { atLeast } from '../arrays.js';
import type { StepWorkspace } from '../step-workspace.js';

/** The two places and the spacing of the points, as fractions of the step. */
const PLACES = [0.31, 0.83];
const SPACING = 1e-4;
const DIFFERENCE = [0.5, -2, 3, -2, 0.5];
const ULPS = 4;
/** A measurement can miss noise that comes in whole ulps, so this share of the one before still counts. */
const MEMORY = 0.85;

export class RateNoise {
  /** The noise of each rate of the bundle. */
  level: Float64Array = new Float64Array(0);
  private readonly block: Bundle;

  constructor(private readonly workspace: StepWorkspace) {
    this.block = new Bundle(workspace.heap);
  }

  /** Measures on the workspace's step, whose scales must be known. */
  measure(remember: boolean): void {
    const { length, width, heap } = this.workspace;
    const first = this.block.reserve(4 * width);
    const second = first + width;
    this.difference(PLACES[0], first, second + width);
    this.difference(PLACES[1], second, second + width);

    const level = (this.level = atLeast(this.level, length));
    for (let i = 0; i < length; i++) {
      const found = Math.min(Math.abs(heap.values[first + i]), Math.abs(heap.values[second + i]));
      level[i] = Math.max(Number.isFinite(found) ? found : 0, remember ? MEMORY * level[i] : 0);
    }
  }

  /** `work` holds two bundles. */
  private difference(place: number, out: Address, work: Address): void {
    const { workspace } = this;
    const { heap, length } = workspace;
    const rates = work + workspace.width;
    heap.clear(out, length);
    for (let point = 0; point < DIFFERENCE.length; point++) {
      const fraction = place + point * SPACING;
      this.placePoint(fraction, point, work);
      workspace.probe(workspace.time(fraction), work, rates, workspace.directions);
      for (let i = 0; i < length; i++) heap.values[out + i] += DIFFERENCE[point] * heap.values[rates + i];
    }
  }

  private placePoint(fraction: number, point: number, out: Address): void {
    const { heap, start, end, length, scales, system } = this.workspace;
    const { values } = heap;
    for (let i = 0; i < length; i++) {
      const isState = i % system.size < system.stateCount;
      const jitter = isState
        ? ULPS * Number.EPSILON * irregular(point * length + i) * scales.magnitude[i]
        : 0;
      values[out + i] = values[start + i] + fraction * (values[end + i] - values[start + i]) + jitter;
    }
  }
}
