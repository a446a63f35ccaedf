// Finds the declarations that the package's entry points depend on. The build ships no others, and a test
// checks that users can name each type among them.
import { readFileSync } from 'node:fs';
import ts from 'typescript';

const { exports } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));

/** The path of each entry point within src/ and dist/, without an extension. The main one comes first. */
export const ENTRY_POINTS = Object.values(exports).flatMap(
  ({ types }) => types?.match(/^\.\/dist\/(.*)\.d\.ts$/)[1] ?? [],
);

/** A program that can resolve names. It has no library files, since it checks nothing. */
export function programOf(files) {
  return ts.createProgram(files, { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
}

export function exportsOf(program, file) {
  const checker = program.getTypeChecker();
  return checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
}

/** Whether a declaration file would leave this part of a source file out. */
function isImplementation(node) {
  const { parent } = node;
  if (node === parent.body || node === parent.initializer) return true;
  return Boolean(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private) || isInternal(node);
}

const isInternal = (node) =>
  ts.isClassElement(node) && ts.getJSDocTags(node).some(({ tagName }) => tagName.text === 'internal');

/** The package's own declarations that these symbols lead to, with the imports and exports on the way. */
export function reachedFrom(program, symbols) {
  const checker = program.getTypeChecker();
  const reached = new Set();

  function visit(node) {
    if (isImplementation(node)) return;
    if (ts.isIdentifier(node)) follow(checker.getSymbolAtLocation(node));
    else ts.forEachChild(node, visit);
  }

  function follow(symbol) {
    for (const declaration of symbol?.declarations ?? []) {
      const isForeign = program.isSourceFileFromExternalLibrary(declaration.getSourceFile());
      if (isForeign || ts.isSourceFile(declaration) || reached.has(declaration)) continue;
      reached.add(declaration);
      if (symbol.flags & ts.SymbolFlags.Alias) follow(checker.getImmediateAliasedSymbol(symbol));
      else ts.forEachChild(declaration, visit);
    }
  }

  symbols.forEach(follow);
  return reached;
}
