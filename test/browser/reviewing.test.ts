import { expect, test } from "vitest";
import { Sandbox, story } from "../support/sandbox.ts";
import { cases, code, testedShop, verdicts } from "../support/tested-shop.ts";
import { open } from "./browser.ts";

const NEW_FEE = cases({ "adds the fee": "assert.equal(shop.price(10), 13);" });
const finding = {
  title: "The fee is a bare number",
  severity: "high",
  file: "src/price.mjs",
  line: 1,
  detail: "Name it",
};
let built: Promise<string> | undefined;

/** The page of a real run with a flag, a refused shortcut, an open finding, a failure and a question. */
async function build() {
  const criteria = [{ text: "The fee is 3", verify: "node --test test/price.test.mjs", covers: ["FR-1"] }, "It adds"];
  const box = new Sandbox(
    testedShop(
      {
        stories: [
          story("S-1", { title: `Raise the fee ${"at-some-length-".repeat(6)}`, acceptanceCriteria: criteria }),
        ],
        config: { attempts: 2, review: { rounds: 0 } },
        script: { judge: verdicts({ 1: true, 2: true, 3: null }), review: [{ reply: { findings: [finding] } }] },
      },
      { when: { nth: 1 }, write: { "test/price.test.mjs": NEW_FEE.replace("test(", "test.skip(") } },
      {
        when: { nth: 2 },
        write: { "src/price.mjs": code(3), "test/price.test.mjs": NEW_FEE, "long.txt": "line\n".repeat(200) },
      },
      { when: { story: "ADD-001" }, write: { "src/price.mjs": code(4) } },
      {
        when: { story: "ADD-002" },
        reply: { status: "blocked", question: { text: "Up or down?", options: ["Up", "Down"] } },
      },
    ),
  );
  await box.arc(1, "run");
  for (const title of ["Add tax", "Round it"])
    await box.arc(0, "add", title, "--after", "S-1", "--criterion", "It works");
  await box.arc(1, "run");
  return (await box.arc(0, "report", "-o", "-")).stdout;
}

async function openRun(options = {}) {
  built ??= build();
  return open(await built, options);
}

const unfold = (page) => page.$$eval("details", (all) => all.map((each) => each.toggleAttribute("open", true)));

test("the first screen has the verdict, the time, and all that needs a person", async () => {
  const { page, noise } = await openRun();
  expect([await page.locator("#outcome h2").textContent(), noise]).toEqual(["Not ready", []]);
  expect(await page.locator("#needs .badge").allTextContents()).toEqual([
    "Failed",
    "Question",
    "Open finding",
    "Unconfirmed flag",
  ]);
  expect(await page.locator("#caught").textContent()).toContain("test.skip");
  for (const selector of ["time", "#needs", "#caught"]) {
    const { y, height } = await page.locator(selector).boundingBox();
    expect(y + height, selector).toBeLessThan(900);
  }
});

test("without scripts, a flag has both expectations, and a criterion leads to its test or its cited line", async () => {
  const { page } = await openRun({ javaScriptEnabled: false });
  expect(await page.locator(".flag .code b").allTextContents()).toEqual(["12", "13"]);
  expect(await page.locator(".criteria mark").textContent()).toBe(code(3).trim());
  await page.locator("summary", { hasText: "test/price.test.mjs" }).first().click();
  await page.locator(".tests a").click();
  await expect.poll(() => page.locator(":target").isVisible()).toBe(true);
  expect(await page.locator(":target").textContent()).toContain('test("adds the fee"');
});

test("every link has one target, and no id stands without a link outside its own entry", async () => {
  const { page } = await openRun();
  const targets = await page.$$eval("a", (all) =>
    all.map((each) => document.querySelectorAll(`[id="${each.getAttribute("href").slice(1)}"]`).length),
  );
  expect([targets.length > 25, new Set(targets)]).toEqual([true, new Set([1])]);
  const unlinked = await page.$$eval("body *:not(a, a *, kbd, code, .code *, summary *, #coverage strong)", (all) =>
    all.flatMap(({ childNodes }) =>
      [...childNodes].flatMap((node) =>
        node.nodeValue?.match(/.*\b(S|ADD|FR)-\d+\b(?!\.txt).*/) ? node.nodeValue : [],
      ),
    ),
  );
  // Users' and agents' own sentences stay as they were written.
  expect(unlinked.filter((text) => !/(All about|Did|Chose for|Because of) /.test(text))).toEqual([]);
});

