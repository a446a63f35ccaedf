/** Finds the cases that some results read, runs each of them once, and combines their results. */
import { InputError, type Diagnostic } from '../../errors.js';
import type { Model } from '../../model/model.js';
import { outputsOnly, type Selection } from '../../model/objective/results.js';
import type { EvaluationRequest } from '../evaluator.js';
import { keyed } from '../records.js';
import { prepare, type Prepared, type Runner } from '../runner.js';
import type { RunOptions } from '../types.js';
import type { CaseParameters } from './case-parameters.js';
import { CaseRuns } from './case-runs.js';
import { Combination } from './combination.js';
import { CombinedEvaluation } from './combined-evaluation.js';
import type { LoadCase } from './load-case.js';
import type { LoadCases } from './load-cases.js';
import { hasScatter, Scatter } from './scatter.js';

/** What all evaluators of one problem share. */
export interface Shared {
  cases: LoadCases;
  parameters: CaseParameters;
  runner: Runner;
}

type Request = EvaluationRequest & { by: string[] };

export class Combiner {
  /** Whether the results are those of the root's run alone. */
  readonly hasOneRun: boolean;
  /** Whether the problem has no cases either, so that the run's names for parameters are the public ones. */
  readonly isSingle: boolean;
  /** The combination at the problem's own values. */
  readonly nominal: Combination;
  /** What is read of each case. */
  private readonly selections = new Map<LoadCase, Selection | undefined>();
  private readonly combinations: Combination[] = [];

  constructor(
    private readonly shared: Shared,
    private readonly root: LoadCase,
    readonly selection?: Selection,
  ) {
    this.select();
    this.nominal = this.combinationOf({}, []);
    this.hasOneRun = this.selections.size === 1 && this.nominal.sigmas.size === 0;
    this.isSingle = this.hasOneRun && shared.cases.named.size === 0;
    if (this.nominal.sigmas.size > 0) this.requireScatter();
  }

  /** The options must be resolved for all cases. */
  evaluate(options: Request): CombinedEvaluation {
    const { root, shared } = this;
    const all = shared.parameters.list(options.parameters);
    const scattered = this.nominal.sigmas.size > 0 ? all.filter(hasScatter) : [];
    const scatter = new Scatter(shared.parameters, scattered, options, options.by);
    const request = {
      ...options,
      parameters: { ...options.parameters, ...scatter.values },
      by: scatter.allBy,
    };
    const combination = this.combinationOf(request, request.by);
    const names = all.map(({ name }) => name);
    return new CombinedEvaluation({
      root,
      combination,
      scatter,
      runs: this.run(combination, combination.running, request, 'here'),
      nearby: (values, replay) => {
        const parameters = { ...request.parameters, ...values };
        const moved = { ...request, parameters, replay, onStep: undefined };
        return this.run(combination, combination.underSigma, moved, 'nearby');
      },
      hasOneRun: this.hasOneRun,
      hasGradient: options.method !== undefined,
      parameters: keyed(names, (_, i) => all[i].value),
      series: () => shared.runner.series(root, this.prepare(root, request), options.samples),
    });
  }

  /** The tightest tolerance of the runs, so that a search which gives it to all of them loosens none. */
  tolerance(options: RunOptions): number {
    const runs = this.nominal.running.map((loadCase) => this.prepare(loadCase, { ...options, by: [] }));
    return Math.min(...runs.map(({ request }) => request.settings.tolerance));
  }

  assemble(options: RunOptions): void {
    for (const loadCase of this.nominal.running) {
      const { variant, free } = loadCase.choose(options, [], this.selections.get(loadCase));
      const { simulator } = this.isSingle ? variant : variant.twinFor('assembly');
      this.shared.runner.exclusively(loadCase, () => simulator().start(free));
    }
  }

  brokenRules(options: RunOptions): Diagnostic[] {
    return [...this.selections].flatMap(([loadCase, selection]) => loadCase.brokenRules(options, selection));
  }

  /** Follows what is read from case to case, until nothing is added. */
  private select(): void {
    const { root, selections, shared } = this;
    selections.set(root, this.selection);
    const pending = new Set([root]);
    for (const loadCase of pending) {
      pending.delete(loadCase);
      for (const operand of this.modelOf(loadCase).results.operands.values()) {
        if (operand.kind !== 'case') continue;
        const other = shared.cases.get(operand.name);
        const known = selections.get(other) ?? outputsOnly([]);
        if (known.outputs.includes(operand.output)) continue;
        selections.set(other, { ...known, outputs: [...known.outputs, operand.output].sort() });
        pending.add(other);
      }
    }
  }

  private modelOf(loadCase: LoadCase): Model {
    return loadCase.choose({}, [], this.selections.get(loadCase)).variant.model;
  }

  private requireScatter(): void {
    if (this.shared.parameters.list().some(hasScatter)) return;
    const cause =
      'sigma(…) is the spread that comes from the scatter of parameters, and no parameter has any.';
    const remedy = 'Give one a "sigma" or a "plusMinus", as in k: { value: 100, sigma: 2 }.';
    const places = [...this.selections.keys()].flatMap((loadCase) => {
      const sigmas = [...this.modelOf(loadCase).results.operands.values()].filter(
        (it) => it.kind === 'sigma',
      );
      return loadCase.placed(sigmas.map(({ path, offset }) => ({ path, offset, cause, remedy })));
    });
    throw new InputError(places.slice(0, 1));
  }

  private combinationOf(options: RunOptions, by: readonly string[]): Combination {
    const variants = [...this.selections].map(
      ([loadCase, selection]) => [loadCase, loadCase.choose(options, by, selection).variant] as const,
    );
    const known = this.combinations.find((combination) =>
      variants.every(([loadCase, variant]) => combination.variantOf(loadCase) === variant),
    );
    return (
      known ?? this.combinations[this.combinations.push(new Combination(this.root, new Map(variants))) - 1]
    );
  }

  private prepare(loadCase: LoadCase, request: Request): Prepared {
    return prepare(loadCase, { ...request, only: this.selections.get(loadCase) });
  }

  /** Each case runs on a twin of its own, so that all their backward sweeps can wait for the weights. */
  private run(
    combination: Combination,
    cases: readonly LoadCase[],
    request: Request,
    lane: string,
  ): CaseRuns {
    const { sigmas, underSigma, variants } = combination;
    const chosen = [...variants.keys()].map((loadCase) => {
      const plain = this.prepare(loadCase, request);
      if (request.method || !underSigma.includes(loadCase)) return [loadCase, plain] as const;
      // The integrator odex has no adjoint.
      const isTangent = request.by.length <= sigmas.size + 1 || plain.request.settings.integrator === 'odex';
      return [
        loadCase,
        this.prepare(loadCase, { ...request, method: isTangent ? 'tangent' : 'adjoint' }),
      ] as const;
    });
    const runs = chosen
      .filter(([loadCase]) => cases.includes(loadCase))
      .map(([loadCase, prepared]) => {
        prepared.request.settings.memory /= cases.length;
        const variant = prepared.variant.twinFor(`${lane} ${loadCase.name}`);
        return [loadCase, this.shared.runner.run(loadCase, { ...prepared, variant }, request)] as const;
      });
    const free = chosen.map(([loadCase, prepared]) => [loadCase, prepared.request.parameters] as const);
    const stateSize = chosen[0][1].slopes.length - chosen[0][0].localNames(request.by).length;
    return new CaseRuns(combination, request.by, new Map(free), new Map(runs), stateSize);
  }
}
