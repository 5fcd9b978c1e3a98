import * as z from "zod";
import { budgetSchema } from "../config/schema.ts";

// The form that ARC writes and that editors complete. What it reads is wider: see fields/.

export const MAX_STORIES = 20_000;

const text = z.string();
const texts = z.array(text);

const criterionSchema = z.union([
  text.describe("What must be true. A command in it, such as `npm test`, is run; the rest goes to the judge"),
  z.looseObject({
    text: text.describe("What must be true"),
    verify: text.optional().describe("A shell command that decides the criterion: exit code 0 means met"),
    covers: texts.optional().describe("The requirements of a spec that it proves, such as FR-2"),
  }),
]);

const storySchema = z.looseObject({
  id: z
    .union([text.regex(/^[^\r\n]+$/), z.number()])
    .describe("Any one-line text that no other story of this backlog has"),
  title: text.min(1).describe("What to build, in a line. It goes into the commit's subject"),
  description: text.optional().describe("Who needs it, and why"),
  priority: z
    .union([z.number(), text])
    .optional()
    .describe("Lower runs first; ties go in file order. P1 and high are read too"),
  complexity: z
    .enum(["trivial", "standard", "complex", "low", "medium", "high"])
    .optional()
    .describe("With riskLevel, it picks the model's tier"),
  riskLevel: z
    .enum(["low", "medium", "high", "critical"])
    .optional()
    .describe("High and critical stories get the strong model"),
  preferredModel: text.optional().describe("A model to use instead of the tier's"),
  dependsOn: z
    .array(z.union([text, z.number()]))
    .optional()
    .describe("The ids of the stories that must pass first"),
  parallelGroup: z
    .number()
    .optional()
    .describe("In a parallel run, a story does not start while one of a lower group can still run"),
  implementationNotes: z.union([texts, text]).optional().describe("Hints for the agent. They are not checked"),
  notes: text.optional().describe("Anything else that the agent should know"),
  files: texts.optional().describe("The expected scope, as globs. Stories whose files overlap do not run together"),
  allow: texts.optional().describe("Where the guards are waived, as globs"),
  preservationConstraints: texts
    .optional()
    .describe("Files that must still exist, and path::Symbol that must still be defined"),
  acceptanceCriteria: z.array(criterionSchema).optional().describe("Each is checked before the story passes"),
  redo: texts
    .optional()
    .describe("The feedback given with `arc redo`. Each is a further criterion, for the judge alone"),
  budget: budgetSchema.optional().describe("This story's limits, in place of budget.story in the config"),
  passes: z
    .boolean()
    .optional()
    .describe("ARC sets it in the story's commit. Set it back to false to run the story again"),
  skipped: z.boolean().optional().describe("Set by `arc skip`: the story and its dependents are left out"),
  addedBy: z
    .enum(["review", "baseline", "regression", "checkout", "pull request"])
    .optional()
    .describe("Set on the fix stories that ARC adds"),
  pullRequest: z
    .object({ key: text, round: z.int() })
    .optional()
    .describe("Set by `arc follow`: the request that this story answers, and its round of fixes"),
});

export const originSchema = z.object({ file: text, tag: text.optional(), digest: text });
export const pullRequestSchema = storySchema.shape.pullRequest;
export const addedBySchema = storySchema.shape.addedBy;

export const aesSchema = z.looseObject({
  $schema: text.optional(),
  project: text.optional().describe("The project's name"),
  branchName: text.optional().describe("Names the feature and its branch. Default: feature/<project>"),
  description: text.optional().describe("What the feature is for"),
  status: text.optional().meta({
    description: '"draft" and "in review" wait for `arc approve`',
    examples: ["approved", "draft", "in review"],
  }),
  constraints: texts.optional().describe("Rules for every story, such as: MUST NOT log account numbers"),
  outOfScope: texts.optional().describe("What no story may build"),
  importedFrom: originSchema.optional().describe("Written by ARC: the file that this backlog was imported from"),
  userStories: z
    .array(storySchema)
    .min(1)
    .max(MAX_STORIES)
    .describe("The stories. Fields that ARC does not know are shown to the agent"),
});
