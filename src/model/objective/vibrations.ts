/** The results of small vibrations about the equilibrium. Each becomes a variable that the linearize stage fills in. */
import type { Path } from '../../errors.js';
import { checkArity, type SyntaxOf } from '../../expr/formula.js';
import { dependsOn, variablesIn, type Node, type Scalar } from '../../expr/graph.js';
import { sub } from '../../expr/scalar.js';
import type { NumericEvaluator } from '../../expr/substitute.js';
import { ExpressionError, type Syntax } from '../../expr/syntax.js';
import { asScalar } from '../../expr/value.js';
import type { Spec } from '../../format/spec.js';
import { suggest } from '../../suggest.js';
import type { Excitations } from '../elements/excitations.js';
import { AlreadyReported, PARAMETERS, type Allowance, type Field, type Reader } from '../names/reader.js';
import { CONSTANT, REDUCED, SIGNAL, START } from '../tags.js';

const ARITIES: Record<string, number> = { frequency: 1, dampingRatio: 1, response: 3, peakResponse: 4 };
export const VIBRATION_NAMES = Object.keys(ARITIES);

/** A result with the place and the text of its first mention. */
interface Mention {
  variable: Node;
  path: Path;
  offset: number;
  text: string;
}

export interface ModalResult extends Mention {
  kind: 'frequency' | 'dampingRatio';
  mode: Scalar;
}

/** A signal's response to an input. */
export interface Channel {
  signal: Scalar;
  input: string;
  text: string;
}

/** `channel` and `band` are positions in the lists of `Vibrations`. A response has one frequency, and a peak two. */
export interface ResponseResult extends Mention {
  channel: number;
  band: number[];
}

const RESPONDING: Allowance = {
  tags: SIGNAL | START,
  remedy: 'The first argument of a response is a signal, such as a position, an acceleration or a force.',
};
const FREQUENCY: Allowance = {
  tags: REDUCED,
  remedy: 'Use only numbers, parameters, frequency(…) and dampingRatio(…) for a frequency.',
};

export class Vibrations {
  readonly modal: ModalResult[] = [];
  readonly responses: ResponseResult[] = [];
  readonly channels: Channel[] = [];
  /** In cycles, as expressions of the parameters and the modal results. */
  readonly frequencies: Scalar[] = [];

  constructor(
    private readonly spec: Spec,
    private readonly reader: Reader,
    private readonly nominal: NumericEvaluator,
    readonly excitations: Excitations,
    /** Makes the variable of a new result, given the name of its function. */
    private readonly newVariable: (name: string) => Node,
  ) {}

  get isEmpty(): boolean {
    return this.modal.length + this.responses.length === 0;
  }

  call(syntax: SyntaxOf<'call'>, field: Field): Scalar {
    const { name, args } = syntax;
    checkArity(syntax, ARITIES[name]);
    const mention = (): Mention => ({
      variable: this.newVariable(name),
      path: field.path,
      offset: syntax.start,
      text: field.textOf(syntax),
    });
    if (name === 'frequency' || name === 'dampingRatio') {
      const mode = this.mode(args[0], field);
      const isSame = (other: ModalResult): boolean => other.kind === name && other.mode === mode;
      return this.modal[placeOf(this.modal, isSame, (): ModalResult => ({ ...mention(), kind: name, mode }))]
        .variable;
    }
    const channel = this.channel(args[0], args[1], field);
    const band = this.band(args.slice(2), field);
    const isSame = (other: ResponseResult): boolean =>
      other.channel === channel && other.band.join() === band.join();
    return this.responses[placeOf(this.responses, isSame, () => ({ ...mention(), channel, band }))].variable;
  }

  private read(syntax: Syntax, field: Field, allowance: Allowance): { value: Scalar; uses: number } {
    const { value, uses } = field.read(syntax, allowance);
    this.reader.keep(field.path, value);
    return { value: asScalar(value, syntax.start), uses };
  }

  private mode(syntax: Syntax, field: Field): Scalar {
    const { value } = this.read(syntax, field, PARAMETERS);
    const number = this.nominal(value);
    if (Number.isInteger(number) && number >= 1) return value;
    const remedy = 'Modes are counted 1, 2, 3 and so on, from the lowest frequency above zero.';
    throw new ExpressionError(`There is no mode ${number}.`, remedy, syntax.start);
  }

  private channel(signalSyntax: Syntax, inputSyntax: Syntax, field: Field): number {
    const input = this.input(inputSyntax, field);
    const { value: signal, uses } = this.read(signalSyntax, field, RESPONDING);
    const text = field.textOf(signalSyntax);
    if (!(uses & SIGNAL))
      throw new ExpressionError(`"${text}" does not vibrate.`, RESPONDING.remedy, signalSyntax.start);
    const isSame = (other: Channel): boolean => other.signal === signal && other.input === input;
    return placeOf(this.channels, isSame, () => ({ signal, input, text }));
  }

  private input(syntax: Syntax, field: Field): string {
    const name = field.textOf(syntax);
    const { inputs } = this.excitations;
    if (inputs.includes(name)) return name;
    if (this.spec.broken.has(name)) throw new AlreadyReported();
    const kinds = 'An input is the name of a driver, or of a spring, torsion or effort';
    const remedy = this.spec.forces.has(name)
      ? `${kinds}: add an effort along the coordinate that this force should shake.`
      : `${kinds}. ${inputs.length > 0 ? suggest(name, inputs) : 'This problem has none.'}`;
    throw new ExpressionError(`"${name}" is not an input.`, remedy, syntax.start);
  }

  private band(ends: Syntax[], field: Field): number[] {
    const values = ends.map((syntax) => {
      const { value } = this.read(syntax, field, FREQUENCY);
      if (variablesIn([value], REDUCED).every((x) => this.modal.some(({ variable }) => variable === x)))
        return value;
      const cause = `"${field.textOf(syntax)}" depends on a result that no frequency may depend on.`;
      throw new ExpressionError(cause, FREQUENCY.remedy, syntax.start);
    });
    const [from, to] = ends.map((syntax) => field.textOf(syntax));
    const require = (margin: Scalar, cause: string, remedy: string): void => {
      if (!dependsOn(margin, ~CONSTANT)) this.reader.requireNonNegative(margin, field.path, cause, remedy);
    };
    require(values[0], `The frequency ${from} is negative.`, 'Give one of 0 or more, in cycles per unit of time.');
    if (to)
      require(sub(
        values[1],
        values[0],
      ), `The band from ${from} to ${to} runs backward.`, 'Give the lower end first.');
    return values.map((value) =>
      placeOf(
        this.frequencies,
        (other) => other === value,
        () => value,
      ),
    );
  }
}

/** The position of an item in a list, to which it is added if it is new. */
function placeOf<T>(list: T[], isSame: (other: T) => boolean, make: () => T): number {
  const known = list.findIndex(isSame);
  return known >= 0 ? known : list.push(make()) - 1;
}
