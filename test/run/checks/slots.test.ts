import fs from "node:fs";
import { expect, test } from "vitest";
import { Sandbox, type Setup, stories } from "../../support/sandbox.ts";

const PARALLEL = ["run", "--parallel", "2"];
const shopWith = ({ config, ...setup }: Setup) =>
  new Sandbox({
    stories: stories(1),
    config: { attempts: 1, gateRetries: 0, verify: { judge: false }, ...config },
    ...setup,
  });

test("no setup, gate or reviewer runs in the checkout, and the suite runs once for each step", async () => {
  const shop = shopWith({
    config: { setup: "pwd >> ~/setups", gates: { test: "pwd >> ~/gates" }, verify: { cleanCheckout: false } },
    script: { implement: [{ write: { "package.json": "{}" } }] },
  });
  await shop.arc(0, ...PARALLEL);
  expect(shop.read("../setups") + shop.read("../gates") + shop.calls("review")[0].cwd).not.toContain(shop.root);
  expect(shop.read("../gates").trim().split("\n")).toHaveLength(2);
});

test.each(["stop", "fix", "defer", "known"])(
  "a gate that needs an ignored file stops --baseline %s unpaid",
  async (choice) => {
    const shop = shopWith({ files: { ".gitignore": "tools\n", "tools/check": "true\n", "gate.sh": "sh tools/check" } });
    const { stderr } = await shop.arc(2, ...PARALLEL, "--baseline", choice);
    expect([stderr, shop.calls()]).toEqual([expect.stringMatching(/lacks tools\/.*`setup`.*`copy`/s), []]);
  },
);

test("a gate that is red anyway is a red baseline, and what it writes in the checkout is taken back", async () => {
  const shop = shopWith({ files: { "gate.sh": "echo tidied > src/start.txt; touch report; false" } });
  expect((await shop.arc(2, ...PARALLEL)).stderr).toContain("The gates fail before any work");
  expect(shop.git("status", "--porcelain")).toBe("");
});

test("a test that fails only in a slot is not recorded as a known failure", async () => {
  const gate = "echo 1..2; echo not ok 1 - old; test -f db.local || printf 'not '; echo ok 2 - db; false";
  const shop = shopWith({ files: { ".gitignore": "*.local\n", "db.local": "", "gate.sh": gate } });
  expect((await shop.arc(2, ...PARALLEL, "--baseline", "known")).stderr).toContain("lacks db.local");
  expect(shop.has(".arc/known-failures.json")).toBe(false);
});

test.each(["pre-commit", "commit-msg"])(
  "a %s hook that needs the branch stops the run unpaid, until it reads ARC_BRANCH",
  async (hook) => {
    const shop = shopWith({});
    const needing = (branch: string) => `#!/bin/sh\ngit diff --cached --quiet || echo ${branch} | grep ^feature/\n`;
    shop.write(`.git/hooks/${hook}`, needing("$(git branch --show-current)"), 0o755);
    shop.write(".git/hooks/post-commit", "#!/bin/sh\ngit log -1 --format=%s >> ~/commits\n", 0o755);
    expect([(await shop.arc(2, ...PARALLEL)).stderr, shop.calls()]).toEqual([
      expect.stringContaining("$ARC_BRANCH"),
      [],
    ]);
    shop.write(`.git/hooks/${hook}`, needing("$ARC_BRANCH$(git branch --show-current)"));
    await shop.arc(0, ...PARALLEL, "--no-review");
    expect([shop.landed(), shop.read("../commits").trim().split("\n").length, shop.setAside()]).toEqual([
      ["S-1"],
      2,
      "",
    ]);
  },
);

test.each([
  ["a copied link", { copy: ["node_modules"] }, true],
  ["a shared node_modules", { setup: 'ln -s "$ARC_CHECKOUT/node_modules" .' }, false],
  ["NODE_PATH", {}, false],
])("a package that is found through %s is the slot's own", async (how, config, isAbsolute) => {
  const shop = shopWith({
    config,
    files: { "packages/@shop/sum/index.js": "", "gate.sh": "node -e \"require('@shop/sum')\"" },
    script: { implement: [{ write: { "packages/@shop/sum/index.js": "throw new Error('broken')" } }] },
  });
  const link = shop.path("node_modules/@shop/sum");
  fs.mkdirSync(shop.path("node_modules/@shop"), { recursive: true });
  fs.symlinkSync(isAbsolute ? shop.path("packages/@shop/sum") : "../../packages/@shop/sum", link);
  if (how === "NODE_PATH") shop.env.NODE_PATH = shop.path("packages");
  await shop.arc(1, ...PARALLEL);
  expect(shop.events("attempt_failed")[0].detail).toContain("Error: broken");
  expect(fs.realpathSync(link)).toBe(shop.path("packages/@shop/sum"));
});

test("a copied launcher starts the copy, in a slot and in the clean checkout, and the user's stays", async () => {
  const shop = shopWith({ config: { copy: [".venv"], gates: { test: ".venv/bin/where >> ~/places" } } });
  const launcher = `#!/bin/sh\necho "${shop.root}/.venv/bin"\n`;
  shop.write(".venv/bin/where", launcher, 0o755);
  await shop.arc(0, ...PARALLEL, "--no-review");
  const places = new Set(shop.read("../places").match(/[^/]+(?=\/\.venv)/g));
  expect([[...places], shop.read(".venv/bin/where")]).toEqual([["1", "clean-0"], launcher]);
});
