import * as z from "zod";
import type { Backlog, NewStory } from "../backlog/model.ts";
import type { StoryOverview } from "../feature/overview.ts";
import { slugOf } from "../spec/slug.ts";
import { ArcError } from "../text/errors.ts";
import { shortList } from "../text/format.ts";
import { addressOf, type Connection } from "./connect.ts";
import { PAGE, pageOf } from "./gh.ts";
import { type Address, nameOf } from "./remotes.ts";
import { authorOf, type Trust, WRITTEN, writtenSchema } from "./trust.ts";
import { visibleIn } from "./visible.ts";

const relatedSchema = z.object({
  totalCount: z.int(),
  nodes: z.array(
    z.object({ number: z.int(), state: z.string(), repository: z.object({ nameWithOwner: z.string() }) }).nullable(),
  ),
});
const issueSchema = writtenSchema.extend({
  number: z.int(),
  title: z.string(),
  body: z.string(),
  subIssues: relatedSchema,
  blockedBy: relatedSchema,
});

type Issue = z.infer<typeof issueSchema>;

const RELATED = "{ totalCount nodes { number state repository { nameWithOwner } } }";
const ISSUES = `query($owner: String!, $name: String!, $label: String!, $after: String) { repository(owner: $owner, name: $name) {
  issues(labels: [$label], states: [OPEN], first: 30, after: $after, orderBy: {field: CREATED_AT, direction: ASC}) { ${PAGE}
    nodes { number title body ${WRITTEN} subIssues(first: 100) ${RELATED} blockedBy(first: 100) ${RELATED} } } } }`;

/** The backlog's field that says whose issues its `GH-` stories are. */
const REPOSITORY_FIELD = "githubRepository";

/** The open issues with a label, as the JSON of an AES. */
export async function importIssues(
  { github, base }: Connection,
  trust: Trust,
  label: string,
): Promise<{ aes: object; warnings: string[] }> {
  const schema = z
    .object({ repository: z.object({ issues: pageOf(issueSchema) }) })
    .transform(({ repository }) => repository.issues);
  const all = await github.all(ISSUES, { ...addressOf(base), label }, schema);
  const [parents, issues] = [all.filter(isParent), all.filter((issue) => !isParent(issue))];
  if (issues.length === 0)
    throw new ArcError(
      `${nameOf(base)} has no open issue with the label "${label}"${parents.length > 0 ? ", but for parents of sub-issues" : ""}.`,
    );
  const relations = new Relations(all, base);
  const untrusted: Issue[] = [];
  for (const issue of issues) if (!(await trust.has(issue))) untrusted.push(issue);
  const aes = {
    project: base.name,
    branchName: `feature/${slugOf(label) || "issues"}`,
    description: `The issues with the label ${label}`,
    ...(untrusted.length > 0 && { status: "draft" }),
    [REPOSITORY_FIELD]: nameOf(base),
    userStories: issues.map((issue) => storyOf(issue, relations)),
  };
  const byWhom = untrusted.map((issue) => `#${issue.number} (${authorOf(issue)})`);
  const warnings = [
    parents.length > 0 &&
      `Left out, as parents of sub-issues: ${shortList(
        parents.map(({ number }) => `#${number}`),
        20,
      )}.`,
    ...relations.gaps,
    untrusted.length > 0 &&
      `The backlog is a draft, since the authors of these issues may not write to the repository: ${shortList(byWhom, 20)}. An agent will do what they say, so read them before \`arc approve\`.`,
  ];
  return { aes, warnings: warnings.filter((warning) => warning !== false) };
}

/** The end of a pull request's body, which closes the issues whose stories ARC has passed. */
export function closingLines({ extra }: Backlog, stories: readonly StoryOverview[], base: Address): string {
  const repository = extra[REPOSITORY_FIELD];
  if (typeof repository !== "string" || !/^[\w.-]+\/[\w.-]+$/.test(repository)) return "";
  const prefix = repository.toLowerCase() === nameOf(base).toLowerCase() ? "" : repository;
  const numbers = stories.flatMap(({ story, commit }) =>
    story.passes && commit ? (/^GH-(\d+)$/.exec(story.id)?.[1] ?? []) : [],
  );
  return numbers.length > 0 ? `\n\n${numbers.map((number) => `Closes ${prefix}#${number}`).join("\n")}` : "";
}

function isParent({ subIssues }: Issue): boolean {
  return subIssues.totalCount > 0;
}

function storyOf(issue: Issue, relations: Relations): NewStory {
  const description = visibleIn(issue.body);
  return {
    id: idOf(issue),
    title: issue.title,
    description,
    dependsOn: relations.needsOf(issue).map(idOf),
    passes: false,
  };
}

function idOf({ number }: Issue): string {
  return `GH-${number}`;
}

/** A parent stands for its sub-issues, on either side of "blocked by". */
class Relations {
  /** A sentence for each open issue that is named, and is not among those with the label. */
  readonly gaps = new Set<string>();
  readonly #issues: Map<string, Issue>;
  readonly #parents = new Map<Issue, Issue>();

  constructor(issues: readonly Issue[], base: Address) {
    this.#issues = new Map(issues.map((issue) => [`${nameOf(base)}#${issue.number}`, issue]));
    for (const issue of issues) for (const part of this.#open(issue, "subIssues")) this.#parents.set(part, issue);
  }

  needsOf(issue: Issue): Issue[] {
    const parent = this.#parents.get(issue);
    const own = this.#open(issue, "blockedBy").flatMap((blocker) => this.#storiesIn(blocker));
    return [...new Set([...own, ...(parent ? this.needsOf(parent) : [])])].filter((need) => need !== issue);
  }

  #storiesIn(issue: Issue): Issue[] {
    return isParent(issue) ? this.#open(issue, "subIssues").flatMap((part) => this.#storiesIn(part)) : [issue];
  }

  #open(issue: Issue, relation: "subIssues" | "blockedBy"): Issue[] {
    return issue[relation].nodes.flatMap((node) => {
      if (node?.state !== "OPEN") return [];
      const name = `${node.repository.nameWithOwner}#${node.number}`;
      const found = this.#issues.get(name);
      const how = relation === "blockedBy" ? "is blocked by" : "has the sub-issue";
      if (!found) this.gaps.add(`#${issue.number} ${how} ${name}, which is open and is not in the backlog.`);
      return found ?? [];
    });
  }
}
