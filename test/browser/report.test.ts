import { expect, test } from "vitest";
import { hostileReport, largeReport, pageOf } from "../views/report/sample.ts";
import { open } from "./browser.ts";

test("markup in a title is shown as text, and loads nothing", async () => {
  const text = '</title></svg><img src=x onerror="alert(1)">';
  const { page, noise } = await open(pageOf(hostileReport(text)));
  expect(await page.locator("h1").textContent()).toBe(text);
  expect([await page.locator("img, script, [onerror]").count(), noise]).toEqual([0, []]);
});

test.each([1200, 390])("200 stories fit a window %i wide, and no labels or boxes overlap", async (width) => {
  const { page } = await open(pageOf(largeReport(200)), { viewport: { width, height: 900 } });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
  for (const selector of ["#graph rect", "#timeline text", "#cost li > span"]) {
    const boxes = await page.$$eval(selector, (all) => all.map((each) => each.getBoundingClientRect().toJSON()));
    const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    expect(boxes.length).toBeGreaterThan(20);
    expect(
      boxes.filter((a) => boxes.some((b) => overlap(a, b))),
      selector,
    ).toEqual([]);
  }
});

test("without scripts, the graph zooms and a box leads to its story's proofs", async () => {
  const { page } = await open(pageOf(largeReport(200)), { javaScriptEnabled: false });
  const box = page.locator("#graph a").nth(149);
  await page.getByText("Show at full size").click();
  expect((await box.boundingBox()).height).toBeGreaterThanOrEqual(43);
  expect(await page.locator("#story-149 .criteria").isVisible()).toBe(false);
  await box.click();
  await expect.poll(() => page.locator("#story-149 .criteria").isVisible()).toBe(true);
});
