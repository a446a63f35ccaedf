import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';

const folder = mkdtempSync(join(tmpdir(), 'linkgrad-page-'));
const caseFile = (name) => `test/cases/${name}.yaml`;
let browser, page, complaints;

function linkgrad(...args) {
  const { stdout, stderr, status } = spawnSync(process.execPath, ['dist/cli/main.js', ...args, '--json'], {
    encoding: 'utf8',
  });
  expect(stdout, stderr).not.toBe('');
  return { ...JSON.parse(stdout), exitStatus: status };
}

/** Opens the report of a command. Every request and every error that the page makes is a complaint. */
async function open(args, { width = 1100, beforeScripts = () => {} } = {}) {
  const out = mkdtempSync(join(folder, 'out-'));
  const result = linkgrad(...args, '--out', out);
  const url = pathToFileURL(join(out, 'report.html')).href;
  const context = await browser.newContext({
    viewport: { width, height: 800 },
    offline: true,
    reducedMotion: 'reduce',
  });
  complaints = [];
  context.on('request', (request) => {
    if (request.url() !== url && !request.url().startsWith('blob:')) complaints.push(request.url());
  });
  context.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  context.on('weberror', (error) => complaints.push(error.error().message));
  page = await context.newPage();
  page.setDefaultTimeout(90_000);
  await page.addInitScript(beforeScripts);
  await page.goto(url);
  await settled();
  return result;
}

const settled = () => page.waitForFunction(() => document.querySelector('#live')?.ariaBusy !== 'true');
const numberIn = async (selector) => Number(await page.locator(selector).getAttribute('data-value'));
const picture = () =>
  page.$eval('#view', (view) => view.querySelector('canvas')?.toDataURL() ?? view.innerHTML);

async function slide(name, value) {
  await page.getByRole('slider', { name, exact: true }).fill(String(value));
  await settled();
}

async function expectAnimation() {
  await page.locator('#time').fill('0');
  const still = await picture();
  // The page pauses itself in the first frame past a twentieth of the run. Any later, it might be back at the start.
  await page.evaluate(async () => {
    const [play, time] = ['#play', '#time'].map((id) => document.querySelector(id));
    play.click();
    while (time.valueAsNumber <= 0.05 * time.max) await new Promise(requestAnimationFrame);
    play.click();
  });
  const paused = await picture();
  expect(paused === still).toBe(false);
  await page.evaluate(async () => {
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
  });
  expect((await picture()) === paused).toBe(true);
}

