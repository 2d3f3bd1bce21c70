// The report in headless Chromium, with no network.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { explore } from 'millrace';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { writeResults } from '../../src/explore/results/write.js';
import { frontOf } from '../../src/explore/space/goal.js';
import { findProgram } from '../../src/toolchain/index.js';
import { adder, HOSTILE } from '../explore/support.js';
import { scratchFolder } from '../support/files.js';

let browser: Browser;
beforeAll(async () => {
  const executablePath = findProgram('chromium');
  expect(executablePath, "Install Debian's chromium").toBeDefined();
  browser = await chromium.launch({ executablePath, args: ['--disable-background-networking'] });
});
afterAll(() => browser?.close());

/** The test fails if the page has an error, or asks for anything but itself. */
async function opened(sweep, design?: string) {
  const folder = scratchFolder();
  await writeResults(folder, sweep, design);
  const url = pathToFileURL(join(folder, 'report.html')).href;
  const page = await browser.newPage({ offline: true, viewport: { width: 1440, height: 900 } });
  const troubles = [];
  page.setDefaultTimeout(120_000);
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('console', (message) => troubles.push(message.text()));
  page.on(
    'request',
    (request) => request.url() === url || request.url().startsWith('data:') || troubles.push(request.url()),
  );
  onTestFinished(async () => {
    await page.close();
    expect(troubles).toEqual([]);
  });
  await page.goto(url);
  await page.waitForSelector('#detail:not(:empty)');
  const column = (index: number) => page.locator(`#points td:nth-child(${index})`).allTextContents();
  return { page, column, text: (selector: string) => page.locator(selector).textContent() };
}

const device = { name: 'tiny', family: 'ice40hx', luts: 150, ffs: 400, brams: 0, dsps: 0, bandwidth: 2e9 };
const smallSweep = () => explore(adder, { sweep: { lanes: [0, 1, 2, 8], bits: [4, 8, 16] }, params: { device } });

test('shows the walls and the front, and answers to its controls', async () => {
  const sweep = await smallSweep();
  const [best] = sweep.front;
  const measured = { luts: best.cost.luts + 2, fmaxMHz: 123.4, notes: [] };
  const points = sweep.points.map((point) => (point === best ? { ...point, measured } : point));
  const { page, column, text } = await opened({ ...sweep, points }, 'my adder.ts');
  expect(await text('#share-wall')).toContain('resource wall');
  expect(await text('#bandwidth-wall')).toContain('bandwidth wall');
  expect(await text('#trade-off')).toContain('tiny');
  expect(await text('#invalid')).toContain('`lanes` must be');
  const frontIds = async () => (await column(2)).slice(0, (await column(1)).lastIndexOf('front') + 1).map(Number);
  expect(await frontIds()).toEqual(sweep.front.map(({ id }) => id));
  expect(await column(1)).toContain('infeasible');

  // The front's dots are those with an outline, and its smallest is the leftmost.
  const dot = await page.locator('#trade-off g[aria-label=dot][stroke-width="1.2"] circle').first().boundingBox();
  await page.mouse.move(dot.x + dot.width / 2, dot.y + dot.height / 2);
  await page.waitForSelector('#trade-off g[aria-label=tip] text');
  await page.mouse.click(dot.x + dot.width / 2, dot.y + dot.height / 2);
  expect(await text('#detail')).toMatch(new RegExp(`Point ${best.id}on the front.*measured.*123\\.4.*datapath`, 's'));
  expect(await text('#detail pre')).toMatch(/^millrace build 'my adder\.ts' .*-p lanes=1 -p bits=4 --out build$/);

  await page.getByRole('button', { name: 'LUTs' }).click();
  await page.getByRole('button', { name: 'LUTs' }).click();
  expect((await column(5)).map(Number)).toEqual(points.map(({ cost }) => cost.luts).sort((a, b) => b - a));
  await page.locator('#points tbody tr').first().click();
  expect(await text('#detail')).toContain('It does not fit the tiny.');

  await page.getByRole('button', { name: 'Status' }).click();
  await page.getByRole('group', { name: 'bits' }).getByRole('button', { name: '8' }).click();
  const eightBits = points.filter(({ params }) => params.bits === 8);
  expect(await frontIds()).toEqual(frontOf(eightBits, sweep.goal).map(({ id }) => id));
  await page.getByLabel('LUTs at most').fill(String(eightBits[0].cost.luts));
  await page.keyboard.press('Enter');
  expect(await column(2)).toEqual([String(eightBits[0].id)]);
  await page.getByRole('button', { name: 'Reset' }).click();
  expect(await column(2)).toHaveLength(9);

  await page.getByLabel('x axis').selectOption('ffs');
  expect(await text('#trade-off')).toContain('Flip-flops');
});

test('keeps hostile names as text, and draws an infinite figure', async () => {
  const [markup] = HOSTILE;
  const family = (params) => {
    if (params[markup] === '--out') throw new Error(markup);
    return adder({});
  };
  const data = new Array(64).fill(0);
  const sweep = await explore(family, {
    sweep: { [markup]: HOSTILE },
    params: { device: { ...device, name: markup } },
    workload: { a: data, b: data },
    quality: () => ({ [`${markup}!`]: Infinity }),
    maximize: [`${markup}!`],
  });
  const { page, text } = await opened(sweep, markup);
  for (const place of ['h1', '#filters', '#points', '#invalid', '#detail', '#trade-off']) {
    expect(await text(place)).toContain(markup);
  }
  expect(await page.locator('img').count()).toBe(0);
  expect(await page.evaluate('window.attacked')).toBeUndefined();
  expect(await page.locator('#trade-off circle').count()).toBeGreaterThan(0);
});

test('pages through 10,000 points, and draws only the dots that can be seen', async () => {
  const sweep = await smallSweep();
  const points = Array.from({ length: 10_000 }, (_, id) => {
    const point = sweep.points[id % 9];
    return { ...point, id, params: { ...point.params, bits: id }, cost: { ...point.cost, luts: 10 + (id % 100) } };
  });
  const { page, text } = await opened({ ...sweep, points, front: frontOf(points, sweep.goal) });
  await page.getByRole('button', { name: 'Next' }).click();
  expect(await text('#points')).toContain('26 to 50 of 10,000');
  expect(await page.locator('#trade-off circle').count()).toBeLessThan(1000);
});

test('says why, when nothing could be built', async () => {
  const { text } = await opened(await explore(adder, { sweep: { lanes: [0] } }));
  expect(await text('main')).toMatch(/`lanes` must be.*No point could be built/s);
});
