// Bundles the command, because finding and reading hundreds of small modules takes longer than most runs.
// It is split at each dynamic import, so that a command loads only the code that it needs.
import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

/** Lets the CommonJS packages in the bundle load Node's own modules. */
const REQUIRE = `import { createRequire as createRequire$ } from 'node:module';
const require = createRequire$(import.meta.url);`;

export async function buildCommand() {
  const { metafile } = await build({
    entryPoints: [
      'src/cli/main.ts',
      'src/cli/search/thread.ts',
      { in: 'src/node/study/thread.ts', out: 'study/thread' },
    ],
    outdir: 'dist/cli',
    outbase: 'src/cli',
    chunkNames: 'chunks/[name]-[hash]',
    bundle: true,
    splitting: true,
    platform: 'node',
    format: 'esm',
    target: 'es2022',
    // These find files of their own at run time, or are optional.
    external: ['piscina', 'bullmq', 'ioredis'],
    banner: { js: REQUIRE },
    metafile: true,
  });
  chmodSync('dist/cli/main.js', 0o755);
  writeFileSync('dist/cli/LICENSES.txt', licenses(Object.keys(metafile.inputs)));
}

/** The licence of each package that has code in the bundle. */
function licenses(inputs) {
  const folders = inputs.map((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0]);
  const notices = [...new Set(folders.filter(Boolean))].map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version}\n\n${file ? readFileSync(join(folder, file), 'utf8') : license}`;
  });
  return notices.sort().join('\n\n');
}
