/** The `init` command: copies an example from the package's problems/ folder. */
import { existsSync, readFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import { inputError } from '../../errors.js';
import { prepareFolder } from '../../node/output/folder.js';
import { writeFiles } from '../../node/output/write.js';
import { packagePath } from '../../node/package-files.js';
import { quote, suggest } from '../../suggest.js';
import { printResult } from '../print.js';
import { table } from '../table.js';

interface Example {
  name: string;
  description: string;
  /** The problem, then its data. */
  files: string[];
}

/** The rows of the index in problems/README.md. Each links to the files of one example. */
export function examples(): Example[] {
  const index = readFileSync(packagePath('problems', 'README.md'), 'utf8');
  return [...index.matchAll(/^\| (\[.*?) \| (.*) \|\r?$/gm)].map(([, links, description]) => {
    const files = [...links.matchAll(/\]\((.*?)\)/g)].map(([, file]) => file);
    return { name: parse(files[0]).name, description, files };
  });
}

export function init(wanted: string, flags: { list?: boolean; out: string; json?: boolean }): void {
  const all = examples();
  if (flags.list) {
    const rows = all.map(({ name, description }) => [name, description]);
    return printResult(flags, { examples: all }, () => [table(['example', 'what it shows'], rows)]);
  }
  const example = all.find(({ name, files }) => [name, files[0]].includes(wanted.toLowerCase()));
  if (example === undefined) {
    const names = all.map(({ name }) => name);
    throw inputError([], `There is no example ${quote(wanted)}.`, suggest(wanted, names));
  }
  const files = copy(example, flags.out);
  printResult(flags, { files }, () => [`Wrote ${files.join(' and ')}.`, `Next:\n${nextSteps(files[0])}`]);
}

function copy({ files }: Example, folder: string): string[] {
  const contents = Object.fromEntries(
    files.map((file) => [file, readFileSync(packagePath('problems', file))]),
  );
  prepareFolder(folder, files);
  for (const file of files) {
    const path = join(folder, file);
    if (existsSync(path) && !readFileSync(path).equals(contents[file])) {
      throw inputError([], `${path} is there already.`, 'Move it away, or name another folder with --out.');
    }
  }
  writeFiles(folder, contents);
  return files.map((file) => join(folder, file));
}

function nextSteps(path: string): string {
  const file = /^[\w./\\:-]+$/.test(path) ? path : `"${path}"`;
  if (path.endsWith('ts')) return `  npx tsx ${file}`;
  return `  linkgrad check ${file}\n  linkgrad optimize ${file} --out best`;
}
