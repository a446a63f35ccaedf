/** Splices the children of each included file's root in place of its `include`. */
import { quote } from '../../suggest.js';
import { required } from '../attributes.js';
import { type Budget, type Element, parseXml, refuse } from '../xml.js';

/** Gives the text of a file, by its path from the folder of the main file, or nothing if there is no such file. */
export type ReadInclude = (path: string) => string | undefined;

export class Includes {
  private readonly folder: string;
  /** The files that are being read, from the main one inwards. */
  private readonly chain: string[];

  constructor(
    private readonly read: ReadInclude | undefined,
    private readonly budget: Budget,
    mainFile = '',
  ) {
    this.folder = folderOf(mainFile);
    this.chain = [mainFile.slice(this.folder.length)];
  }

  expand(element: Element, depth = 0): Element {
    this.budget.checkDepth(element.place, depth);
    const children = element.children.flatMap((child) =>
      child.tag === 'include' ? this.included(child, depth + 1) : this.expand(child, depth + 1),
    );
    return { ...element, children };
  }

  private included(include: Element, depth: number): Element[] {
    const { path, text } = this.find(include);
    if (this.chain.includes(path)) {
      refuse(include.place, `The file ${quote(path)} includes itself.`, 'Remove this <include>.');
    }
    this.chain.push(path);
    const root = this.expand(
      parseXml(text, isAbsolute(path) ? path : this.folder + path, this.budget),
      depth,
    );
    this.chain.pop();
    return root.children;
  }

  /** A path leads from the main file, or failing that from the file that holds it. */
  private find(include: Element): { path: string; text: string } {
    const written = required(include, 'file').replaceAll('\\', '/');
    if (/^([a-z][\w+.-]+:|\/\/)/i.test(written)) {
      const remedy = 'Nothing is fetched. Save the file beside the model, and give its path.';
      refuse(include.place, `The include ${quote(written)} is not a local file.`, remedy);
    }
    const starts = isAbsolute(written) ? [''] : ['', folderOf(this.chain[this.chain.length - 1])];
    for (const path of new Set(starts.map((start) => normalize(start + written)))) {
      const text = this.read?.(path);
      if (text !== undefined) return { path, text };
    }
    const remedy = this.read
      ? 'Check that it is there. Its path leads from the folder of the main file.'
      : 'Pass the option readInclude.';
    return refuse(include.place, `The included file ${quote(written)} cannot be read.`, remedy);
  }
}

function isAbsolute(path: string): boolean {
  return /^([a-z]:)?\//i.test(path);
}

function folderOf(path: string): string {
  return path.slice(0, Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
}

/** One spelling for each file, so that a circle of includes is seen. */
function normalize(path: string): string {
  const parts: string[] = [];
  for (const [i, part] of path.split('/').entries()) {
    if (part === '..' && (parts.at(-1) ?? '..') !== '..') parts.pop();
    else if (part !== '.' && (part !== '' || i === 0)) parts.push(part);
  }
  return parts.join('/');
}
