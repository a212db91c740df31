// The report in Chromium. AUTOCODER_TEST_PICTURES names a folder for screenshots; docs/report.png is one of them.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { failed, reportOf, result } from '../activities/batch/made-up-report.js';
import { scratch } from '../support/scratch.js';
import { scheduledYear } from './scheduled-year.js';

const SCREENS = {
  desktop: { viewport: { width: 1100, height: 1320 } },
  phone: { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true, deviceScaleFactor: 2 },
};
const { AUTOCODER_TEST_CHROMIUM, AUTOCODER_TEST_PICTURES: pictures, PATH = '' } = process.env;
const files = scratch();
let browser: Browser;

beforeAll(async () => {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const onPath = PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const executablePath = AUTOCODER_TEST_CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (!executablePath) throw new Error('Install Chromium, or name it in AUTOCODER_TEST_CHROMIUM.');
  browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
});
afterAll(() => browser?.close());

/** Fails the test if the page loads anything, logs anything or opens a dialog. */
async function open(path: string, options: object) {
  const page = await browser.newPage(options);
  const url = pathToFileURL(path).href;
  const events: string[] = [];
  page.on('request', (request) => events.push(request.url()));
  page.on('console', (message) => events.push(message.text()));
  page.on('dialog', (dialog) => events.push(dialog.message()));
  onTestFinished(async () => {
    await page.close();
    expect(events).toEqual([url]);
  });
  await page.goto(url);
  return page;
}

/** Nothing sticks out of the screen or of its chart, and no text is too small to read. */
async function expectReadable(page: Page, name: string) {
  if (pictures) await page.screenshot({ path: join(pictures, `${name}-whole.png`), fullPage: true });
  const found = await page.evaluate(() => {
    for (const details of document.querySelectorAll('details')) details.open = true;
    const texts = [...document.querySelectorAll('figure text, figure span, article p, td')];
    const sticksOut = (node: Element) => {
      const [own, frame] = [node, node.closest('figure') ?? node].map((box) => box.getBoundingClientRect());
      return own.left < frame.left || own.right > frame.right;
    };
    return {
      width: document.documentElement.scrollWidth,
      outside: texts.filter(sticksOut).map((node) => node.textContent),
      smallest: Math.min(...texts.map((node) => node.getBoundingClientRect().height || 99)),
    };
  });
  expect(found).toMatchObject({ width: page.viewportSize().width, outside: [] });
  expect(found.smallest).toBeGreaterThanOrEqual(12);
}

test("a schedule's report shows what needs attention first, and marks the flagged files over time", async () => {
  const report = await scheduledYear(files.folder());
  for (const [screen, options] of Object.entries(SCREENS)) {
    const page = await open(report, options);
    if (pictures) await page.screenshot({ path: join(pictures, `${screen}.png`) });
    expect(await page.title()).toBe('weekly-orders');
    const cards = page.locator('article');
    expect((await cards.allInnerTexts()).join('\n')).toMatch(
      /^Anomaly.*week-50.*"kg".*autocoder accept.*Drift.*week-42.*"price".*autocoder map.*Failed.*week-31.*empty/s,
    );
    const first = await cards.first().boundingBox();
    expect(first.y + first.height).toBeLessThan(options.viewport.height);

    const weight = page.locator('figure', { hasText: 'weight' });
    const [failure, drift, anomaly] = await Promise.all(
      ['failed', 'drifted', 'anomaly'].map((flag) => weight.locator(`.mark.${flag}`).boundingBox()),
    );
    expect(failure.x < drift.x && drift.x < anomaly.x).toBe(true);
    expect(anomaly.y).toBeLessThan((await weight.locator('circle').first().boundingBox()).y - 100);
    await expectReadable(page, screen);
  }
});

test.each(Object.keys(SCREENS))(
  'long names, markup and extreme numbers stay in their place on a %s',
  async (screen) => {
    const long = `inbox/<img src=x onerror=alert(1)>${'w'.repeat(200)}.csv`;
    const odd = [
      result(0, { file: long, outputs: { revenue: -123_456_789_012.5, orders: 1e300, rows: long } }),
      result(1, { anomalies: [{ kind: 'newValue', column: long, message: `"${long}" is new.` }] }),
      failed(2, 'KeyError at line 9 of solution.py', `KeyError: ${long}\n${long}`),
      failed(3, 'KeyError at line 9 of solution.py', `KeyError: ${long}`),
    ];
    const many = Array.from({ length: 300 }, (_, n) => result(4 + n));
    const reports = {
      bars: reportOf(odd),
      histogram: reportOf([...odd, ...many]),
      timeline: reportOf([...odd, ...many], { schedule: { id: 'daily' } }),
    };
    for (const [kind, text] of Object.entries(reports)) {
      const page = await open(files.file('report.html', text), { ...SCREENS[screen], colorScheme: 'dark' });
      expect(await page.locator('img').count()).toBe(0);
      await expectReadable(page, `${screen}-${kind}`);
    }
  },
);
