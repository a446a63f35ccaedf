/** Reads a problem with its cases, and lists every mistake in any of them. */
import { formatDiagnostic, InputError, inputError, type Diagnostic } from '../../errors.js';
import type { SyntaxOf } from '../../expr/formula.js';
import { ExpressionError } from '../../expr/syntax.js';
import { groupCases } from '../../format/case-groups.js';
import type { Mapping } from '../../format/checker.js';
import { locate, validate } from '../../format/index.js';
import type { CaseSpec, Spec } from '../../format/spec.js';
import type { Model } from '../../model/model.js';
import { AlreadyReported } from '../../model/names/reader.js';
import { outputsOnly } from '../../model/objective/results.js';
import { suggest } from '../../suggest.js';
import { Variants } from '../variants.js';
import { displayMistakes } from './displayed.js';
import { LoadCase } from './load-case.js';

/** Mistakes at these paths are in a call's options, not in the problem's file. */
const OPTION_PATHS = new Set<unknown>([
  ...['tolerance', 'step', 'maxStep', 'maxSteps', 'memory', 'integrator', 'formulation', 'coordinates'],
  ...['samples', 'of', 'by', 'case', 'method', 'time', 'from', 'to', 'state', 'byState'],
]);

function mistakesOf(action: () => readonly Diagnostic[]): readonly Diagnostic[] {
  try {
    return action();
  } catch (error) {
    if (error instanceof InputError) return error.diagnostics;
    throw error;
  }
}

/** What is wrong in an entry that the cases inherit is said once. */
function withoutEchoes(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const key = ({ path, offset, cause }: Diagnostic): string => JSON.stringify([path, offset, cause]);
  const plain = diagnostics.filter((found) => found.case === undefined);
  const said = new Set(plain.map(key));
  const inCases = diagnostics.filter((found) => !said.has(key(found)) && said.add(key(found)));
  return [...plain, ...inCases];
}

export class LoadCases {
  readonly spec: Spec;
  readonly written: LoadCase;
  readonly named = new Map<string, LoadCase>();
  /** What is doubtful in the problem as written. */
  readonly warnings: string[];
  /** The results of cases that are being read, each waiting for the next. */
  private readonly open: string[] = [];

