import { existsSync } from "node:fs";
import path from "node:path";
import * as z from "zod";
import { type Fields, isFields, pick, STORY_NAMES } from "../../backlog/fields/names.ts";

/** What a model may say of a story. Whether it passed, its budget and its model are not the model's to say. */
const STORY_FIELDS = [
  "id",
  "title",
  "description",
  "priority",
  "complexity",
  "riskLevel",
  "dependsOn",
  "files",
  "allow",
  "preservationConstraints",
  "implementationNotes",
  "notes",
  "acceptanceCriteria",
] as const;

const claimSchema = z.object({
  claim: z.string().trim().min(1),
  status: z
    .string()
    .toLowerCase()
    .pipe(z.enum(["confirmed", "contradicted", "unverifiable"]))
    .catch("unverifiable"),
  evidence: z.string().catch(""),
});

/** Something that the spec says about the code, and what the planner found. */
export type CheckedClaim = z.output<typeof claimSchema>;

export interface PlanReply {
  description: string | undefined;
  stories: Fields[];
  claims: CheckedClaim[];
}

/** Undefined when the reply has no list of stories. */
export function readPlanReply(reply: unknown, root: string): PlanReply | undefined {
  const fields = isFields(reply) ? reply : { userStories: reply };
  const stories = pick(fields, "userStories", "stories");
  if (!Array.isArray(stories)) return undefined;
  const claims = z.array(z.unknown()).catch([]).parse(pick(fields, "claims"));
  return {
    description: z.string().safeParse(pick(fields, "description")).data,
    stories: stories.map((story) => openStory(isFields(story) ? story : { title: story })),
    claims: claims.flatMap((claim) => claimSchema.safeParse(claim).data ?? []).map((claim) => doubted(claim, root)),
  };
}

function openStory(story: Fields): Fields {
  const fields = STORY_FIELDS.map((field) => [field, pick(story, ...STORY_NAMES[field])]);
  return { ...Object.fromEntries(fields.filter(([, value]) => value !== undefined)), passes: false };
}

/** A confirmation is worth only as much as the file that it cites. */
function doubted(claim: CheckedClaim, root: string): CheckedClaim {
  const words = claim.evidence.split(/[\s:#,;`"'()]+/).filter((word) => /\w/.test(word));
  if (claim.status !== "confirmed" || words.some((word) => existsSync(path.resolve(root, word)))) return claim;
  return { ...claim, status: "unverifiable", evidence: `said to be confirmed, but by no file here: ${claim.evidence}` };
}
