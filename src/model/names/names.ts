/** The one namespace of a problem. */
import { notANumber } from '../../expr/condition.js';
import { callBuiltIn, checkArity, type SyntaxOf } from '../../expr/formula.js';
import { Graph, postorder, tagsOf, variablesIn, type Node, type Scalar } from '../../expr/graph.js';
import { apply } from '../../expr/scalar.js';
import { Switches } from '../../expr/switches.js';
import { ExpressionError } from '../../expr/syntax.js';
import { asBuiltIn } from '../../expr/user-function.js';
import { asVector, components, mapValue, type BuiltIn, type Value } from '../../expr/value.js';
import { formatCount, LIMITS } from '../../limits.js';
import { suggest } from '../../suggest.js';
import { GROUND } from '../elements/bodies.js';
import { Curves } from './curves.js';
import { Data } from './data.js';
import { Definitions } from './definitions.js';
import type { Mechanism } from '../mechanism.js';
import { analysisOf } from '../analysis.js';
import { Operands, type IsVectorInCase } from '../objective/operands.js';
import { Parameters, type Freed } from './parameters.js';
import { offersOf, type Offer } from './quantities.js';
import { AlreadyReported, ANYTHING, DIFFERENTIABLE, OF_STATE, Reader } from './reader.js';
import type { Field, Reading, Vocabulary } from './reader.js';
import { VIBRATION_NAMES, type Vibrations } from '../objective/vibrations.js';
import { REDUCER_NAMES, type Reducers } from '../objective/reducers.js';
import { carryVector } from '../coordinates/pose.js';
import type { Spec } from '../../format/spec.js';
import {
  ACCELERATION,
  MULTIPLIER,
  POSITION,
  REDUCED,
  SIGNAL,
  START,
  STATE,
  TIME,
  VELOCITY,
} from '../tags.js';

const ENERGIES = ['kineticEnergy', 'potentialEnergy'];

function checkDerivativeSize(rate: Value, { start }: SyntaxOf<'call'>): void {
  if (postorder(components(rate)).length <= LIMITS.derivativeSize) return;
  const cause = `This derivative passes the limit of ${formatCount(LIMITS.derivativeSize)} operations.`;
  throw new ExpressionError(cause, 'Take fewer derivatives of one expression, or write this one out.', start);
}

export class Names implements Vocabulary {
  readonly graph = new Graph();
  readonly time: Node = this.graph.variable(TIME);
  readonly switches = new Switches(this.time, SIGNAL);
  readonly reader = new Reader(this);
  readonly parameters: Parameters;
  readonly data: Data;
  readonly curves: Curves;
  readonly operands: Operands;
  readonly outputs = new Definitions<Reading>((name) =>
    this.reader.any(['outputs', name], this.spec.outputs.get(name) ?? NaN, ANYTHING),
  );
  /** These are set once the fields that take parameters alone, and so cannot name them, have been read. */
  mechanism?: Mechanism;
  reducers?: Reducers;
  vibrations?: Vibrations;
  private readonly offers = new Map<string, Map<string, Offer> | undefined>();
  private readonly userFunctions: Map<string, BuiltIn>;

  constructor(
    private readonly spec: Spec,
    { freed, isVectorInCase }: { freed: Freed; isVectorInCase: IsVectorInCase },
  ) {
    this.operands = new Operands(this.graph, this.reader, !analysisOf(spec).hasTime, isVectorInCase);
    this.parameters = new Parameters(spec.parameters, freed, this.graph, this.reader);
    this.data = new Data(spec.data);
    this.curves = new Curves(spec, this);
    this.userFunctions = new Map(
      [...spec.functions].map(([name, given]) => [name, asBuiltIn(name, given, SIGNAL)]),
    );
  }

  name(syntax: SyntaxOf<'name'>, field: Field): Value | undefined {
    const { name, start } = syntax;
    const knot = name === 'x' ? this.curves.knotOf(field, start) : undefined;
    if (knot !== undefined) return knot;
    if (this.spec.parameters.has(name)) return this.parameters.definitions.get(name, start);
    if (this.spec.outputs.has(name)) return this.output(syntax, field);
    if (this.spec.broken.has(name)) throw new AlreadyReported();
    if (this.spec.states.has(name)) {
      field.use(STATE, syntax);
      return this.built().states.variables.get(name);
    }
    if (name === 't') {
      field.use(TIME, syntax);
      return this.time;
    }
    if (ENERGIES.includes(name)) {
      field.use(name === 'kineticEnergy' ? POSITION | VELOCITY : POSITION, syntax);
      return name === 'kineticEnergy' ? this.built().kineticEnergy() : this.built().potentialEnergy();
    }
    if (this.spec.curves.has(name))
      throw new ExpressionError(`"${name}" is a curve.`, `Give it an argument, as in ${name}(t).`, start);
    const members =
      this.offersOf(name)?.keys() ??
      this.spec.data.get(name)?.columns.keys() ??
      (this.spec.cases.has(name) ? this.spec.outputs.keys() : undefined);
    if (!members) return undefined;
    const examples = [...members].slice(-8).map((member) => `${name}.${member}`);
    const remedy = examples.length > 0 ? `Name one of its quantities: ${examples.join(', ')}.` : 'Remove it.';
    throw new ExpressionError(`"${name}" has no value of its own.`, remedy, start);
  }