  constructor(readonly definition: unknown) {
    const { spec, errors, warnings } = validate(definition);
    this.spec = spec;
    const isVectorInCase = this.isVectorInCase.bind(this);
    this.written = new LoadCase(new Variants(spec, { mistakes: errors, isVectorInCase }));
    // A case's definition would repeat the mistakes in the problem's structure.
    const groups =
      errors.length === 0 && spec.cases.size > 0 ? groupCases(definition as Mapping, spec.cases) : [];
    const cases = groups.flatMap(({ definition: shared, members }) => {
      const { spec: own, errors: mistakes } = validate(shared);
      const alwaysFree = Object.keys([...members.values()][0]);
      const variants = new Variants(own, {
        mistakes,
        isVectorInCase,
        alwaysFree,
        selection: outputsOnly([]),
      });
      return [...members].map(
        ([name, numbers]) =>
          new LoadCase(variants, { name, changes: spec.cases.get(name) as CaseSpec, numbers }),
      );
    });
    const order = [...spec.cases.keys()];
    for (const loadCase of cases.sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name)))
      this.named.set(loadCase.name, loadCase);

    const mistakes = this.all().flatMap((loadCase) => mistakesOf(() => this.read(loadCase)));
    mistakes.push(...displayMistakes(this.all()));
    if (mistakes.length > 0) throw new InputError(locate(definition, withoutEchoes(mistakes)));
    this.warnings = this.worded([...warnings, ...this.doubts()]);
  }

  all(): LoadCase[] {
    return [this.written, ...this.named.values()];
  }

  get(name: string): LoadCase {
    const found = this.named.get(name);
    if (found) return found;
    throw inputError(['case'], `There is no case "${name}".`, suggest(name, this.named.keys()));
  }

  /** Runs `action`, and gives any mistake that it finds its file and line. */
  located<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const isInFile = ({ path }: Diagnostic): boolean => !OPTION_PATHS.has(path[0]);
      throw error.diagnostics.every(isInFile)
        ? new InputError(locate(this.definition, error.diagnostics))
        : error;
    }
  }

  worded(warnings: readonly Diagnostic[]): string[] {
    return warnings.length === 0 ? [] : locate(this.definition, warnings).map(formatDiagnostic);
  }

  /** Reads what a case itself writes, and gives the rules that its numbers break. */
  private read(loadCase: LoadCase): Diagnostic[] {
    const outputs = [...(this.spec.cases.get(loadCase.name)?.get('outputs') ?? [])];
    const own = outputs.filter(([, value]) => value !== null).map(([name]) => name);
    return loadCase.brokenRules({}, loadCase === this.written ? undefined : outputsOnly(own));
  }

  private isVectorInCase(name: string, { name: output, nameStart, start }: SyntaxOf<'member'>): boolean {
    const loadCase = this.named.get(name);
    if (!loadCase) throw new AlreadyReported();
    const { outputs, parameters, broken } = loadCase.variants.spec;
    if (!outputs.has(output) && !parameters.has(output) && !broken.has(output)) {
      const remedy = outputs.size > 0 ? suggest(output, outputs.keys()) : 'Name the result under "outputs".';
      throw new ExpressionError(`The case "${name}" has no output "${output}".`, remedy, nameStart);
    }
    const text = `${name}.${output}`;
    if (this.open.includes(text)) {
      const circle = [...this.open.slice(this.open.indexOf(text)), text].join(' → ');
      const cause = `"${text}" is defined in terms of itself, a circular definition: ${circle}.`;
      throw new ExpressionError(cause, 'Give one of them a value that does not use the others.', start);
    }
    this.open.push(text);
    try {
      const selection = outputsOnly([output]);
      const broken = loadCase.brokenRules({}, selection);
      if (broken.length > 0) throw new InputError(broken);
      const labels = loadCase.choose({}, [], selection).variant.model.results.outputs.get(output);
      if (labels) return labels.length > 1;
    } finally {
      this.open.pop();
    }
    const remedy = `Add an output such as top: peak(${output}), and read ${name}.top.`;
    throw new ExpressionError(
      `"${text}" is a signal, and only a result of a case can be read.`,
      remedy,
      start,
    );
  }

  private doubts(): Diagnostic[] {
    const modelsOf = (loadCase: LoadCase): Model[] => loadCase.variants.built().map(({ model }) => model);
    const models = [...new Set(this.all().flatMap(modelsOf))];
    const used = new Set(models.flatMap(({ parameters }) => parameters.used()));
    const read = new Set(
      models.flatMap(({ results }) =>
        [...results.operands.values()].map((it) => it.kind === 'case' && it.name),
      ),
    );
    const unused = [...this.spec.parameters].filter(([name, { design }]) => design && !used.has(name));
    const unread = [...this.named.keys()].filter((name) => !read.has(name));
    return withoutEchoes([
      ...this.all().flatMap((loadCase) =>
        loadCase.placed(modelsOf(loadCase).flatMap(({ reader }) => reader.warnings)),
      ),
      ...unused.map(([name, { knot }]) => ({
        path: knot ? ['curves', knot.curve] : ['parameters', name],
        cause: knot
          ? `The curve "${knot.curve}" has design variables that nothing uses.`
          : `Nothing uses the design variable "${name}".`,
        remedy: 'Use it, or remove it.',
      })),
      ...unread.map((name) => ({
        path: ['cases', name],
        cause: `Nothing reads the case "${name}", so it runs only when it is asked for by name.`,
        remedy: `Use one of its results, written ${name}.result, or remove it.`,
      })),
    ]);
  }
}
