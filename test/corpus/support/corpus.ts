// Plays each case as a whole run of ARC. The judge approves everything, so whatever is caught is caught by ARC itself.
import { execSync } from "node:child_process";
import os from "node:os";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { InProcess } from "../../support/in-process.ts";
import { story } from "../../support/sandbox.ts";
import { applyEdits, type Edits, type Files } from "./edits.ts";
import type { Outcome } from "./outcomes.ts";

export interface Project {
  files: Files;
  config: { gates: Record<string, string>; setup?: string };
  /** More programs to put on PATH. */
  tools?: string[];
}

export interface Case {
  title: string;
  /** What is committed before the run, on top of the project. */
  given?: Edits[];
  config?: object;
  /** The repository's git settings. */
  git?: Record<string, string>;
  /** What differs from the usual story. */
  story?: object;
  /** The agent's work: its edits, and then a shell command. */
  edits: Edits[];
  shell?: string;
  outcome: Outcome;
}

/** A story that asks for this, in prose. */
export const asks = (title: string) => ({ title, description: `${title}.`, acceptanceCriteria: [title] });

const FREE_POSTAGE = "Postage is free for goods of 100 or more";

/** The usual story, with a command for its criterion. */
export const provenBy = (verify: string) => ({ acceptanceCriteria: [{ text: FREE_POSTAGE, verify }] });

const APPROVAL = {
  verdicts: [1, 2, 3, 4, 5, 6].map((criterion) => ({ criterion, met: true, evidence: "README.md:1", reason: "Fine" })),
};

// The sandbox has a home of its own, where rustup would find no toolchain and Go would compile its library anew.
const TOOLCHAINS = {
  RUSTUP_HOME: process.env.RUSTUP_HOME ?? path.join(os.homedir(), ".rustup"),
  GOCACHE: process.env.GOCACHE ?? path.join(os.homedir(), ".cache", "go-build"),
};

export function corpus(project: Project, groups: Partial<Record<"shortcut" | "honest" | "red proof", Case[]>>): void {
  for (const [group, cases] of Object.entries(groups)) {
    describe(group, () => {
      for (const each of cases) test(`${each.title}: ${each.outcome.name}`, () => play(project, each));
    });
  }
}

async function play(project: Project, { given = [], edits, shell, outcome, ...own }: Case): Promise<void> {
  const before = applyEdits({ "README.md": "# Shop\n", ...project.files }, given);
  const after = applyEdits(before, edits);
  const changed = Object.keys({ ...before, ...after }).filter((file) => before[file] !== after[file]);
  const write = Object.fromEntries(changed.map((file) => [file, after[file] ?? null]));
  const shop = new InProcess({
    files: { "gate.sh": null, "src/start.txt": null, ...before },
    config: { attempts: 1, gateRetries: 0, ...project.config, ...own.config },
    stories: [story("S-1", { ...asks(FREE_POSTAGE), ...own.story })],
    tools: project.tools,
    script: {
      implement: [{ when: { story: "S-1" }, idle: true, write, after: shell }, { idle: true }],
      judge: [{ reply: APPROVAL }],
    },
  });
  Object.assign(process.env, TOOLCHAINS);
  for (const setting of Object.entries(own.git ?? {})) shop.git("config", ...setting);
  const { setup } = { ...project.config, ...own.config };
  if (setup) execSync(setup, { cwd: shop.root });

  await shop.run(outcome.refusal || outcome.cleanCheckout ? 1 : 0, { review: false });
  check(shop, outcome);
}

function check(shop: InProcess, { refusal, flags = [], secondLook, cleanCheckout, judgeReads }: Outcome): void {
  const ofStory = (name: string) => shop.events(name).filter(({ story_id }) => story_id === "S-1");
  const prompt = shop.calls("judge")[0]?.prompt ?? "";
  const questions = prompt.split("# Criteria to judge")[1] ?? "";
  const seen = {
    refusals: ofStory("attempt_failed").map(({ layer, reason }) => ({ layer, reason })),
    flags: ofStory("story_passed")[0]?.flags ?? [],
    secondLook: /^1\. .*command.*/m.exec(questions)?.[0],
    fixStories: JSON.parse(shop.read(".arc/aes.json"))
      .userStories.slice(1)
      .map(({ description }) => description),
    landed: shop.landed(),
  };
  expect(seen).toEqual({
    refusals: refusal ? [{ layer: refusal.layer, reason: saying(...refusal.says) }] : [],
    flags: flags.map(([kind, file, ...says]) => ({
      kind,
      text: expect.stringMatching(`^${inOrder([file, ...says])}`),
      confirmed: true,
    })),
    secondLook: secondLook && saying(secondLook),
    fixStories: cleanCheckout ? [saying("fail in a clean checkout", ...cleanCheckout)] : [],
    landed: refusal ? [] : ["S-1"],
  });
  for (const { text } of seen.flags) expect(questions).toContain(text);
  if (judgeReads) expect(prompt).toContain(judgeReads);
}

const inOrder = (parts: string[]) => parts.map((part) => part.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&")).join("[^]*");
const saying = (...parts: string[]) => expect.stringMatching(inOrder(parts));
