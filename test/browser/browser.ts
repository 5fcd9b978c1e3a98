import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import { findExecutable } from "../../src/os/executable.ts";

let browser: Browser;

beforeAll(async () => {
  const executablePath = findExecutable(process.env.CHROMIUM ?? "chromium");
  if (!executablePath) throw new Error("This test needs chromium on PATH, or its path in CHROMIUM.");
  browser = await chromium.launch({ executablePath });
});
afterAll(() => browser?.close());

/** `noise` is what the page asked the network for, or wrote to the console. */
export async function open(html: string, options = {}) {
  const page = await browser.newPage({ offline: true, viewport: { width: 1200, height: 900 }, ...options });
  onTestFinished(() => page.close());
  const noise: string[] = [];
  page.on("request", (request) => noise.push(request.url()));
  page.on("console", (message) => noise.push(message.text()));
  await page.setContent(html);
  return { page, noise };
}