  member(owner: string, syntax: SyntaxOf<'member'>, field: Field): Value | undefined {
    if (this.spec.data.has(owner)) {
      field.use(TIME, syntax);
      return apply(this.data.curve(this.data.column(owner, syntax)), this.time);
    }
    if (this.spec.cases.has(owner)) return this.operands.ofCase(owner, syntax, field);
    const offers = this.offersOf(owner);
    if (!offers) return undefined;
    const offer = offers.get(syntax.name);
    if (!offer && this.spec.broken.has(`${owner}.${syntax.name}`)) throw new AlreadyReported();
    if (!offer) {
      const remedy = offers.size > 0 ? suggest(syntax.name, offers.keys()) : 'It offers no quantities.';
      throw new ExpressionError(`"${owner}" has no "${syntax.name}".`, remedy, syntax.nameStart);
    }
    if (offer.isCondition) throw notANumber(syntax.start);
    return this.take(offer, syntax, field);
  }

  condition(owner: string, syntax: SyntaxOf<'member'>, field: Field): Scalar | undefined {
    const offer = this.offersOf(owner)?.get(syntax.name);
    return offer?.isCondition ? (this.take(offer, syntax, field) as Scalar) : undefined;
  }

  private take(offer: Offer, syntax: SyntaxOf<'member'>, field: Field): Value {
    field.use(offer.uses, syntax);
    if (!this.mechanism) {
      const remedy = 'Give the point a name under "parameters", and use that in both places.';
      throw new ExpressionError(
        `"${field.textOf(syntax)}" cannot be used to describe the bodies and joints.`,
        remedy,
        syntax.start,
      );
    }
    return offer.build(this.mechanism, syntax.start);
  }

  call(syntax: SyntaxOf<'call'>, field: Field): Value | undefined {
    const { name } = syntax;
    const onCurve = this.curves.call(syntax, field);
    if (onCurve !== undefined) return onCurve;
    if (name === 'der') return this.derivative(syntax, field);
    if (name === 'rotate') return this.rotate(syntax, field);
    if (this.userFunctions.has(name)) return callBuiltIn(this.userFunctions.get(name), syntax, field);
    if (name === 'sigma') return this.operands.sigma(syntax, field);
    if (VIBRATION_NAMES.includes(name)) {
      field.use(REDUCED, syntax);
      return this.vibrations?.call(syntax, field);
    }
    if (!REDUCER_NAMES.includes(name)) return undefined;
    if (!this.reducers) field.use(START, syntax);
    return this.reducers?.call(syntax, field);
  }

  names(): string[] {
    // Each suggestion looks through all names, and mistakes past the limit are not shown.
    if (this.reader.errors.length > LIMITS.listedMistakes) return [];
    const { parameters, outputs, bodies, joints, drivers, forces, contacts, states, data } = this.spec;
    const named = [parameters, outputs, bodies, joints, drivers, forces, contacts, states, data].flatMap(
      (section) => [...section.keys()],
    );
    return [...named, ...this.spec.cases.keys(), GROUND, 't', ...ENERGIES];
  }

  functions(): string[] {
    return [
      ...REDUCER_NAMES,
      ...VIBRATION_NAMES,
      'der',
      'rotate',
      'sigma',
      ...this.userFunctions.keys(),
      ...this.spec.curves.keys(),
    ];
  }

  private built(): Mechanism {
    if (!this.mechanism) throw new AlreadyReported();
    return this.mechanism;
  }

  private offersOf(owner: string): Map<string, Offer> | undefined {
    if (!this.offers.has(owner)) this.offers.set(owner, offersOf(this.spec, owner));
    return this.offers.get(owner);
  }

  private output(syntax: SyntaxOf<'name'>, field: Field): Value {
    if (!this.mechanism) {
      const remedy = 'Use only numbers and parameters here; move it to "parameters" if it is one.';
      throw new ExpressionError(`"${syntax.name}" is an output.`, remedy, syntax.start);
    }
    const { value, uses } = this.outputs.get(syntax.name, syntax.start);
    field.use(uses, syntax);
    return value;
  }

  private derivative(syntax: SyntaxOf<'call'>, field: Field): Value {
    checkArity(syntax, 1);
    const { value, uses } = field.read(syntax.args[0], this.mechanism ? DIFFERENTIABLE : field.allowance);
    field.use(uses | (uses & POSITION ? VELOCITY : 0) | (uses & VELOCITY ? ACCELERATION : 0), syntax);
    if (uses & STATE) this.built().states.prepare(variablesIn(components(value), STATE), syntax.start);
    const rate = mapValue(value, (x) => (uses === 0 ? 0 : this.built().coordinates.der(x)));
    if (uses & STATE)
      field.use(tagsOf(components(rate)) & (OF_STATE.tags | ACCELERATION | MULTIPLIER), syntax);
    // Anything else can be differentiated twice at most.
    if (uses === TIME) checkDerivativeSize(rate, syntax);
    return rate;
  }

  private rotate(syntax: SyntaxOf<'call'>, field: Field): Value {
    checkArity(syntax, 2);
    field.use(POSITION, syntax);
    const [owner, local] = syntax.args;
    const name = owner.kind === 'name' ? owner.name : field.textOf(owner);
    const { bodies, linkage } = this.built();
    const body = bodies.get(name);
    if (this.spec.broken.has(name)) throw new AlreadyReported();
    if (!body)
      throw new ExpressionError(`"${name}" is not a body.`, suggest(name, bodies.keys()), owner.start);
    const { value, uses } = field.read(local, field.allowance);
    field.use(uses, local);
    return carryVector(linkage.layout.pose(body), asVector(value, local.start));
  }
}
