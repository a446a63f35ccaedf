// Makes the pictures in this folder with the built product: node docs/images/make.mjs
// The screenshot needs Chromium, at /usr/bin/chromium or wherever CHROMIUM says.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { compile } from 'linkgrad';
import { readProblem, reportFiles } from 'linkgrad/node';
import { drawMechanism } from 'linkgrad/report';
import { chromium } from 'playwright-core';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const [WIDTH, HEIGHT, GAP] = [310, 290, 20];

const definition = await readProblem(path('../../test/cases/eighteen-points.yaml'));
const result = compile(definition).optimize();

function panel(x, word, { parameters, objective }) {
  const title = `${word}: squared error ${objective.toPrecision(2)}`;
  const drawing = drawMechanism(definition, {
    title,
    parameters,
    time: 16,
    legend: false,
    width: WIDTH,
    height: HEIGHT,
  });
  return `<g transform="translate(${x} 8)">${drawing}</g>`;
}

const size = `width="${2 * WIDTH + 2 * GAP}" height="${HEIGHT + 16}"`;
const panels = panel(GAP / 2, 'Before', result.start) + panel(WIDTH + 1.5 * GAP, 'After', result);
const background = `<rect ${size} rx="8" fill="#fff"/>`;
const frame = `xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${2 * WIDTH + 2 * GAP} ${HEIGHT + 16}"`;
writeFileSync(path('before-after.svg'), `<svg ${frame}>${background}${panels}</svg>\n`);

const files = await reportFiles({ command: 'optimize', definition, result });
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });
const page = await browser.newPage({ viewport: { width: 1180, height: 1100 }, reducedMotion: 'reduce' });
await page.setContent(files['report.html']);
await page.locator('#time').fill('16');
await page.locator('#time').blur();
await page.locator('#live[aria-busy=false]').waitFor();
await page.screenshot({ path: path('report.png') });
await browser.close();
