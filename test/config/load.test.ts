import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { loadConfig } from "../../src/config/load.ts";
import { writeAtomically } from "../../src/os/files.ts";
import { SAVED_FORMS } from "../backlog/support.ts";
import { projectWith } from "../support/project.ts";

function load(content?: string | Buffer, name = "config.yaml") {
  const root = fs.mkdtempSync(path.join(os.tmpdir(), "arc-test-"));
  onTestFinished(() => fs.rmSync(root, { recursive: true }));
  if (content !== undefined) writeAtomically(path.join(root, ".arc", name), content);
  return loadConfig(root);
}

test.each([undefined, "", "# nothing yet\n", "review:\n  # rounds: 1\ngates:\n"])(
  "%j gives the defaults",
  (content) => {
    const config = load(content);
    expect(config).toMatchObject({ attempts: 3, review: { rounds: 2 }, timeouts: { agent: 45 * 60_000 } });
    expect(config.gates).toBeUndefined();
  },
);

test.each(Object.entries(SAVED_FORMS))("a config in %s is read", (_name, save) => {
  expect(load(save("gates:\n  test: echo café\nverify: { redProof: off }\n"))).toMatchObject({
    gates: { test: "echo café" },
    verify: { redProof: "off" },
  });
});

test("an unknown key is underlined, with a suggestion", () => {
  expect(() => load("agent: claude\natempts: 2\n")).toThrow(
    [
      '.arc/config.yaml:2:1: Unknown key "atempts".',
      "  2 | atempts: 2",
      "    | ^^^^^^^",
      'Did you mean "attempts"?',
    ].join("\n"),
  );
});

test.each([
  ["agents:\n  mine:\n    comand: [x]\n", /:3:5: Unknown key "agents.mine.comand"[\s\S]*Did you mean "command"/],
  ["review:\nrounds: 1\n", /:2:1:[\s\S]*Did you mean "review.rounds"/],
  ["verify: { colour: red }\n", /The keys here are judge, redProof/],
  ["hooks:\n  story_pased: ./notify.sh\n", /:2:3:[\s\S]*Did you mean "story_passed"/],
  ["attempts: 0\n", /:1:11:[\s\S]*must be at least 1/],
  ["timeouts: { gate: 90 }\n", /:1:19:[\s\S]*must be a duration with its unit/],
  ["baseline: ignore\n", /must be one of stop, fix, defer/],
  ["agents: { mine: { command: node agent.mjs } }\n", /must be a list/],
  ["gates:\n  test:\n", /"gates.test" has no value/],
  ["attempts: many\nsetup: [x]\n", /:1:11:[\s\S]*:2:8:/],
  ["attempts: 1\nattempts: 2\n", /:2:1: This is not valid YAML[\s\S]*Keep one/],
  ["paths:\n  never:\n    - *.env\n", /:3:7:[\s\S]*Put quotes around it/],
  ["attempts: 1\n---\nattempts: 2\n", /:3:1: A second YAML document/],
  ["- agent\n", /The configuration cannot have this value/],
])("%j is refused with its place and a remedy", (content, message) => {
  expect(() => load(content)).toThrow(message);
});

test("a config.yml is not passed over in silence", () => {
  expect(() => load("attempts: 1\n", "config.yml")).toThrow("Rename it to .arc/config.yaml");
});

test("a gate is a command or an object, and a fault in either is named", () => {
  const configOf = (gates: string) => loadConfig(projectWith({ ".arc/config.yaml": `gates: ${gates}\n` }));
  expect(configOf('{ lint: make lint, test: { run: make test, results: "out/*.xml" } }')).toMatchObject({
    gates: { lint: "make lint", test: "make test" },
    gateOptions: { test: { results: "out/*.xml" } },
  });
  expect(() => configOf("{ test: { run: make, result: a.xml } }")).toThrow(
    /"gates\.test\.result".*Did you mean "results"/s,
  );
  expect(() => configOf("{ test: { results: a.xml } }")).toThrow('"gates.test.run" has no value');
  expect(() => configOf("{ test: { run: make, only: make one } }")).toThrow("a command with {{files}} in it");
  expect(() => configOf("{ test: 3 }")).toThrow("It must be text");
});
