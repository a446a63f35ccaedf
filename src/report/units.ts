/** The units in which tables and plots show values. Files for programs keep plain values. */
import { ExpressionError, type Syntax } from '../expr/syntax.js';
import type { Spec } from '../format/spec.js';
import { factorOf } from '../format/unit-factor.js';
import { inOrderOfUse } from '../model/names/definitions.js';
import { expressionText, memberOf, read, readComparison, source, type Part } from './expressions.js';
import { inUnit, withUnit } from './format.js';

/** These give a value in the unit of their first argument. */
const OF_FIRST = new Set([
  'peak',
  'trough',
  'mean',
  'rms',
  'std',
  'at',
  'initial',
  'final',
  'sigma',
  'abs',
  'norm',
]);

/** A unit is its label, which is empty if there is none. */
export class Units {
  private readonly known: Map<string, string>;

  /** A load case's spec takes the `declared` units of its problem. */
  constructor(
    private readonly spec: Spec,
    private readonly declared = spec.units,
  ) {
    this.known = new Map(declared);
    if (declared.size === 0) return;
    for (const name of inOrderOfUse(spec.outputs)) {
      if (!declared.has(name)) this.known.set(name, this.of(expressionText(spec.outputs.get(name) ?? 0)));
    }
    if (spec.objective && !declared.has('objective'))
      this.known.set('objective', this.of(String(spec.objective.value)));
  }

  get areGiven(): boolean {
    return this.declared.size > 0;
  }

  /** The unit of a name or an expression: its own, or the one that it takes over, as `peak(x)` does from x. */
  of(expression: string): string {
    if (!this.areGiven) return '';
    try {
      return this.known.get(expression) ?? this.ofPart(read(expression));
    } catch (error) {
      if (error instanceof ExpressionError) return '';
      throw error;
    }
  }

  /** `name` may be that of a component. */
  ofConstraint(name: string): string {
    const whole = this.spec.constraints.has(name) ? name : name.slice(0, -'.x'.length);
    const text = this.spec.constraints.get(whole);
    if (text === undefined || !this.areGiven) return '';
    const { left, right } = readComparison(text);
    return this.declared.get(whole) ?? (this.ofPart(left) || this.ofPart(right));
  }

  heading(name: string): string {
    return withUnit(name, this.of(name));
  }

  value<Value extends number | readonly number[] | null | undefined>(name: string, value: Value): Value {
    return inUnit(value, this.of(name));
  }

  /** A row of a table: the name with its unit, and the values in that unit. */
  row<Value extends number | readonly number[] | null | undefined>(
    name: string,
    ...values: Value[]
  ): [string, ...Value[]] {
    return [this.heading(name), ...values.map((value) => this.value(name, value))];
  }

  /** What to say beside derivatives, if the unit of one of these names converts. */
  derivativeNote(names: readonly string[] = [...this.declared.keys()]): string | undefined {
    const converts = names.some((name) => factorOf(this.of(name)) !== 1);
    return converts ? 'Derivatives and multipliers take angles in radians.' : undefined;
  }

  private ofPart(part: Part): string {
    const { node, text } = part;
    const inner = (child: Syntax): string => this.ofPart({ node: child, text });
    /** The terms of a sum share one unit. A plain number fits any. */
    const common = (terms: readonly Syntax[]): string => {
      const units = new Set(terms.filter(({ kind }) => kind !== 'number').map(inner));
      return units.size === 1 ? [...units][0] : '';
    };
    const own = this.known.get(source(part));
    if (own !== undefined) return own;
    switch (node.kind) {
      case 'name':
        return this.known.get(this.spec.parameters.get(node.name)?.knot?.curve ?? '') ?? '';
      case 'member':
        if (this.spec.cases.has(memberOf(node)?.[0] ?? '')) return this.known.get(node.name) ?? '';
        return ['x', 'y', 'z'].includes(node.name) ? inner(node.object) : '';
      case 'negate':
        return inner(node.operand);
      case 'chain':
        return '+-'.includes(node.rest[0].operator)
          ? common([node.first, ...node.rest.map(({ operand }) => operand)])
          : '';
      case 'call':
        if (this.spec.functions.has(node.name)) return '';
        if (this.spec.curves.has(node.name)) return this.known.get(node.name) ?? '';
        if (node.name === 'when') return this.known.get('t') ?? '';
        if (node.name === 'max' || node.name === 'min') return common(node.args);
        return OF_FIRST.has(node.name) && node.args.length > 0 ? inner(node.args[0]) : '';
      default:
        return '';
    }
  }
}
