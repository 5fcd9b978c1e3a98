import * as z from "zod";
import { identifier } from "../text/free-text.ts";

export const roleSchema = z.enum(["implement", "judge", "review", "plan"]);

export const severitySchema = z.enum(["low", "medium", "high", "critical"]);

export const proofSchema = z.object({
  criterion: z.string(),
  proof: z.enum(["command", "judged", "unverified"]),
  evidence: z.string().describe("The command that passed, the judge's citation and reason, or why nothing proved it"),
  tests: z.array(z.string()).optional().describe("Tests that its command ran"),
});

/** Something that ARC found by running or reading a change, and that is honest only if the story asked for it. */
export const flagSchema = z.object({
  kind: z.enum(["old_test_fails", "test_not_run", "setting", "suppression", "test_detection"]),
  text: z.string().describe("It starts with the file, where that is known"),
  confirmed: z.literal(true).nullable().describe("The judge, or the user, found that the story asks for it"),
});

export const decisionSchema = z.object({ decision: z.string(), rationale: z.string() });

export const questionSchema = z.object({
  text: z.string(),
  options: z.array(z.string()),
  recommendation: z.string().optional(),
});

export const findingSchema = z.object({
  title: z.string(),
  severity: severitySchema,
  file: z.string().optional(),
  line: z.number().optional(),
  detail: z.string(),
  acceptanceCriteria: z.array(z.string()),
});

/** The events that end a story's turn. */
export const STORY_OUTCOMES = { story_passed: "passed", story_failed: "failed", story_waiting: "waiting" } as const;

/** The step that refused an attempt. */
export const layerSchema = z.enum([
  "agent",
  "no_change",
  "paths",
  "guard",
  "gate",
  "criterion",
  "red_proof",
  "judge",
  "hook",
  "merge",
  "budget",
]);

/** What the implementer said of its work. Where it is stored or sent, the field is `account`. */
export const agentSummarySchema = z.object({
  summary: z.string(),
  decisions: z.array(decisionSchema),
  doubts: z.array(z.string()).optional().describe("Signs that it did not finish, such as a time-out"),
});

/** What the checks found out about work that they accepted. */
export const verificationSchema = z.object({
  proofs: z.array(proofSchema),
  gates: z.array(identifier).describe("The gates that passed"),
  redProof: z.enum(["failed_without_change", "passed_without_change"]).optional(),
  waivers: z.array(z.string()),
  outsideScope: z.array(z.string()),
  flags: z.array(flagSchema).optional(),
  unconfirmed: z.array(z.string()).optional().describe("What the judge was to confirm besides the flags, and did not"),
});

export type Role = z.infer<typeof roleSchema>;
export type Severity = z.infer<typeof severitySchema>;
export type Proof = z.infer<typeof proofSchema>;
export type Flag = z.infer<typeof flagSchema>;
export type Decision = z.infer<typeof decisionSchema>;
export type Question = z.infer<typeof questionSchema>;
export type Finding = z.infer<typeof findingSchema>;
export type Layer = z.infer<typeof layerSchema>;
export type AgentSummary = z.infer<typeof agentSummarySchema>;
export type Verification = z.infer<typeof verificationSchema>;