test("on a phone nothing scrolls sideways, no column is cramped, and the cost keeps clear of the title", async () => {
  const { page } = await openRun({ viewport: { width: 390, height: 800 } });
  await unfold(page);
  const boxes = (selector: string) =>
    page.$$eval(selector, (all) => all.map((each) => each.getBoundingClientRect().toJSON()));
  const overflowing = await page.$$eval(
    "html, .card:not(.graph), .code, pre",
    (all) => all.filter((each) => each.scrollWidth > each.clientWidth).length,
  );
  expect(overflowing).toBe(0);
  const columns = await boxes(".entry > div, .code, pre, #needs li:has(p)");
  expect(Math.min(...columns.map(({ width }) => width))).toBeGreaterThan(300);
  const [title, cost] = await boxes(".story > summary > span");
  expect(cost.top).toBeGreaterThanOrEqual(title.bottom);
});

test.each(["light", "dark"])(
  "in %s, all text and every bar stand out from what is behind them",
  async (colorScheme) => {
    const { page } = await openRun({ colorScheme });
    const pairs = await page.$$eval("body *", (all) =>
      all.flatMap((each) => {
        const behind = (at: Element) => {
          const colour = getComputedStyle(at).backgroundColor;
          return colour === "rgba(0, 0, 0, 0)" ? behind(at.parentElement) : colour;
        };
        const inks = [
          each.matches('text, path[fill^="var"]') && getComputedStyle(each).fill,
          each instanceof HTMLElement && each.textContent.trim() && getComputedStyle(each).color,
          each.matches("[data-n]") && getComputedStyle(each, "::before").color,
        ];
        return inks.flatMap((ink) => (ink ? `${ink} on ${behind(each)}` : []));
      }),
    );
    expect(new Set(pairs).size).toBeGreaterThan(15);
    for (const pair of new Set(pairs)) {
      const [ink, ground] = pair.split(" on ").map(luminance);
      const [darker, lighter] = colorScheme === "light" ? [ink, ground] : [ground, ink];
      expect((lighter + 0.05) / (darker + 0.05), pair).toBeGreaterThan(4.5);
    }
  },
);

test("the keyboard starts at what needs a person, reaches every link and fold in order, and is always seen", async () => {
  const { page } = await openRun();
  await unfold(page);
  const stops = await page.locator('a:not([tabindex="-1"]), summary, [tabindex="0"]').all();
  expect(await stops[0].textContent()).toBe("ADD-001 Add tax");
  for (const stop of stops) {
    await page.keyboard.press("Tab");
    const outline = await stop.evaluate((each) => each === document.activeElement && getComputedStyle(each).outline);
    expect(outline).toMatch(/solid 2px/);
  }
});

test("print has what is folded, in light colours, and no chart is cut off", async () => {
  const { page } = await openRun({ colorScheme: "dark", viewport: { width: 700, height: 900 } });
  const hidden = () => page.$$eval("details *", (all) => all.filter((each) => !each.checkVisibility()).length);
  expect(await hidden()).toBeGreaterThan(200);
  await page.emulateMedia({ media: "print" });
  expect(await hidden()).toBe(0);
  expect(luminance(await page.$eval("h1", (each) => getComputedStyle(each).color))).toBeLessThan(0.1);
  expect(await page.$$eval(".wide, .graph", (all) => all.map((each) => each.scrollWidth - each.clientWidth))).toEqual([
    0, 0, 0,
  ]);
});

/** Relative luminance, as WCAG defines it, of a colour such as `rgb(1, 2, 3)`. */
function luminance(colour: string) {
  const [r, g, b] = colour.match(/\d+/g).map((part) => ((Number(part) / 255 + 0.055) / 1.055) ** 2.4);
  return 0.2126 * r + 0.7152 * g + 0.0722 * b;
}
