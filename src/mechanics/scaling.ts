/**
 * The typical length and inertia at the parameter values in use. They are those of the problem's own values until
 * other values change them by more than `SCALE_SLACK`, and they depend on the values alone, never on earlier runs.
 */
import { dependsOn, type Node, type Scalar } from '../expr/graph.js';
import type { Constants } from '../kernel/constants.js';
import type { Address } from '../kernel/heap.js';
import { SCALE_SLACK, typicalLength } from '../model/coordinates/size.js';
import type { Model } from '../model/model.js';
import { AUXILIARY, CONSTANT } from '../model/tags.js';
import { typicalInertia } from './masses.js';

/** The factor by which a scale changes, if what it measures has changed by `ratio`. */
export function rescaling(ratio: number): number {
  const isFar = ratio > SCALE_SLACK || ratio < 1 / SCALE_SLACK;
  return isFar && ratio > 0 && ratio < Infinity ? ratio : 1;
}

export class Scaling {
  length: number;
  /** Goes up whenever a scale may have changed. */
  version = 0;
  /** For kernels: the problem's own typical length over the present one, squared. */
  readonly perLengthSquared: Scalar;
  /** For kernels: the present typical inertia over the problem's own. */
  readonly inertiaRatio: Scalar;
  private readonly controls: Address;
  /** The values that the scales were last measured at; none for the problem's own. */
  private measuredAt?: Float64Array;

  constructor(
    private readonly model: Model,
    private readonly constants: Constants,
    private readonly nominal: Float64Array,
  ) {
    const { bodies, coordinates, armatures } = model.mechanism;
    const controls: Node[] = model.names.graph.variables(2, AUXILIARY);
    this.controls = constants.addControls(controls);
    constants.heap.values.set([1, 1], this.controls);
    this.length = coordinates.length;
    // A factor that no parameter can change folds away.
    const all = [...bodies.values()];
    const lengths = all
      .flatMap(({ points, guess }) => [
        ...points.values(),
        guess.position,
        ...guess.points.map(({ global }) => global),
      ])
      .flat();
    const masses = [
      ...all.flatMap(({ mass, inertia }) => [mass, ...inertia.flat()]),
      ...armatures.map(({ inertia }) => inertia),
    ];
    const vary = (values: Scalar[]): boolean => values.some((x) => dependsOn(x, CONSTANT));
    this.perLengthSquared = vary(lengths) ? controls[0] : 1;
    this.inertiaRatio = vary(lengths) || vary(masses) ? controls[1] : 1;
  }

  get isOwn(): boolean {
    return this.measuredAt === undefined;
  }

  /** Returns false if nothing needs to be measured again, as for any values near the problem's own. */
  follow(values: Float64Array): boolean {
    const { nominal, measuredAt } = this;
    const isFar = values.some((value, i) => rescaling(Math.abs(value / nominal[i])) !== 1);
    if (isFar ? measuredAt?.every((value, i) => value === values[i]) : !measuredAt) return false;
    this.measuredAt = isFar ? values.slice() : undefined;
    const { mechanism, parameters } = this.model;
    const evaluate = isFar ? parameters.evaluatorAt(values) : parameters.nominal;
    const own = mechanism.coordinates.length;
    const length = typicalLength([...mechanism.bodies.values()], evaluate);
    const inertia =
      typicalInertia(mechanism, length, evaluate) / typicalInertia(mechanism, own, parameters.nominal);
    this.length = own * rescaling(length / own);
    this.constants.heap.values.set([(own / this.length) ** 2, rescaling(inertia)], this.controls);
    this.version++;
    return true;
  }
}
