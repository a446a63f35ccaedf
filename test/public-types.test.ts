/** Users can name every type that a public signature uses. */
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { ENTRY_POINTS, exportsOf, programOf, reachedFrom } from '../scripts/public-types.mjs';

const fileOf = (entry) => `src/${entry}.ts`;
const program = programOf(ENTRY_POINTS.map(fileOf));
const checker = program.getTypeChecker();

/** These compute types from the schema, and mean nothing by themselves. */
const HELPERS = ['Written', 'WithReadonlyLists'];

/** The types that release 0.1.0 exported. */
const RELEASED = {
  index: `CheckGradientOptions CheckGradientResult CheckResult Diagnostic FailureKind Formula GradientOptions
    GradientResult Instant ModesResult OptimizeOptions OptimizeResult Parameter Problem ProblemDefinition RunOptions
    SensitivityOptions SensitivityResult Series SimulateOptions SimulateResult UserFunction`,
  'node/index': `MatlabConnection MatlabOptions MatlabPlotOptions QueueWorker ScatterOptions ScatterResult
    StartsOptions StudyRow SweepOptions SweepResult WorkerOptions`,
  'ode/index': `ExpressionOde FunctionOde GradientOptions Integrator Ode OdeGradient OdeOptions OdeSolution OdeStep
    SolveOptions`,
  'optimize/index':
    'ConstraintResult Differentiable LbfgsbOptions LbfgsbResult MinimizeOptions MinimizeResult',
  'report/index': 'BarPlotOptions ContourPlotOptions Curve DrawingOptions LinePlotOptions',
};

const declarationsOf = (symbol) =>
  (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol).declarations;

const isType = (node) =>
  ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node) || ts.isClassDeclaration(node);

describe.each(ENTRY_POINTS)('%s', (entry) => {
  const exported = exportsOf(program, fileOf(entry));
  const names = exported.map(({ name }) => name);
  const reached = [...reachedFrom(program, exported)];

  it('exports each type in its signatures, unless the main entry point does', () => {
    const nameable = new Set([...exported, ...exportsOf(program, fileOf('index'))].flatMap(declarationsOf));
    const hidden = reached.filter(
      (node) => isType(node) && !nameable.has(node) && !HELPERS.includes(node.name.text),
    );
    expect(
      hidden.map((node) => `${node.name.text} in ${node.getSourceFile().fileName.replace(/.*\/src\//, '')}`),
    ).toEqual([]);
  });

  it('keeps the expression graph out of its signatures', () => {
    expect(reached.filter((node) => node.getSourceFile().fileName.endsWith('expr/graph.ts'))).toHaveLength(0);
  });

  it('exports the error classes, and the types of release 0.1.0', () => {
    expect(names).toEqual(
      expect.arrayContaining([
        'InputError',
        'MachineError',
        'RunError',
        ...(RELEASED[entry]?.split(/\s+/) ?? []),
      ]),
    );
  });
});
