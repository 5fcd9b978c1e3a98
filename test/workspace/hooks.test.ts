import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { expect, test } from "vitest";
import { Sandbox, stories } from "../support/sandbox.ts";

function withHook(name: string, script: string, setup = {}) {
  const shop = new Sandbox({ stories: stories(1), config: { attempts: 1 }, ...setup });
  shop.write(`.git/hooks/${name}`, `#!/bin/sh\ntest -f src/S-1.txt || exit 0\n${script}\n`, 0o755);
  return shop;
}

test("a pre-commit refusal fails the attempt, and its output goes to the retry", async () => {
  const shop = withHook("pre-commit", "test -f src/header.txt || { echo Add the header; exit 1; }", {
    config: {},
    script: { implement: [{ when: { attempt: 2 }, write: { "src/header.txt": "x" } }] },
  });
  await shop.arc(0, "run", "--no-review");
  expect(shop.calls()[1].prompt).toContain("Add the header");
  expect(shop.landed()).toEqual(["S-1"]);
});

test.each([
  ["stages its change", "echo tidy > src/S-1.txt; git add src"],
  ["refuses once, having made its change", "grep -q tidy src/S-1.txt || { echo tidy > src/S-1.txt; exit 1; }"],
])("a formatter that %s has its tree checked, and the working tree ends clean", async (_, script) => {
  const shop = withHook("pre-commit", script);
  await shop.arc(0, "run", "--no-review");
  expect([shop.landed(), shop.git("show", "HEAD:src/S-1.txt"), shop.git("status", "--porcelain")]).toEqual([
    ["S-1"],
    "tidy",
    "",
  ]);
  expect(shop.calls("judge")).toHaveLength(1);

  const breaking = withHook("pre-commit", script.replaceAll("tidy", "BUG"));
  expect((await breaking.arc(1, "run")).stdout).toContain("A commit hook changed the files");
  expect([breaking.landed(), breaking.git("status", "--porcelain")]).toEqual([[], ""]);
});

test("a hook that reformats ARC's own files is followed, and leaves no empty commits", async () => {
  const shop = new Sandbox();
  shop.write(
    ".git/hooks/pre-commit",
    "#!/bin/sh\nsed -i.bak 's/^  *//; s/^#  */#  /' .arc/aes.json .arc/FEATURE_CONTEXT.md; rm .arc/*.bak; git add .arc\n",
    0o755,
  );
  await shop.arc(0, "run");
  const tip = shop.git("rev-parse", "HEAD");
  await shop.arc(0, "run");
  expect([shop.landed(), shop.git("rev-parse", "HEAD"), shop.git("status", "--porcelain")]).toEqual([
    ["S-1", "S-2"],
    tip,
    "",
  ]);
});

test("a refused message exits 2, and the next run lands the verified work without an agent", async () => {
  const shop = withHook("commit-msg", "grep -q '^SHOP-7 ' $1 || { echo Name the ticket; exit 1; }");
  expect((await shop.arc(2, "run")).stderr).toContain("Name the ticket");
  shop.write(".arc/config.yaml", `${shop.read(".arc/config.yaml")}commit: { message: "SHOP-7 {{title}}" }\n`);
  await shop.arc(0, "run");
  expect([shop.git("log", "-1", "--format=%s"), shop.calls().length, shop.calls("judge").length]).toEqual([
    "SHOP-7 Build S-1",
    1,
    1,
  ]);
});

test("commits are signed with the user's SSH key, and a key that is gone loses no work", async () => {
  const shop = new Sandbox({
    stories: stories(1),
    config: { attempts: 1 },
    script: { implement: [{ after: "mv ../key ../key.away" }] },
  });
  execFileSync("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", shop.path("../key")]);
  for (const setting of [
    ["gpg.format", "ssh"],
    ["commit.gpgSign", "true"],
    ["user.signingKey", shop.path("../key")],
  ])
    shop.git("config", ...setting);
  expect((await shop.arc(2, "run")).stderr).toContain("signing key");
  expect(shop.events("attempt_failed")).toEqual([]);
  fs.renameSync(shop.path("../key.away"), shop.path("../key"));
  await shop.arc(0, "run");
  expect(shop.git("cat-file", "commit", "HEAD")).toContain("BEGIN SSH SIGNATURE");
  expect([shop.landed(), shop.calls().length]).toEqual([["S-1"], 1]);
});

test("hooks in an ignored folder, where husky keeps them, run in a slot too", async () => {
  const shop = new Sandbox({ stories: stories(1), config: { attempts: 1 } });
  shop.write(".husky/_/.gitignore", "*\n");
  shop.write(".husky/_/pre-commit", "#!/bin/sh\n! test -f src/S-1.txt\n", 0o755);
  shop.git("config", "core.hooksPath", ".husky/_");
  expect((await shop.arc(1, "run", "--parallel", "2")).stdout).toContain("pre-commit hook refused");
});

const hasConfigHooks = execFileSync("git", ["help", "--config"], { encoding: "utf8" }).includes("hook.<");

test.skipIf(!hasConfigHooks)("a hook that git's config sets counts as one", async () => {
  const implement = [
    { when: { attempt: 1 }, write: { "src/style.txt": "UGLY\n" } },
    { write: { "src/style.txt": "fine\n" } },
  ];
  const shop = new Sandbox({ stories: stories(1), script: { implement } });
  shop.git("config", "hook.style.event", "pre-commit");
  shop.git("config", "hook.style.command", "sh -c '! grep -r UGLY src'");
  await shop.arc(0, "run");
  expect(shop.events("attempt_failed")).toMatchObject([{ layer: "hook" }]);
});

test("a hook that runs out of time is not said to have refused", async () => {
  const shop = new Sandbox({ stories: stories(1), config: { attempts: 1, timeouts: { gate: "3s" } } });
  shop.write(".git/hooks/pre-commit", "#!/bin/sh\ntest ! -f src/S-1.txt || sleep 300\n", 0o755);
  const { output } = await shop.arc(1, "run");
  expect(output).toContain("pre-commit hook ran past timeouts.gate");
  expect(output).not.toContain("hook refused");
});
