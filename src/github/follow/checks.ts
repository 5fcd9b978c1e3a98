import * as z from "zod";
import type { Templates } from "../../context/templates.ts";
import type { Fix } from "../../feature/fix-stories.ts";
import type { Overview } from "../../feature/overview.ts";
import { oneLine } from "../../text/format.ts";
import { ignoreAdvice } from "../../verify/checks/protected-files.ts";
import { addressOf, type Connection } from "../connect.ts";
import { PAGE, pageOf } from "../gh.ts";
import type { PullRequest } from "../pull-request.ts";
import { fenced } from "./comments.ts";
import { type JobLogs, onlyProtectedFilesIn } from "./job-logs.ts";
import type { Answer, Findings, Request } from "./request.ts";
import type { FollowSite } from "./site.ts";

const runSchema = z.object({
  databaseId: z.number(),
  name: z.string(),
  conclusion: z.string().nullable(),
  detailsUrl: z.string().nullable(),
  checkSuite: z.object({ workflowRun: z.object({ workflow: z.object({ name: z.string() }) }).nullable() }),
});
const statusSchema = z.object({ context: z.string(), state: z.string(), targetUrl: z.string().nullable() });

const CHECKS = `query($owner: String!, $name: String!, $commit: String!, $after: String) { repository(owner: $owner, name: $name) {
  object(expression: $commit) { ... on Commit { statusCheckRollup { contexts(first: 100, after: $after) { ${PAGE} nodes {
    ... on CheckRun { databaseId name conclusion detailsUrl checkSuite { workflowRun { workflow { name } } } }
    ... on StatusContext { context state targetUrl } } } } } } } }`;

const FAILED = ["FAILURE", "TIMED_OUT", "ERROR"];
const PENDING = [null, "PENDING", "EXPECTED"];
const CRITERION = "The cause of the failure in the description is mended";

interface Check {
  name: string;
  state: "failed" | "pending" | "other";
  url: string | null;
  /** Only a job of GitHub Actions has a log. */
  job?: number;
}

/** What a look at the checks goes by. */
interface Look {
  pull: PullRequest;
  overview: Overview;
  answers: ReadonlyMap<string, Answer>;
  templates: Templates;
  logs: JobLogs;
}

/** The checks that have failed on the head commit, and not on the base branch. `isComplete` once all have a result. */
export async function findInChecks(site: FollowSite, look: Look): Promise<Findings & { isComplete: boolean }> {
  const [{ connection }, { pull }] = [site, look];
  const all = [...(await readChecks(connection, pull.headRefOid)).values()];
  const failed = all.filter(({ state }) => state === "failed");
  // Just after a push, none may have begun.
  const isComplete = all.length > 0 && all.every(({ state }) => state !== "pending");
  const findings: Findings = { requests: [], notes: [] };
  if (failed.length === 0) return { ...findings, isComplete };
  const onBase = await readChecks(connection, `refs/heads/${pull.baseRefName}`);
  for (const check of failed) {
    const there = onBase.get(check.name)?.state;
    if (there === "failed")
      findings.notes.push(
        `The check ${oneLine(check.name)} fails on ${pull.baseRefName} too, so ARC does not mend it here.`,
      );
    else if (there === "pending")
      findings.notes.push(
        `The check ${oneLine(check.name)} has failed. ARC waits for its result on ${pull.baseRefName}.`,
      );
    else {
      const found = await requestFor(check, site, look);
      if (typeof found === "string") findings.notes.push(found);
      else findings.requests.push(found);
    }
  }
  return { ...findings, isComplete };
}

/** Gives a note for the user instead when no story could mend the failure. */
async function requestFor(check: Check, site: FollowSite, look: Look): Promise<Request | string> {
  const { pull, overview, answers, templates, logs } = look;
  const label = `the check ${oneLine(check.name, 80)}`;
  const log = check.job === undefined ? "" : await logs.read(check.job);
  const files = await onlyProtectedFilesIn(log, check.name, site, overview);
  if (files.length > 0) return `No story can mend ${label}. ${ignoreAdvice(files)}`;
  const key = `check:${pull.headRefOid}:${encodeURIComponent(check.name).replaceAll("-", "%2D")}`;
  const fix = (): Fix => fixFor(check, label, log, templates);
  return { key, label, url: check.url ?? pull.url, isOpen: true, isCheck: true, answer: answers.get(key), fix };
}

/** By name. Of a job that was run again, the last run counts. */
async function readChecks({ github, base }: Connection, commit: string): Promise<Map<string, Check>> {
  const rollup = z.object({ contexts: pageOf(z.union([runSchema, statusSchema])) }).nullable();
  const schema = z
    .object({ repository: z.object({ object: z.object({ statusCheckRollup: rollup }).nullable() }) })
    .transform(({ repository }) => repository.object?.statusCheckRollup?.contexts);
  const nodes = await github.all(CHECKS, { ...addressOf(base), commit }, schema);
  const stateOf = (word: string | null): Check["state"] =>
    PENDING.includes(word) ? "pending" : FAILED.includes(word ?? "") ? "failed" : "other";
  const statuses = nodes
    .filter((node) => "context" in node)
    .map(({ context, state, targetUrl }) => ({ name: context, state: stateOf(state), url: targetUrl }));
  const runs = nodes.filter((node) => "databaseId" in node).toSorted((a, b) => a.databaseId - b.databaseId);
  const jobs = runs.flatMap(
    ({ databaseId, name, conclusion, detailsUrl: url, checkSuite: { workflowRun } }): Check[] => {
      const workflow = workflowRun?.workflow.name;
      // A workflow that runs ARC is among the checks itself.
      if (workflow !== undefined && workflow === process.env.GITHUB_WORKFLOW) return [];
      return [
        {
          name: workflow ? `${workflow} / ${name}` : name,
          state: stateOf(conclusion),
          url,
          job: workflow ? databaseId : undefined,
        },
      ];
    },
  );
  return new Map([...statuses, ...jobs].map((check) => [check.name, check]));
}

function fixFor({ name }: Check, label: string, log: string, templates: Templates): Fix {
  const description = templates.render("fix-check", { name: oneLine(name), log: log && fenced(log) });
  return { title: `Mend ${label}`, description: description.trim(), acceptanceCriteria: [CRITERION] };
}
