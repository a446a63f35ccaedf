/** The parameters of a problem with cases: its own, and those that a case sets, named `case.name`. */
import { inputError } from '../../errors.js';
import { inOrderOfUse } from '../../model/names/definitions.js';
import { suggest } from '../../suggest.js';
import type { Parameter, ParameterValues, RunOptions } from '../types.js';
import type { LoadCase } from './load-case.js';
import type { LoadCases } from './load-cases.js';

export class CaseParameters {
  /** For each parameter, the case that gives its value. */
  private readonly owners = new Map<string, LoadCase>();
  /** The derived parameters that have another value in some case, each with the parameter that the case sets. */
  private readonly followers = new Map<string, string>();

  constructor(private readonly cases: LoadCases) {
    const specs = [...cases.spec.parameters].filter(([, { design }]) => !design);
    const values = new Map(specs.map(([name, { value }]) => [name, value]));
    for (const loadCase of cases.all()) {
      for (const { name } of this.ownedBy(loadCase, {})) this.owners.set(name, loadCase);
    }
    for (const name of cases.named.size > 0 ? values.keys() : []) {
      const sources = typeof values.get(name) === 'string' ? inOrderOfUse(values, [name]) : [];
      for (const loadCase of cases.named.values()) {
        const source = loadCase.sets(name) ? undefined : sources.find((other) => loadCase.sets(other));
        if (source !== undefined)
          this.followers.set(name, `${source}, which the case "${loadCase.name}" sets`);
      }
    }
  }

  /** Every parameter with its value and bounds. */
  list(overrides?: ParameterValues): Parameter[] {
    const options = this.resolved({ parameters: overrides });
    return this.cases.all().flatMap((loadCase) => this.ownedBy(loadCase, options));
  }

  ownerOf(name: string): LoadCase {
    const owner = this.owners.get(name);
    if (owner) return owner;
    const cause = this.cases.spec.parameters.has(name)
      ? `"${name}" is a vector, not a number.`
      : `There is no parameter "${name}".`;
    throw inputError(['parameters'], cause, suggest(name, this.owners.keys()));
  }

  /**
   * Checks the overrides and `by`, and gives the options for all cases. Their parameters are the whole design, and
   * no override that only repeats a derived value: a case must be free to derive its own.
   */
  resolved<Options extends RunOptions>(options: Options, by: readonly string[] = []): Options {
    const overrides = options.parameters ?? {};
    for (const name in overrides) {
      this.ownerOf(name);
      if (!Number.isFinite(overrides[name]))
        throw inputError(['parameters', name], `${overrides[name]} is not a finite number.`, 'Give one.');
    }
    for (const name of by) this.checkVariable(name);
    if (this.cases.named.size === 0) return options;

    const { variant, free } = this.cases.written.choose({ parameters: overrides });
    const ofCases = Object.entries(overrides).filter(([name]) => this.ownerOf(name) !== this.cases.written);
    const common = [...variant.freeIndex].map(([name, index]) => [name, free[index]]);
    return { ...options, parameters: Object.fromEntries([...common, ...ofCases]) };
  }

  private checkVariable(name: string): void {
    this.ownerOf(name);
    if (!this.followers.has(name)) return;
    const cause = `"${name}" cannot be varied: it follows ${this.followers.get(name)}, so it has no one value.`;
    throw inputError(
      ['parameters', name],
      cause,
      'Vary a fixed parameter in its expression, or add a factor to it.',
    );
  }

  private ownedBy(loadCase: LoadCase, options: RunOptions): Parameter[] {
    const { variant, free } = loadCase.choose(options);
    const all = variant.parametersAt(free);
    if (loadCase === this.cases.written) return all;
    return all
      .filter(({ name }) => loadCase.sets(name))
      .map((it) => ({ ...it, name: loadCase.publicName(it.name) }));
  }
}
