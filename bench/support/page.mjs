// Puts the benchmark's output into docs/performance.md.
import { readFileSync, writeFileSync } from 'node:fs';
import { fromRoot } from './paths.mjs';

const PAGE = fromRoot('docs/performance.md');
const WIDTH = 120;

const sectionsOf = (text) => text.split(/^(?=## )/m);
const headingOf = (section) => section.split('\n')[0];

/** A section's method and tables, and the remarks after its last table. */
function split(section) {
  const end = section.lastIndexOf('|\n') + 2;
  return { measured: section.slice(0, end), remarks: section.slice(end) };
}

function wrapped(text) {
  const lines = (paragraph) => paragraph.match(new RegExp(`\\S.{0,${WIDTH - 1}}(?= |$)`, 'g')).join('\n');
  return text.replace(/^[^|\n].*$/gm, lines);
}

/** Each printed section replaces the method and the tables under its heading. A new one goes before the last section. */
export function updatePage(output) {
  const sections = sectionsOf(readFileSync(PAGE, 'utf8'));
  for (const printed of sectionsOf(output).filter((section) => section.startsWith('## '))) {
    const measured = wrapped(split(printed).measured);
    const index = sections.findIndex((section) => headingOf(section) === headingOf(printed));
    if (index < 0) sections.splice(-1, 0, `${measured}\n`);
    else sections[index] = measured + split(sections[index]).remarks;
  }
  writeFileSync(PAGE, sections.join(''));
}
