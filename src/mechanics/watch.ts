/** Checks each accepted state for what the solver itself does not see. */
import { RunError } from '../errors.js';
import type { Scalar } from '../expr/graph.js';
import type { Bundle } from '../kernel/bundle.js';
import type { Address } from '../kernel/heap.js';
import type { DifferentiableMap } from '../kernel/map-definition.js';
import { type Mask } from '../linalg/row-space.js';
import { dot } from '../linalg/vectors.js';
import type { Engine } from './engine.js';
import { overConstrained } from './failures.js';
import { atTime, listed } from './messages.js';

/** A redundant row with a larger error than this, over its norm, was not redundant. */
const DROPPED_ERROR = 1e-6;
const DROPPED_SLOPE = 1e-3;
/** A spring that comes this near to a point, over the typical length, has collapsed. */
const COLLAPSED = 1e-7;

export class Watch {
  maxConstraintError = 0;
  private readonly map: DifferentiableMap;
  private readonly out: Bundle;
  /** The springs that may need a direction. The map gives each one's span and preload, after the rows. */
  private readonly springs: string[] = [];
  private readonly previous: Float64Array;

  constructor(private readonly engine: Engine) {
    const { spec, mechanism } = engine.model;
    const springs: Scalar[][] = [];
    for (const name of spec.forces.keys()) {
      const { preload = 0 } = mechanism.forces.get(name, 0);
      if (preload === 0) continue;
      this.springs.push(name);
      springs.push([...(mechanism.passives.get(name, 0).span ?? []), preload]);
    }
    const rows = engine.rows.motion.map((group) => group.map(({ value }) => value));
    this.map = engine.compile({ outputs: [...rows, ...springs] });
    this.out = engine.bundle(this.map.outputCount);
    this.previous = new Float64Array(3 * springs.length);
  }

  reset(): void {
    this.maxConstraintError = 0;
    this.previous.fill(NaN);
  }

  /** `mask` is given where some of the rows that hold are switched off as redundant. */
  check(
    t: number,
    y: Address,
    directions: number,
    mask?: Mask,
    holding = this.engine.rows.candidates.motion,
  ): void {
    const { heap, rows } = this.engine;
    const out = this.out.for(directions);
    if (mask) this.checkRedundancy(t, y, directions, mask, holding);
    else this.map.value(t, y, out);
    const { values } = heap;
    for (let row = 0; row < rows.motionCount; row++) {
      const error = Math.abs(values[out + row]);
      if (holding[row] && error > this.maxConstraintError && rows.all[row].level === 'position')
        this.maxConstraintError = error;
    }
    for (let i = 0; i < this.springs.length; i++) this.checkSpring(t, i, out + rows.motionCount + 4 * i);
  }

  /** The rows that are switched off must hold by themselves, and so must their derivatives. */
  checkRedundancy(t: number, y: Address, directions: number, mask: Mask, holding: Mask): void {
    const out = this.out.for(directions);
    this.map.tangent(t, y, this.engine.size, out, this.out.stride, directions);
    for (let k = 0; k <= directions; k++)
      this.checkDropped(t, y, k, out + k * this.out.stride, mask, holding);
  }

  /** The failure, if a spring is all but collapsed at this state. */
  collapse(t: number, y: Address): RunError | undefined {
    const { heap, rows, scaling } = this.engine;
    const out = this.out.for(0);
    this.map.value(t, y, out);
    const index = this.springs.findIndex((_, i) => {
      const [x, y, z, preload] = heap.view(out + rows.motionCount + 4 * i, 4);
      return preload !== 0 && Math.hypot(x, y, z) < 1e-4 * scaling.length;
    });
    return index < 0 ? undefined : this.collapsed(t, index);
  }

  /** Its force flips as a spring passes through a point, so the steps there are tiny, and the span moves straight. */
  private checkSpring(t: number, index: number, at: Address): void {
    const { values } = this.engine.heap;
    const { previous } = this;
    let alignment = 0;
    let squared = 0;
    for (let i = 0; i < 3; i++) {
      alignment += previous[3 * index + i] * values[at + i];
      squared += values[at + i] * values[at + i];
    }
    if ((alignment <= 0 || squared === 0) && values[at + 3] !== 0) {
      const now = values.slice(at, at + 3);
      const move = now.map((x, i) => x - previous[3 * index + i]);
      const nearest = squared === 0 ? 0 : squared - dot(now, move) ** 2 / dot(move, move);
      const limit = COLLAPSED * this.engine.scaling.length;
      if (nearest < limit ** 2 + 1e-14 * squared) throw this.collapsed(t, index);
    }
    for (let i = 0; i < 3; i++) previous[3 * index + i] = values[at + i];
  }

  private collapsed(t: number, index: number): RunError {
    const name = this.springs[index];
    const cause = `At ${atTime(t)}, the spring "${name}" collapses to a point, where its force has no direction.`;
    const remedy = 'Move its ends further apart, or give it a restLength of 0 and no actuator.';
    return new RunError('singular', `${cause} ${remedy}`, t, [name]);
  }

  private checkDropped(
    t: number,
    y: Address,
    direction: number,
    errors: Address,
    mask: Mask,
    holding: Mask,
  ): void {
    const { heap, rows, scales, size, n } = this.engine;
    let allowed = DROPPED_ERROR;
    if (direction > 0) {
      let most = 1e-3;
      for (let i = 0; i < n; i++)
        most = Math.max(most, Math.abs(heap.values[y + direction * size + i]) / scales[i]);
      allowed = DROPPED_SLOPE * most;
    }
    for (let row = 0; row < rows.motionCount; row++) {
      if (
        mask[row] ||
        !(holding[row] & rows.candidates.motion[row]) ||
        !(Math.abs(heap.values[errors + row]) > allowed * rows.norms[row])
      )
        continue;
      const elements = rows.elements(rows.jacobian.at(t, y).dependency(mask, mask.with(row, 1)));
      if (direction > 0) throw overConstrained(t, elements);
      const cause = `By ${atTime(t)}, the equations of ${listed(elements)} no longer agree with the rest, though they did at the start.`;
      const remedy =
        'Either they conflict, so remove a joint or driver; or the start is a singular position, so move it a little.';
      throw new RunError('locked', `${cause} ${remedy}`, t, elements);
    }
  }
}

export const LOCKED_REMEDY = 'Change its dimensions, or end the motion before that.';

/** The failure of a mechanism whose rows are all but dependent at y. */
export function locked(engine: Engine, t: number, y: Address, mask: Mask): RunError {
  const elements = engine.rows.elements(engine.rows.jacobian.at(t, y).weakest(mask));
  const cause = `The mechanism locks at ${atTime(t)}, in ${listed(elements)}: it cannot follow its joints and drivers any further.`;
  return new RunError('locked', `${cause} ${LOCKED_REMEDY}`, t, elements);
}
