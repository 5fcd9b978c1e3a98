import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { findExecutable } from "../../src/os/executable.ts";
import { renderPage } from "../../src/views/report/page.ts";
import { hostileReport, largeReport } from "../views/report/sample.ts";

let browser: Browser;

beforeAll(async () => {
  const executablePath = findExecutable(process.env.CHROMIUM ?? "chromium");
  if (!executablePath) throw new Error("This test needs chromium on PATH, or its path in CHROMIUM.");
  browser = await chromium.launch({ executablePath });
});
afterAll(() => browser?.close());

async function open(report, options = {}) {
  const page = await browser.newPage({ offline: true, viewport: { width: 1200, height: 900 }, ...options });
  onTestFinished(() => page.close());
  const noise: string[] = [];
  page.on("request", (request) => noise.push(request.url()));
  page.on("console", (message) => noise.push(message.text()));
  await page.setContent(renderPage(report));
  return { page, noise };
}

/** Relative luminance, as WCAG defines it, of a colour such as `rgb(1, 2, 3)`. */
function luminance(colour: string) {
  const [r, g, b] = colour.match(/\d+/g).map((part) => ((Number(part) / 255 + 0.055) / 1.055) ** 2.4);
  return 0.2126 * r + 0.7152 * g + 0.0722 * b;
}

test.each(["light", "dark"])(
  "in %s, all text and every bar stand out from the card behind them",
  async (colorScheme) => {
    const { page, noise } = await open(largeReport(10), { colorScheme });
    const colours = (selector: string, property: string) =>
      page.$$eval(selector, (all, name) => all.map((each) => getComputedStyle(each)[name]), property);
    const [card] = (await colours(".card", "backgroundColor")).map(luminance);
    const bars = await colours('#timeline path[fill^="var"]', "fill");
    const inks = [...bars, ...(await colours("svg text", "fill")), ...(await colours("h2, p, td, b", "color"))];
    expect([card > 0.5, bars.length, new Set(bars).size, noise]).toEqual([colorScheme === "light", 12, 2, []]);
    for (const ink of new Set(inks)) {
      const [darker, lighter] = [card, luminance(ink)].sort((a, b) => a - b);
      expect((lighter + 0.05) / (darker + 0.05), ink).toBeGreaterThan(4.5);
    }
    expect(await page.locator("#context svg").textContent()).toContain("rotation at 80%");
  },
);

test("markup in a title is shown as text, and loads nothing", async () => {
  const text = '</title></svg><img src=x onerror="alert(1)">';
  const { page, noise } = await open(hostileReport(text));
  expect(await page.locator("h1").textContent()).toBe(text);
  expect([await page.locator("img, script, [onerror]").count(), noise]).toEqual([0, []]);
});

test.each([1200, 390])("200 stories fit a window %i wide, and no labels or boxes overlap", async (width) => {
  const { page } = await open(largeReport(200), { viewport: { width, height: 900 } });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
  for (const selector of ["#graph rect", "#timeline text", "#cost text"]) {
    const boxes = await page.$$eval(selector, (all) => all.map((each) => each.getBoundingClientRect().toJSON()));
    const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    expect(boxes.length).toBeGreaterThan(30);
    expect(
      boxes.filter((a) => boxes.some((b) => overlap(a, b))),
      selector,
    ).toEqual([]);
  }
});

test("without scripts, the graph zooms and a box leads to its story's proofs", async () => {
  const { page } = await open(largeReport(200), { javaScriptEnabled: false });
  const box = page.locator("#graph a").nth(149);
  await page.getByText("Show at full size").click();
  expect((await box.boundingBox()).height).toBeGreaterThanOrEqual(24);
  expect(await page.locator("#story-149 table").isVisible()).toBe(false);
  await box.click();
  await expect.poll(() => page.locator("#story-149 table").isVisible()).toBe(true);
});
