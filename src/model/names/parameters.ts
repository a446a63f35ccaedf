/** The parameters. A *free* one is a variable of the compiled kernels; the others fold into the code. */
import type { Path } from '../../errors.js';
import { variablesIn, type Graph, type Node, type Scalar } from '../../expr/graph.js';
import { add, apply, sub } from '../../expr/scalar.js';
import { evaluator, type NumericEvaluator } from '../../expr/substitute.js';
import { isVector, type Value } from '../../expr/value.js';
import { Definitions, inOrderOfUse } from './definitions.js';
import { PARAMETERS, type Reader } from './reader.js';
import type { ParameterSpec, Quantity } from '../../format/spec.js';
import { CONSTANT } from '../tags.js';

export interface FreeParameter {
  name: string;
  variable: Node;
  /** Its value in the problem, which may use free parameters that come earlier. */
  given: Scalar;
  /** Whether it stands for an option of the call. */
  isOption?: boolean;
}

/**
 * The fixed or derived parameters that are free beside the design variables. A derived one that has no value of its
 * own is `following`: it can be differentiated by, and still passes on the derivatives of what it follows.
 */
export type Freed = ReadonlyMap<string, 'held' | 'following'>;

export interface ScalarParameter {
  name: string;
  value: Scalar;
  design: boolean;
  min: Scalar;
  max: Scalar;
  sigma?: Scalar;
  plusMinus?: Scalar;
}

export class Parameters {
  readonly free: FreeParameter[] = [];
  /** In the problem's order. */
  readonly scalars: ScalarParameter[] = [];
  readonly definitions = new Definitions<Value>((name) => this.define(name));
  /** Evaluates at the problem's own values. */
  nominal: NumericEvaluator = () => NaN;

  constructor(
    private readonly specs: ReadonlyMap<string, ParameterSpec>,
    private readonly freed: Freed,
    private readonly graph: Graph,
    private readonly reader: Reader,
  ) {}

  read(): void {
    const texts = new Map([...this.specs].map(([name, { value }]) => [name, value]));
    for (const name of inOrderOfUse(texts)) this.definitions.find(name);
    this.nominal = this.evaluatorAt(this.freeValues());
    for (const [name, spec] of this.specs) {
      const value = this.definitions.find(name);
      if (value !== undefined && !isVector(value)) this.scalars.push(this.readLimits(name, spec, value));
    }
    for (const parameter of this.scalars) this.checkLimits(parameter);
  }

  /** A number that each call gives. It is free like a parameter, but no expression can name it. Call before `read`. */
  addOption(name: string, given: number): Node {
    const variable = this.graph.variable(CONSTANT);
    this.free.push({ name, variable, given, isOption: true });
    return variable;
  }

  /** The values of the free parameters. */
  freeValues(overrides: Readonly<Record<string, number>> = {}): Float64Array {
    const values = new Float64Array(this.free.length);
    this.free.forEach(({ name, given }, i) => {
      if (Object.hasOwn(overrides, name)) values[i] = overrides[name];
      else values[i] = typeof given === 'number' ? given : this.evaluatorAt(values)(given);
    });
    return values;
  }

  evaluatorAt(values: ArrayLike<number>): NumericEvaluator {
    return evaluator(new Map(this.free.map(({ variable }, i) => [variable, values[i]])));
  }

  /** The free parameters that anything reads, other than the values and bounds of parameters. */
  used(): string[] {
    const isWidth = (path: Path): boolean => path[2] === 'sigma' || path[2] === 'plusMinus';
    const fields = this.reader.fields.filter(({ path }) => path[0] !== 'parameters' || isWidth(path));
    const used = new Set(
      variablesIn(
        fields.map(({ value }) => value),
        CONSTANT,
      ),
    );
    return this.free.filter(({ variable }) => used.has(variable)).map(({ name }) => name);
  }

  private pathOf(name: string, key: string): Path {
    return this.specs.get(name)?.knot?.pathOf(key) ?? ['parameters', name, key];
  }

  private define(name: string): Value | undefined {
    const spec = this.specs.get(name) as ParameterSpec;
    const isMapping = spec.design || spec.sigma !== undefined || spec.plusMinus !== undefined;
    const path = isMapping ? this.pathOf(name, 'value') : ['parameters', name];
    const given = isMapping
      ? this.reader.scalar(path, spec.value as Quantity)
      : this.reader.any(path, spec.value, PARAMETERS)?.value;
    if (given === undefined || isVector(given) || !(spec.design || this.freed.has(name))) return given;
    const variable = this.graph.variable(CONSTANT);
    this.free.push({ name, variable, given });
    return this.freed.get(name) === 'following' ? add(variable, sub(given, apply('hold', given))) : variable;
  }

  private readLimits(name: string, spec: ParameterSpec, value: Scalar): ScalarParameter {
    const read = (key: 'min' | 'max' | 'sigma' | 'plusMinus'): Scalar | undefined =>
      spec[key] === undefined ? undefined : this.reader.scalar(this.pathOf(name, key), spec[key]);
    const [min, max] = [read('min') ?? -Infinity, read('max') ?? Infinity];
    return { name, value, design: spec.design, min, max, sigma: read('sigma'), plusMinus: read('plusMinus') };
  }

  private checkLimits(parameter: ScalarParameter): void {
    const { name } = parameter;
    const [value, min, max] = [parameter.value, parameter.min, parameter.max].map(this.nominal);
    const refuse = (key: string, cause: string, remedy: string): void => {
      this.reader.errors.push({ path: this.pathOf(name, key), cause, remedy });
    };
    if (min > max) {
      refuse('min', `The min of "${name}", ${min}, is above its max, ${max}.`, 'Swap or correct them.');
    } else if (value < min || value > max) {
      const cause = `The value of "${name}", ${value}, is outside its bounds, ${min} to ${max}.`;
      refuse('value', cause, 'Move the value inside, or widen the bounds.');
    }
    for (const key of ['sigma', 'plusMinus'] as const) {
      if (this.nominal(parameter[key] ?? 0) < 0)
        refuse(key, `${key} is negative.`, 'Give it without a sign.');
    }
  }
}
