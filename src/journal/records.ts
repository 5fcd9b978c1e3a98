import * as z from "zod";
import { identifier } from "../text/free-text.ts";

export const roleSchema = z.enum(["implement", "judge", "review", "plan"]);

export const severitySchema = z.enum(["low", "medium", "high", "critical"]);

export const proofSchema = z.object({
  criterion: z.string(),
  proof: z.enum(["command", "judged", "unverified"]),
  evidence: z.string().describe("The command that passed, the judge's citation and reason, or why nothing proved it"),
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
export const agentSummarySchema = z.object({ summary: z.string(), decisions: z.array(decisionSchema) });

/** What the checks found out about work that they accepted. */
export const verificationSchema = z.object({
  proofs: z.array(proofSchema),
  gates: z.array(identifier).describe("The gates that passed"),
  redProof: z.enum(["failed_without_change", "passed_without_change"]).optional(),
  waivers: z.array(z.string()),
  outsideScope: z.array(z.string()),
});

export type Role = z.infer<typeof roleSchema>;
export type Severity = z.infer<typeof severitySchema>;
export type Proof = z.infer<typeof proofSchema>;
export type Decision = z.infer<typeof decisionSchema>;
export type Question = z.infer<typeof questionSchema>;
export type Finding = z.infer<typeof findingSchema>;
export type Layer = z.infer<typeof layerSchema>;
export type AgentSummary = z.infer<typeof agentSummarySchema>;
export type Verification = z.infer<typeof verificationSchema>;
