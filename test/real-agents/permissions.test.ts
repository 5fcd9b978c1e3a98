import { execFileSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { CLIS } from "./clis.ts";
import { connect } from "./connect.ts";

const named = (name: string) => CLIS.find((cli) => cli.name === name);

test("copilot runs commands that name a URL, unless the user denies it", async () => {
  const cli = named("copilot");
  const { box, server, call } = await connect(cli, { args: ["--deny-url=https://localhost"] });
  // A stand-in, so that nothing is fetched.
  box.write("../bin/curl", '#!/bin/sh\necho "$1" >> src/asked.txt\n', 0o755);
  const urls = [`${server.url}/health`, `http://localhost:${new URL(server.url).port}/health`];
  const steps = [...urls, "https://localhost/private"].map((url) => ({ tool: cli.shell(`curl ${url}`) }));
  server.play(...steps, { text: "Asked." });
  const result = await call();

  expect(result, result.log).toMatchObject({ message: "Asked.", denied: ["bash curl https://localhost/private"] });
  expect(box.read("src/asked.txt").trim().split("\n")).toEqual(urls);
});

test("codex installs a package, in a resumed call too, and the rest of the home stays closed", async () => {
  const cli = named("codex");
  const { box, server, call } = await connect(cli);
  box.write("package.json", "{}");
  for (const name of ["first", "second"]) {
    box.write("../package/package.json", JSON.stringify({ name, version: "1.0.0" }));
    execFileSync("tar", ["czf", `${name}.tgz`, "package"], { cwd: box.home, env: box.env });
  }
  const install = (name: string) => ({
    tool: cli.shell(`npm install --offline --no-audit --no-update-notifier ../${name}.tgz > npm.log 2>&1`, 120_000),
  });
  server.play(install("first"), { tool: cli.shell("touch ~/outside") }, { text: "Installed." });
  const { sessionId } = await call();
  expect(box.has("node_modules/first/package.json"), box.read("npm.log")).toBe(true);
  expect(box.has("../outside")).toBe(false);

  server.play(install("second"), { text: "Installed." });
  await call({ session: { id: sessionId, resumed: true } });
  expect(box.has("node_modules/second/package.json"), box.read("npm.log")).toBe(true);
});

describe("opencode", () => {
  const cli = named("opencode");

  test.each(["implement", "review"])("reads .env.test but no secrets, and goes on, to %s", async (role) => {
    const { box, server, call } = await connect(cli);
    const secrets = [".env", ".env.local", ".env.test.local", "api/.env.production"];
    box.write(".gitignore", secrets.join("\n"));
    for (const file of secrets) box.write(file, "KEY=secret-marker\n");
    box.write(".env.test", "KEY=shared-marker\n");
    box.commit("Add settings");
    server.play(...[".env.test", ...secrets].map((file) => ({ tool: cli.read(box.path(file)) })), { text: "Read." });
    const result = await call({ role });

    expect(result, result.log).toMatchObject({ message: "Read.", fault: undefined });
    expect(server.requests.at(-1).body.match(/(shared|secret)-marker/g)).toEqual(["shared-marker"]);
    expect(result.denied).toHaveLength(secrets.length);
  });

  test("goes on after what the user's own rules would ask about", async () => {
    const files = { "opencode.json": { permission: { bash: { "rm *": "ask" } } } };
    const { box, server, call } = await connect(cli, { files });
    server.play({ tool: cli.shell("rm src/start.txt") }, { text: "Left it." });
    const result = await call();

    expect(result, result.log).toMatchObject({ message: "Left it.", denied: [expect.stringContaining("rm src")] });
    expect(box.has("src/start.txt")).toBe(true);
  });
});
