/** From the text of a URDF or MJCF model to a problem. */
import { formatDiagnostic, inputError } from '../errors.js';
import type { ProblemDefinition } from '../format/index.js';
import { quote } from '../suggest.js';
import { type OptionNames, unknownOptions } from '../unknown-options.js';
import { setBase, strip } from './adjust.js';
import { Includes, type ReadInclude } from './mjcf/includes.js';
import { readMjcf } from './mjcf/mjcf.js';
import type { Robot } from './model.js';
import { buildProblem } from './problem/build.js';
import type { Draft } from './problem/draft.js';
import { checkSize, plainData } from './problem/size.js';
import { oneLine, printProblem } from './problem/yaml.js';
import { readUrdf } from './urdf/urdf.js';
import { Budget, descendants, type Element, parseXml, refuse } from './xml.js';

export interface ImportOptions {
  /** Whether the base is fixed to the ground. By default it is in URDF, and in MJCF it is as the file says. */
  base?: 'fixed' | 'floating';
  /** Leaves out the joints' limits, or their dry friction. */
  without?: readonly ('limits' | 'friction')[];
  /** The name of the model's file, for messages. */
  file?: string;
  /** Gives the text of an MJCF `include`, by its path from the model's folder, or nothing if it is not there. */
  readInclude?: ReadInclude;
}

const OPTIONS: OptionNames<ImportOptions> = { base: true, without: true, file: true, readInclude: true };

export interface ImportResult {
  problem: ProblemDefinition;
  /** The same problem as the text of a file, with comments. */
  yaml: string;
  /** From the names in the model to those in the problem. */
  names: { bodies: Record<string, string>; joints: Record<string, string> };
  /** What the model has and the problem lacks. */
  warnings: string[];
}

/** Throws an `InputError` for a model that cannot be imported. */
export function importModel(text: string, options: ImportOptions = {}): ImportResult {
  checkOptions(text, options);
  const budget = new Budget();
  const root = parseXml(text, options.file, budget);
  const robot = readRobot(root, options, budget);
  if (robot.links.length === 1)
    refuse(root.place, 'The model has no bodies.', 'Import the file that holds them.');
  robot.name &&= oneLine(robot.name).slice(0, 200);
  const notes = [
    ...robot.warnings,
    ...setBase(robot, options.base, root.place),
    ...strip(robot, options.without),
  ];
  const { draft, content, example } = buildProblem(robot);
  const all = [...notes, ...draft.warnings];
  const source = options.file === undefined ? '' : ` ${quote(options.file.replace(/.*[\\/]/s, ''))}`;
  const header = [
    `Imported from the ${root.tag === 'robot' ? 'URDF' : 'MJCF'} model${source}. Run it with "linkgrad simulate".`,
    ...all.map(({ cause, remedy }) => `- ${cause} ${remedy}`),
  ];
  const yaml = printProblem(content, example, header);
  const problem = plainData(content, root.place);
  checkSize(draft, yaml, root.place);
  return {
    problem,
    yaml,
    names: namesOf(robot, draft),
    warnings: [...unknownOptions(options, OPTIONS), ...all.map(formatDiagnostic)],
  };
}

function checkOptions(text: unknown, { base, without = [] }: ImportOptions): void {
  if (typeof text !== 'string')
    throw inputError([], 'The model is not text.', 'Pass the content of its file as a string.');
  if (base !== undefined && base !== 'fixed' && base !== 'floating') {
    throw inputError(['base'], `Unknown base ${quote(String(base))}.`, 'Use one of: fixed, floating.');
  }
  if (!Array.isArray(without) || without.some((word) => word !== 'limits' && word !== 'friction')) {
    throw inputError(
      ['without'],
      `Cannot leave out ${quote(String(without))}.`,
      'Give a list of: limits, friction.',
    );
  }
}

function readRobot(root: Element, { file, readInclude }: ImportOptions, budget: Budget): Robot {
  // A declaration of the xacro namespace, or a mesh's path, is often left in a file that has been expanded.
  const macro = descendants(root).find(
    ({ tag, attributes }) =>
      tag.startsWith('xacro:') ||
      Object.entries(attributes).some(([key, value = '']) => key !== 'filename' && /\$[{(]/.test(value)),
  );
  if (macro !== undefined && root.tag === 'robot') {
    refuse(
      macro.place,
      'This is xacro that has not been expanded.',
      'Run "xacro model.urdf.xacro > model.urdf", and import that.',
    );
  }
  if (root.tag === 'robot') return readUrdf(root);
  if (root.tag === 'mujoco') return readMjcf(new Includes(readInclude, budget, file).expand(root), budget);
  const remedy = 'URDF starts with <robot>, and MJCF with <mujoco>. Convert other formats to one of those.';
  return refuse(root.place, `The file starts with the element ${quote(root.tag)}.`, remedy);
}

/** A free joint is the absence of a joint, so it has no name in the problem. */
function namesOf({ links }: Robot, draft: Draft): ImportResult['names'] {
  const bodies = links.flatMap((link) =>
    link.name === undefined ? [] : [[link.name, draft.body(link).name]],
  );
  const joints = [...draft.nameOf].flatMap(([owner, name]) => {
    const given = 'joints' in owner ? owner.weldName : owner.name;
    return given !== undefined && name in draft.joints ? [[given, name]] : [];
  });
  return { bodies: Object.fromEntries(bodies), joints: Object.fromEntries(joints) };
}
