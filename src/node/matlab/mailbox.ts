/**
 * A temporary folder through which code and numbers reach the program, with the functions that handle them.
 * Only a short call goes through standard input, where MATLAB cuts long lines. A function has a workspace of its own,
 * so a user's variable named `load` or `eval` hides nothing from it, and it leaves the user's `ans` alone.
 */
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { matFile } from './mat-file.js';

export interface Request {
  code: string;
  /** The user's code runs in the base workspace. Ours runs in the function's, where `given` holds `values`. */
  workspace: 'base' | 'function';
  values?: Record<string, number[]>;
}

/** An expression for any text. It is spelled in bytes, so no character in it can end the expression. */
export function textExpression(text: string): string {
  if (text === '') return "''";
  return `native2unicode(uint8([${Buffer.from(text).join(' ')}]), 'UTF-8')`;
}

/** It prints NAME:begin:, what the code prints, NAME:error: with a message if there is one, and NAME:end:. */
function runnerSource(name: string, folder: string): string {
  return `function ${name}(workspace)
  folder = ${textExpression(folder)};
  fprintf('%s:begin:', '${name}');
  try
    file = fopen(fullfile(folder, 'code.txt'));
    code = native2unicode(fread(file, Inf, 'uint8=>uint8').', 'UTF-8');
    fclose(file);
    if strcmp(workspace, 'base')
      evaluate(code);
    else
      given = load(fullfile(folder, 'values.mat'));
      eval(code);
    end
  catch failure
    fprintf('%s:error:%s', '${name}', failure.message);
  end
  % The code may have reset the search path.
  if isempty(strfind(path, folder)), addpath(folder); end
  fprintf('%s:end:\\n', '${name}');
  if exist('OCTAVE_VERSION', 'builtin'), fflush(1); end
end

% A return in the code leaves only this function.
function evaluate(code)
  evalin('base', code);
end
`;
}

/**
 * It prints each value of a variable as the sixteen hexadecimal digits of its bits. An anonymous function has captured
 * the variable if there is one. That finds it without `exist`, which a variable may hide, and calls no function of its name.
 */
function printerSource(name: string): string {
  return `function ${name}(holder, variable)
  details = functions(holder);
  if isempty(details.workspace) || ~isfield(details.workspace{1}, variable)
    error('There is no variable named %s.', variable);
  end
  value = details.workspace{1}.(variable);
  if ~((isnumeric(value) || islogical(value)) && isreal(value) && (isvector(value) || isempty(value)))
    error('%s is not a real scalar or vector.', variable);
  end
  fprintf('%s', num2hex(full(double(value(:)))).');
end
`;
}

export class Mailbox {
  /** Names the functions and brackets its replies. It is random, so that no variable or output can pass for it. */
  readonly name = `linkgrad_${randomBytes(12).toString('hex')}`;
  private readonly printer = `${this.name}_print`;
  private readonly folder = mkdtempSync(join(tmpdir(), 'linkgrad-'));

  constructor() {
    writeFileSync(join(this.folder, `${this.name}.m`), runnerSource(this.name, this.folder));
    writeFileSync(join(this.folder, `${this.printer}.m`), printerSource(this.printer));
  }

  /** The line that lets the program find the functions. */
  opening(): string {
    return `addpath(${textExpression(this.folder)});\n`;
  }

  /** Replaces the last request with this one, and returns the line that runs it. */
  post({ code, workspace, values = {} }: Request): string {
    // Neither file is ever empty, since Octave takes that for a mistake.
    writeFileSync(join(this.folder, 'code.txt'), code || ' ');
    writeFileSync(join(this.folder, 'values.mat'), matFile(new Map(Object.entries({ none: [], ...values }))));
    return `${this.name}('${workspace}');\n`;
  }

  /** Code for the base workspace that prints a variable's bits. The name must be a valid one. */
  printCommand(variable: string): string {
    return `${this.printer}(@() ${variable}, '${variable}');`;
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }
}
