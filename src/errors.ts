/** Keys and list positions from the top of a problem down to one value. */
export type Path = readonly (string | number)[];

/** One mistake in a problem, or one warning about it. */
export interface Diagnostic {
  path: Path;
  /** Position within the expression at `path`, counted from 0. */
  offset?: number;
  cause: string;
  remedy: string;
  /** The load case in which an entry of the problem goes wrong. */
  case?: string;
  file?: string;
  line?: number;
  column?: number;
}

/** One line: the place, the cause and the remedy. */
export function formatDiagnostic(diagnostic: Diagnostic): string {
  const { file, line, column, path, cause, remedy } = diagnostic;
  const position = [file, line, column].filter((part) => part !== undefined).join(':');
  const place = [position, path.join('.')].filter((part) => part !== '');
  if (diagnostic.case !== undefined) place.push(`In the case "${diagnostic.case}"`);
  return [...place, `${cause} ${remedy}`].join(': ');
}

/** The problem or an option is wrong. It lists every mistake that was found. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map(formatDiagnostic).join('\n'));
  }
}

export function inputError(path: Path, cause: string, remedy: string): InputError {
  return new InputError([{ path, cause, remedy }]);
}

export type FailureKind =
  /** These parameter values break a rule of the problem, as a negative mass does. */
  | 'invalid-design'
  /** The joints, drivers and initial conditions cannot all hold at the start. */
  | 'assembly'
  /** The mechanism cannot follow its drivers any further. */
  | 'locked'
  /** The motion or its gradient is not determined at this position. */
  | 'singular'
  | 'not-finite'
  | 'step-limit'
  /** The step size fell to rounding level, as at a blow-up. */
  | 'step-size'
  /** A condition never holds, or a time that depends on one lies outside the run. */
  | 'condition'
  /** The motion crosses a switch endlessly. */
  | 'chatter'
  /** A contact is broken, as at a start inside it, or friction jams the mechanism. */
  | 'contact'
  /** `frequency(n)` or `dampingRatio(n)` asks for a mode that this design lacks. */
  | 'no-mode'
  /** A response has no steady amplitude, as at a resonance without damping. */
  | 'no-response'
  | 'no-equilibrium'
  /** A periodic analysis has no steady cycle, or no single one. */
  | 'no-cycle';

/** The problem is well formed, but its run failed at these parameter values. There is no gradient. */
export class RunError extends Error {
  override readonly name = 'RunError';

  constructor(
    readonly kind: FailureKind,
    message: string,
    readonly time?: number,
    /** Names of the joints, drivers, forces or outputs involved. */
    readonly elements: readonly string[] = [],
  ) {
    super(message);
  }
}

/** This machine lacks memory or threads. That says nothing about the problem or the design, so it is never a result. */
export class MachineError extends Error {
  override readonly name = 'MachineError';
}

/** The words in which V8 and Node refuse memory or a thread. Their errors have no class or code that tells them apart. */
const REFUSAL =
  /could not allocate memory|unable to grow instance memory|out of memory|allocation failed|worker initialization failure/i;

export const isRefusalText = (text: string): boolean => REFUSAL.test(text);

/** The error as a `MachineError` if it is one in kind, also after it has lost its class between threads. */
export function asMachineError(error: unknown): MachineError | undefined {
  if (error instanceof MachineError) return error;
  if (!(error instanceof Error) || error instanceof InputError || error instanceof RunError) return undefined;
  if (error.name === 'MachineError') return new MachineError(error.message);
  if (!isRefusalText(error.message)) return undefined;
  return new MachineError(
    `This machine ran out of memory (${error.message}). Free some, or use fewer workers.`,
  );
}
