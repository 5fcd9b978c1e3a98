import { fitBriefing } from "../context/briefing.ts";
import { readDiff } from "../context/diff.ts";
import { specValues } from "../context/spec-values.ts";
import { featureCommits, readStoryCommit } from "../feature/commits/commit-message.ts";
import type { Feature } from "../feature/feature.ts";
import { seriousFindings } from "../feature/review-scope.ts";
import { findSpec } from "../feature/spec.ts";
import type { Git } from "../git/git.ts";
import { firstLines, oneLine, shortList } from "../text/format.ts";
import type { Run } from "./run.ts";

type Reviewing = Pick<Run, "config" | "bus" | "history" | "templates" | "branch" | "main">;

const SPEC_SHARE_OF_WINDOW = 0.1;
const MOST_DOUBTS = 60;

/** What the reviewer is told of the change since `from`. `complaint` says that a first reply could not be read. */
export async function reviewPrompt(run: Reviewing, from: string, complaint: boolean, window: number): Promise<string> {
  const { templates, config, bus } = run;
  const { feature } = run.branch;
  const { git, tip } = run.main.workspace;
  const spec = await findSpec(git, feature.document.backlog, [from, tip]);
  const known = {
    complaint,
    minSeverity: config.review.minSeverity,
    leftOut: feature.stories.flatMap(({ id, passes }) => (passes ? [] : id)).join(", "),
    doubts: await doubtsOf(git, tip, feature),
    earlierFindings: earlierFindings(run),
  };
  const render = (values: object): string => templates.render("review", { ...values, ...known });
  const { values, steps } = await fitBriefing(feature.briefing, window, undefined, render);
  if (steps.length > 0) bus.emit({ event: "context_shortened", steps });
  const briefing = { ...values, spec: spec && (await specValues(spec, window * SPEC_SHARE_OF_WINDOW)) };
  // A user's own template may have no place for the spec.
  const hasSpec = spec && render(briefing) !== render(values);
  const shown = [feature.manual?.path, feature.document.backlog.importedFrom?.file, hasSpec ? spec.path : undefined];
  const diff = await readDiff(git, from, tip, feature.backlogPath, window, await newSince(git, from, shown));
  return render({ ...briefing, diff });
}

/** The diff of a new file would only repeat what the prompt has already. A change to an old one is news. */
async function newSince(git: Git, from: string, files: readonly (string | undefined)[]): Promise<string[]> {
  const inRepository = files.filter((file) => file !== undefined);
  const entries = await Promise.all(inRepository.map((file) => git.entry(from, file)));
  return inRepository.filter((_, index) => !entries[index]);
}

async function doubtsOf(git: Git, tip: string, feature: Feature): Promise<string[]> {
  const records = (await featureCommits(git, tip, feature.name)).flatMap(
    ({ message }) => readStoryCommit(message) ?? [],
  );
  const doubts = records
    .reverse()
    .filter(({ storyId }) => feature.hasPassed(storyId))
    .flatMap(({ storyId, verification: { flags = [], waivers = [], outsideScope = [] } = {} }) =>
      [
        ...flags.map(
          ({ text, confirmed }) => `${text} (${confirmed ? "confirmed as asked for" : "nobody confirmed this"})`,
        ),
        ...waivers.map((waiver) => `let through: ${waiver}`),
        ...(outsideScope.length > 0 ? [`changed outside its expected files: ${shortList(outsideScope, 20)}`] : []),
      ].map((doubt) => oneLine(`${storyId}: ${doubt}`, 600)),
    );
  return firstLines([...new Set(doubts)], MOST_DOUBTS, (more) => `and ${more} more, which \`git log\` shows`);
}

function earlierFindings({ history, config, branch }: Reviewing): object[] {
  const { last, fixIds = [] } = history.review;
  return seriousFindings(last?.details ?? [], config.review.minSeverity).map(({ title, file, line }, index) => {
    const story = branch.feature.stories.find(({ id }) => id === fixIds[index]);
    return {
      title: oneLine(title),
      place: oneLine([file, file && line].filter(Boolean).join(":")),
      fix: story && (story.skipped ? `the owner skipped ${story.id}` : `${story.id} was to mend it`),
    };
  });
}
