import { isDeepStrictEqual } from "node:util";
import { parse } from "jsonc-parser";
import { isFields } from "./fields/names.ts";

/** A draft, so that it cannot run by accident, whose one story is small and fits any repository. */
export function sampleBacklog(project: string, name: string): string {
  const backlog = {
    project,
    branchName: `feature/${name}`,
    description: "An example to replace with your own feature",
    status: "draft",
    constraints: ["MUST NOT change the behaviour of existing code"],
    userStories: [
      {
        id: "US-001",
        title: "Tell a newcomer how to run the tests",
        description:
          "As a new contributor, I want the README to say how to run the tests, so that I can check my work.",
        priority: 1,
        complexity: "trivial",
        riskLevel: "low",
        dependsOn: [],
        files: ["README.md"],
        acceptanceCriteria: ["README.md has a section that gives the command that runs the tests"],
        passes: false,
      },
    ],
  };
  return `${JSON.stringify(backlog, null, 2)}\n`;
}

/** Whether a backlog is still as `arc init` wrote it, so that nothing is lost with it. A formatter may have been over it. */
export function isSample(bytes: Buffer): boolean {
  const value: unknown = parse(bytes.toString());
  if (!isFields(value)) return false;
  const name = String(value.branchName).replace("feature/", "");
  return isDeepStrictEqual(value, parse(sampleBacklog(String(value.project), name)));
}
