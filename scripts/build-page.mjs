// Bundles the scripts that go into report.html. They replace the unbundled modules in dist/report/page/.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const OUT = 'dist/report/page';

/** The licences of the packages in a bundle, which have to travel with their code. */
function licences(inputs) {
  const folders = inputs.flatMap((input) => input.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []);
  return [...new Set(folders)].map((folder) => {
    const { name, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    const text = file ? readFileSync(join(folder, file), 'utf8') : license;
    return `/*! ${name}\n${text.replaceAll('*/', '* /')}*/\n`;
  });
}

async function bundle(name) {
  const { outputFiles, metafile } = await build({
    entryPoints: [`src/report/page/${name}.ts`],
    bundle: true,
    minify: true,
    format: 'iife',
    target: 'es2022',
    legalComments: 'none',
    metafile: true,
    write: false,
  });
  const [{ inputs }] = Object.values(metafile.outputs);
  const used = Object.keys(inputs).filter((input) => inputs[input].bytesInOutput > 0);
  const text = outputFiles[0].text + licences(used).join('');
  if (name !== 'engine' && /<\/script|<!--/i.test(text))
    throw new Error(`${name}.js cannot stand in a script element.`);
  writeFileSync(join(OUT, `${name}.js`), text);
}

export async function buildPage() {
  rmSync(OUT, { recursive: true, force: true });
  mkdirSync(OUT, { recursive: true });
  await Promise.all(['planar', 'spatial', 'engine'].map(bundle));
}
