import type { Story } from "../../backlog/model.ts";
import type { StoryFinding } from "../finding.ts";

const RISKY_SUBJECTS = Object.entries({
  authentication:
    /\b(?:o?auth[nz2]?|authenticat\w+|authori[sz]\w+|log-?in|sign-?in|passwords?|credentials?|jwt|sso|2fa|mfa|rbac|access control|(?:access|session|refresh) tokens?|encrypt\w*)\b/i,
  payments: /\b(?:payments?|billing|refunds?|payouts?|stripe|paypal|credit cards?)\b/i,
  "a migration":
    /\b(?:migrations?(?! guide)|migrat\w+ (?:\w+ ){0,3}(?:data|database|schema|tables?|rows|records)|(?:alter|drop) (?:the )?(?:\w+ )?(?:table|column)|backfill)\b/i,
});

export function lintRisk(story: Story): StoryFinding[] {
  if (story.riskLevel !== "low") return [];
  const text = [story.title, story.description, ...story.files].join("\n");
  for (const [subject, words] of RISKY_SUBJECTS) {
    const found = words.exec(text)?.[0];
    if (!found) continue;
    return [
      {
        rule: "understated-risk",
        severity: "warning",
        story: story.id,
        field: "riskLevel",
        message: `The story is about ${subject} ("${found}"), but its risk is low.`,
        suggestion: 'Set "riskLevel": "high", which gives it to the strong model.',
      },
    ];
  }
  return [];
}
