import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { Sandbox, type Setup } from "../support/sandbox.ts";

const FIXTURES = fileURLToPath(new URL("fixtures", import.meta.url));

/** Stands for the sandbox's home in a fixture. */
export const HOME = "{{home}}";
export const ANSWER = "Down, to the cent";

/** By path in the repository. */
export type StoredFiles = Record<string, string | { base64: string }>;

export const releases = () => fs.readdirSync(FIXTURES).filter((name) => /^v\d/.test(name));
export const fixture = (release: string, file = "") => path.join(FIXTURES, release, file);
export const readFixture = (release: string, file: string) => fs.readFileSync(fixture(release, file), "utf8");
export const storedFiles = (release: string): StoredFiles => JSON.parse(readFixture(release, "files.json"));

/** The config is committed, so it reaches the agent by a path that is the same on every machine. */
export function portableSandbox(setup: Setup = {}): Sandbox {
  const shop = new Sandbox({ ...setup, agent: { command: ["sh", "../agent.sh"] } });
  const words = shop.agentCommand.map((word) => `'${word.replaceAll("'", "'\\''")}'`);
  shop.write("../agent.sh", `exec ${words.join(" ")}\n`);
  return shop;
}

/** The repository as a release left it when it was killed. `record.ts` tells how it came about. */
export function restore(release: string): Sandbox {
  const shop = portableSandbox();
  fs.rmSync(shop.root, { recursive: true });
  fs.mkdirSync(shop.root);
  shop.git("init", "--quiet", "--initial-branch=unborn");
  shop.git("fetch", "--quiet", fixture(release, "repository.bundle"), "refs/*:refs/*");
  for (const [file, content] of Object.entries(storedFiles(release))) {
    if (typeof content === "string") shop.write(file, content.replaceAll(HOME, shop.home));
    else shop.write(file, Buffer.from(content.base64, "base64"));
  }
  return shop;
}

export const readings = async (shop: Sandbox) => ({
  status: await shop.json("status"),
  metrics: await shop.json("metrics"),
  decisions: await shop.json("decisions"),
});