beforeAll(async () => {
  const executablePath = process.env.CHROMIUM ?? '/usr/bin/chromium';
  browser = await chromium.launch({ executablePath, args: ['--enable-unsafe-swiftshader'] });
});
afterEach(async () => {
  await page.context().close();
  expect(complaints).toEqual([]);
});
afterAll(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

describe('the animation', () => {
  it('plays and pauses, with a cursor on each signal', async () => {
    await open(['simulate', caseFile('zero-length-spring')]);
    await expectAnimation();
    await page.locator('#time').fill('2.5');
    const [cursor, area] = await Promise.all(
      ['.cursor', '.plot-area'].map((part) => page.locator(part).boundingBox()),
    );
    expect((cursor.x + cursor.width / 2 - area.x) / area.width).toBeCloseTo(0.5, 2);
    // x = sin(2 t) / 2
    expect(await page.textContent('.signal output')).toBe('−0.4795');
    await page.locator('.plot-area').scrollIntoViewIfNeeded();
    const box = await page.locator('.plot-area').boundingBox();
    await page.mouse.click(box.x + 0.2 * box.width, box.y + 20);
    expect(Number(await page.inputValue('#time'))).toBeCloseTo(1, 1);
  });

  it('is in 3D for a spatial mechanism, and can be orbited', async () => {
    await open(['simulate', caseFile('spatial-slider-crank')]);
    await expectAnimation();
    const before = await picture();
    await page.locator('canvas').dragTo(page.locator('canvas'), { targetPosition: { x: 60, y: 60 } });
    expect((await picture()) === before).toBe(false);
  });

  it('falls back to the drawing without WebGL', async () => {
    const beforeScripts = () => void (HTMLCanvasElement.prototype.getContext = () => null);
    await open(['simulate', caseFile('spatial-slider-crank')], { beforeScripts });
    expect(await page.locator('#view > svg').count()).toBe(1);
    await expectAnimation();
  });
});

describe('the live part', () => {
  it.each([
    ['five-bar', 'L01', 2.5, ['--set', 'L2=1.9', '--tolerance', '1e-6']],
    ['spatial-slider-crank', 'speed', 4, []],
    ['eighteen-points', 'px', 0.75, []],
  ])("gives the command line's objective and gradient for %s", async (name, variable, value, options) => {
    await open(['simulate', caseFile(name), ...options]);
    await slide(variable, value);
    const args = [caseFile(name), ...options, '--set', `${variable}=${value}`];
    expect((await numberIn('#objective')) / linkgrad('simulate', ...args).objective).toBeCloseTo(1, 9);
    const slope = linkgrad('gradient', ...args).gradients.objective[variable];
    expect((await numberIn(`[data-name=${variable}] output`)) / slope).toBeCloseTo(1, 8);
  });

  it('says that a design cannot assemble, shows no number for it, and recovers', async () => {
    await open(['simulate', caseFile('path-synthesis')]);
    const objective = await page.textContent('#objective');
    await slide('r1', 30);
    expect(await page.textContent('#status')).toContain('cannot assemble');
    expect(await page.textContent('#objective')).toBe('–');
    await page.click('#reset');
    await settled();
    expect(await page.textContent('#objective')).toBe(objective);
  });

  it('optimizes from the sliders, and saves a file that gives the same objective', async () => {
    await open(['gradient', caseFile('eighteen-points')]);
    await slide('px', 0.6);
    await page.click('#optimize');
    await settled();
    const objective = await numberIn('#objective');
    const optimum = linkgrad('optimize', caseFile('eighteen-points'), '--set', 'px=0.6');
    expect(objective / optimum.objective).toBeCloseTo(1, 4);

    const [download] = await Promise.all([page.waitForEvent('download'), page.click('#save')]);
    const saved = join(folder, download.suggestedFilename());
    await download.saveAs(saved);
    expect(linkgrad('simulate', saved).objective / objective).toBeCloseTo(1, 6);
  });

  it('goes on animating during a search, which can be stopped', async () => {
    const slow = join(folder, 'slow.yaml');
    writeFileSync(slow, readFileSync(caseFile('five-bar'), 'utf8').replace('duration: 5', 'duration: 40'));
    await open(['simulate', slow, '--tolerance', '1e-11']);
    const start = await numberIn('#objective');
    // The test draws the frame itself, so that the request to stop follows that to search with no wait between.
    const { time, label } = await page.evaluate(() => {
      const [optimize, play, slider] = ['#optimize', '#play', '#time'].map((id) =>
        document.querySelector(id),
      );
      let drawFrame;
      window.requestAnimationFrame = (callback) => (drawFrame = callback) && 1;
      optimize.click();
      play.click();
      drawFrame(performance.now() + 100);
      const seen = { time: slider.valueAsNumber, label: optimize.textContent };
      optimize.click();
      return seen;
    });
    expect([time > 0, label]).toEqual([true, 'Stop']);
    await settled();
    expect(await page.textContent('#status')).toMatch(/interrupt/i);
    expect(await numberIn('#objective')).toBeLessThanOrEqual(start);
  });
});

describe('a failure', () => {
  it('to assemble shows the nearest pose with the open joint marked, and a slider can close it', async () => {
    const { exitStatus, error } = await open(['check', caseFile('path-synthesis'), '--set', 'r1=30']);
    expect([exitStatus, error.kind]).toEqual([1, 'assembly']);
    expect(await page.textContent('.notice.bad')).toBe(error.message);
    expect(await page.locator('.fault text').allTextContents()).toContain('knee');
    expect(await page.isVisible('#transport')).toBe(false);
    await slide('r1', 4);
    expect(await page.locator('.fault').count()).toBe(0);
  });

  it.each(['simulate', 'optimize'])('of %s in a lock plays the motion up to that time', async (command) => {
    const file = join(folder, 'locks.yaml');
    const design =
      'parameters: { unused: { value: 1, min: 0, max: 2 } }\nminimize: unused * final(crank.angle)\n';
    writeFileSync(file, readFileSync(caseFile('locks-up'), 'utf8') + design);
    expect((await open([command, file])).exitStatus).toBe(1);
    expect(Number(await page.inputValue('#time'))).toBeCloseTo(Math.acos(0.125), 4);
    expect(await page.textContent('#objective')).toBe('–');
    await expectAnimation();
  });
});

it('the switch between load cases changes the signals, and the sliders keep the case', async () => {
  await open(['simulate', caseFile('design/tailgate')]);
  // At t = 0 the gate is 30° below level. The hand holds its weight, less the strut's push about the hinge.
  const [x, y] = [0.25 * Math.cos(Math.PI / 6), -0.125];
  const arm = (0.02 * y + 0.18 * x) / Math.hypot(x - 0.02, y + 0.18);
  const torque = (F, T) => 18 * 9.81 * 0.5 * Math.cos(Math.PI / 6) - ((F * T) / 293) * arm;
  const reading = async () => parseFloat((await page.textContent('.signal output')).replace('−', '-'));
  await page.getByRole('radio', { name: 'cold' }).check();
  expect(await reading()).toBeCloseTo(torque(500, 253), 1);
  await page.getByRole('radio', { name: 'hot' }).check();
  expect(await reading()).toBeCloseTo(torque(500, 333), 1);
  await slide('F', 800);
  expect(await reading()).toBeCloseTo(torque(800, 333), 1);
});

it('the page of modes animates each shape over its own period', async () => {
  const { modes } = await open(['modes', 'problems/quarter-car.yaml']);
  const pictures = new Set();
  for (const [i, { frequency }] of modes.entries()) {
    await page.getByRole('button', { name: `Mode ${i + 1}` }).click();
    expect(await page.getAttribute('#time', 'max')).toBeCloseTo(1 / frequency, 6);
    await expectAnimation();
    await page.locator('#time').fill('0');
    pictures.add(await picture());
  }
  expect(pictures.size).toBe(2);
});

it('a released sling is gone after its event, and a field takes degrees', async () => {
  const file = join(folder, 'trebuchet.yaml');
  const units = 'units: { letGo: deg, range: "<b>m" }\n';
  writeFileSync(file, readFileSync(caseFile('events/trebuchet'), 'utf8') + units + 'maximize: range\n');
  const { events } = await open(['simulate', file]);
  const slings = () => page.locator('#view title', { hasText: 'sling' }).count();
  await page.locator('#events tr', { hasText: 'release' }).getByRole('button').click();
  const { time } = events.find(({ kind }) => kind === 'release');
  expect(Number(await page.inputValue('#time'))).toBeCloseTo(time, 6);
  expect(await slings()).toBeGreaterThan(0);
  await page.locator('#time').fill('1');
  expect(await slings()).toBe(0);

  await page.getByLabel('Value of letGo').fill('45');
  await page.keyboard.press('Enter');
  await settled();
  const { objective } = linkgrad('simulate', file, '--set', `letGo=${Math.PI / 4}`);
  expect((await numberIn('#objective')) / objective).toBeCloseTo(1, 8);
  expect(await page.textContent('#objective')).toMatch(/ <b>m$/);
});

it.each(['optimize', 'gradcheck'])('the report of %s fits a phone', async (command) => {
  await open([command, caseFile('motor-torque')], { width: 360 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

it("a user's title stays text", async () => {
  const name = '</script><!--<script><img src=x onerror="document.title = 1"> & </title>';
  const file = join(folder, 'title.yaml');
  writeFileSync(file, readFileSync(caseFile('at-rest'), 'utf8').replace(/^name: .*/, `name: '${name}'`));
  await open(['simulate', file]);
  await slide('push', 1);
  expect([await page.title(), await page.textContent('h1')]).toEqual([name, name]);
  expect(await numberIn('#objective')).toBeCloseTo((1 - Math.cos(100)) / 100, 6);
});
