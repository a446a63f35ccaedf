// Writes the declaration files. They hold the public API alone, so editors never show the expression graph or other
// internals. A declaration bundler would do the same, but dts-bundle-generator takes several times as long as tsc.
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import ts from 'typescript';
import { ENTRY_POINTS, exportsOf, programOf, reachedFrom } from './public-types.mjs';

/** The text of a statement, less what is not reached. It is empty if nothing is. */
function reachedPart(statement, reached) {
  const text = statement.getFullText();
  const bindings = statement.importClause?.namedBindings ?? statement.exportClause;
  if (bindings?.elements) {
    const names = bindings.elements.filter((name) => reached.has(name)).map((name) => name.getText());
    return names.length > 0 ? text.replace(bindings.getText(), `{ ${names.join(', ')} }`) : '';
  }
  const parts = [
    statement,
    bindings,
    statement.importClause,
    ...(statement.declarationList?.declarations ?? []),
  ];
  return parts.some((part) => reached.has(part)) ? text : '';
}

function publicDeclarations() {
  const entries = ENTRY_POINTS.map((entry) => `dist/${entry}.d.ts`);
  const program = programOf(entries);
  const reached = reachedFrom(
    program,
    entries.flatMap((entry) => exportsOf(program, entry)),
  );
  const files = new Set([...reached].map((node) => node.getSourceFile()));
  const checker = program.getTypeChecker();
  const isNeededStar = (statement) =>
    ts.isExportDeclaration(statement) &&
    !statement.exportClause &&
    files.has(checker.getSymbolAtLocation(statement.moduleSpecifier).valueDeclaration);
  return program.getSourceFiles().flatMap((file) => {
    if (program.isSourceFileFromExternalLibrary(file)) return [];
    const parts = file.statements.map((statement) =>
      isNeededStar(statement) ? statement.getFullText() : reachedPart(statement, reached),
    );
    // Without "export {}", a declaration file exports even what is not marked for export.
    return parts.some(Boolean) ? [[file.fileName, `${parts.join('').trim()}\nexport {};\n`]] : [];
  });
}

export function buildTypes() {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--emitDeclarationOnly', '--stripInternal'], { stdio: 'inherit' });
  const declarations = publicDeclarations();
  for (const file of readdirSync('dist', { recursive: true }))
    if (file.endsWith('.d.ts')) rmSync(join('dist', file));
  for (const [file, text] of declarations) writeFileSync(file, text);
}
