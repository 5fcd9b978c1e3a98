import type { Criterion, Story } from "../../backlog/model.ts";
import { oneLine } from "../../text/format.ts";
import type { Remark, StoryFinding } from "../finding.ts";
import { findVagueness } from "./vague.ts";

/** A criterion made of these words alone could stand under any story. */
const GENERIC_WORDS = new Set(
  `a all an and any are be is it the with without no not zero must should still existing new continue continues to in on of
  pass passes passing passed succeed succeeds successful successfully green clean cleanly run runs work works done complete
  error errors warning warnings failure failures regression regressions issues code project app everything feature
  test tests suite unit integration e2e added written updated type types typecheck typechecks typechecking typescript
  check checks checking lint lints linter linting format formatting build builds compile compiles ci quality gates
  npm pnpm yarn bun npx tsc noemit eslint biome prettier vitest jest pytest ruff mypy cargo clippy fmt go vet make swift
  dotnet mvn gradle verify verified browser using dev skill reviewed review exit exits 0 docs documentation`.split(
    /\s+/,
  ),
);

const CHECKS_IN_PROSE = /^[#* ]*(?:validation|verification|acceptance|done when)\b|^ *[-*] \[ \]/im;
const EXAMPLE = '"GET /items?size=20 returns at most 20 items"';

export function lintCriteria(story: Story): StoryFinding[] {
  const place = { severity: "warning", story: story.id, field: "acceptanceCriteria" } as const;
  const whole = judgeTogether(story);
  const single = story.acceptanceCriteria.flatMap(({ text, verify }, item) => {
    // A command decides its criterion, however loose the words are.
    const remark = (verify ? undefined : findVagueness(text)) ?? findPrescription(text);
    return remark ? [{ ...remark, ...place, item }] : [];
  });
  return whole ? [{ ...whole, ...place }, ...single] : single;
}

function judgeTogether({ acceptanceCriteria: criteria, description }: Story): Remark | undefined {
  if (criteria.length === 0) {
    return {
      rule: "no-criteria",
      message: "The story has no acceptance criteria, so nothing says when it is done.",
      suggestion: CHECKS_IN_PROSE.test(description)
        ? "Move the checks in its description to acceptance criteria, where each is proven."
        : `Add what will be true afterwards, as in ${EXAMPLE}.`,
    };
  }
  if (!criteria.every(isGeneric)) return undefined;
  return {
    rule: "generic-criteria",
    message: "Every criterion would hold before any work is done.",
    suggestion: `Add one that is false today, as in ${EXAMPLE}.`,
  };
}

function isGeneric({ text, verify }: Criterion): boolean {
  const words = `${text} ${verify ?? ""}`.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
  return words.every((word) => GENERIC_WORDS.has(word));
}

const TECHNIQUE =
  "(?:(?:for|while|foreach|nested)[- ]loops?|recursion|regex(?:p|es)?|regular expressions?|hash ?(?:map|table|set)s?|" +
  "linked lists?|binary search|switch (?:statement|case)s?|if[/-]else|ternary|try[/ -]?(?:catch|except)|" +
  "list comprehensions?|global variables?|inheritance|singletons?|mutex|memoi[sz]ation|" +
  "(?:factory|observer|strategy|visitor|builder|decorator|repository|adapter) pattern|" +
  "use(?:State|Effect|Memo|Callback|Reducer|Ref))";

const PRESCRIPTIONS = [
  new RegExp(
    `\\b(?:uses?|using|via|implemented (?:with|as)|(?:stored|kept) in) (?:an? |the )?(?:\\w+ )?${TECHNIQUE}\\b`,
    "i",
  ),
  /\b(?:implement(?:s|ed)?(?: \w+){0,3} (?:using|by calling)|implementation (?:must |should )?uses?)\b/i,
  /^(?:(?:must|should) )?use (?:an?|the) \S+(?: \S+)? (?:library|package|algorithm|pattern|data structure)\b/i,
  /\b(?:private|helper|local) (?:method|function|variable) (?:named|called)\b/i,
  /\b(?:add|insert|change|edit|modify|replace|put)\b[^.]{0,60}\b(?:on|at|after|before) line \d+/i,
];

function findPrescription(criterion: string): Remark | undefined {
  const claim = criterion.replaceAll("`", "");
  const found = PRESCRIPTIONS.map((pattern) => pattern.exec(claim)?.[0]).find(Boolean);
  if (!found) return undefined;
  return {
    rule: "prescriptive-criterion",
    message: `"${found}" says how to build it, not what it does: ${oneLine(criterion, 100)}`,
    suggestion: "Move the technique to implementationNotes, and state the result that it is meant to give.",
  };
}
