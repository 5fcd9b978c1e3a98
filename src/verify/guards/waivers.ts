import { posix } from "node:path";
import { asOwnerWorded, criteriaOf, type Story } from "../../backlog/model.ts";
import { oneLine } from "../../text/format.ts";
import { pathMatcher } from "../../text/globs.ts";
import { wordsOf } from "./code/words.ts";
import type { Action, Finding } from "./finding.ts";

type Stance = "delete" | "replace" | "reduce" | "skip" | "change" | "keep" | "other";

const VERBS: Record<Stance, string> = {
  delete: "delet(?:e[sd]?|ing)|remov(?:e[sd]?|ing)|drop(?:s|ped)?|retired?|get rid of|gone|no longer exists?",
  replace: "replac(?:e[sd]?|ing)|migrated?|switch(?:ed)?|rewrit(?:e|ten)|merged?|consolidated?",
  reduce: "reduced?|trim(?:med)?|pruned?",
  skip: "skip(?:ped)?|xfail(?:ed)?|disabled?|quarantined?|excluded?|ignored?",
  change:
    "(?:chang|updat|simplifi|modifi)(?:e[sd]?|ing)|modify|simplify|edit(?:ed)?|adjust(?:ed)?|extend(?:ed)?|refactor(?:ed)?",
  keep: "keep(?:s|ing)?|kept|preserved?|retain(?:ed)?|leave|except|other than|apart from|instead of",
  other: "add|create|run|see",
};
const GRANTS: Record<Action, Stance[]> = {
  delete: ["delete", "replace"],
  "remove cases": ["delete", "replace", "reduce"],
  "remove feature": ["delete"],
  skip: ["skip"],
  change: ["delete", "replace", "change"],
  replace: ["replace"],
};
const VERB = new RegExp(
  String.raw`(?<![\w./-]|\b(?:for|a|the|can) )(?:${Object.entries(VERBS)
    .map(([stance, words]) => `(?<${stance}>${words})`)
    .join("|")})(?![\w/-]|\.\w)`,
  "gi",
);
const NEGATION =
  /\b(not|never|no(?! longer exist)|none|nothing|neither|nor|without|avoid|cannot|forbidden)\b|n['’]t\b/i;
// After one of these, a name is no longer the verb's object.
const NEW_TOPIC =
  /\b(which|that|so|because|since|until|when|if|using|with|as|by|to|into|while|make|ensure|verify|for)\b/i;
const NAME = "\uE000";

/** Why the story permits a refused change, if it does. */
export function waiverOf(finding: Finding, story: Story): string | undefined {
  if (pathMatcher(story.allow)(finding.path)) return "the story's `allow` covers it";
  const { title, description, notes = "", implementationNotes } = asOwnerWorded(story);
  const sentences = [
    title,
    description,
    notes,
    ...implementationNotes,
    ...criteriaOf(story).map(({ text }) => text),
  ].flatMap((text) =>
    text
      .replace(/:\s*\n\s*[-*] /g, ": ")
      .replace(/\n\s*[-*] (?=\S+\s*$)/gm, ", ")
      .split(/(?<=[.!?])\s+|\n/),
  );
  for (const { action, name } of finding.waivedBy) {
    if (action === "change" && story.files.includes(name)) return "the story's `files` names it";
    const mark = (sentence: string): string =>
      action === "remove feature" ? markWord(sentence, name) : markName(sentence, name, finding.path);
    const mentions = sentences.flatMap((sentence) =>
      [...mark(sentence).matchAll(new RegExp(NAME, "g"))].map(({ input, index }) => ({
        sentence,
        stance: stanceOn(input.slice(0, index), input.slice(index + 1)),
      })),
    );
    // "Delete tests/old/. Keep tests/old/a.py."
    if (/delete|feature/.test(action) && mentions.some(({ stance }) => stance === "keep")) return undefined;
    const asking = mentions.find(({ stance }) => stance && GRANTS[action].includes(stance));
    if (asking) return `the story asks for it: "${oneLine(asking.sentence, 160)}"`;
  }
  return undefined;
}

/** The sentence, with each mention of the name replaced by one sign. */
function markName(sentence: string, name: string, path: string): string {
  if (name === path)
    return sentence.replace(/[\w.*@/\\-]*[\w*/]/g, (word, at) => (namesFile(word, path, sentence, at) ? NAME : word));
  const escaped = (text: string): string => text.replace(/[^\w ]/g, "\\$&");
  const [, entry, kind] = /^(\S+) (script|target)$/.exec(name) ?? [];
  if (entry)
    return sentence.replace(
      new RegExp(`(?<![\\w:-])${escaped(entry)}["'\`]? ${kind}|scripts\\.${escaped(entry)}\\b`, "gi"),
      NAME,
    );
  // A title such as "adds" could be any word of a sentence, unless it is quoted.
  const isDistinct = /^\w+$/.test(name)
    ? /_|.[A-Z]|^(jest|mocha|vitest|eslint|pytest|unittest|flake8|pylint)$/.test(name)
    : name.length > 12 || !name.includes(" ");
  const edge = isDistinct ? ["(?<![\\w.-])", "(?![\\w-]|\\.\\w)"] : ["[\"'`“]", "[\"'`”]"];
  return name === "" ? sentence : sentence.replace(new RegExp(edge.join(escaped(name)), "gi"), NAME);
}

/** The same for a feature, which may be one word of a name: `receipt` in `printReceipts`. */
function markWord(sentence: string, word: string): string {
  return sentence
    .replace(/\bsupport for /gi, "")
    .replace(/[\p{L}\d_./-]*\p{L}/gu, (name) => (wordsOf(name).includes(word) ? NAME : name));
}

function namesFile(word: string, path: string, sentence: string, position: number): boolean {
  const stem = posix.parse(path).name;
  const written = word.replaceAll("\\", "/").replace(/^\.\//, "");
  if (`/${path}`.endsWith(`/${written}`) || (written === stem && /[._]|.[A-Z]/.test(stem))) return true;
  if (/\w.*[/*]|[/*].*\w/.test(written)) return pathMatcher([written, `**/${written}`])(path);
  // A list may shorten names that start alike: "test_api_users.py, orders, carts".
  const prefix = stem.endsWith(`_${written}`) ? stem.slice(0, -written.length) : "";
  const earlier = sentence.slice(0, position);
  return /_.+_$/.test(prefix) && earlier.includes(prefix) && earlier.endsWith(", ");
}

/** What a sentence wants done with the name that stands between `start` and `rest`. */
function stanceOn(start: string, rest: string): Stance | undefined {
  const clauses = start.replace(/\([^()]*\)/g, "").split(/;| but |, so /);
  const lead = clauses.at(-1) ?? "";
  const verb = [...lead.matchAll(VERB)].at(-1);
  if (!verb) return stanceAfter(lead, rest);
  if (NEGATION.test(lead)) return "keep";
  const stance = stanceOf(verb);
  const object = lead.slice(verb.index + verb[0].length);
  if (stance === "keep") return stance;
  if (NEW_TOPIC.test(object.replace(/^.*:|\b(for|that) .*(?=\b(from|in)\b)/, ""))) return undefined;
  if (/^["'`]? (still |must |should )*(pass|stay|remain)/.test(rest)) return undefined;
  // "Remove the slow tests from x" spares the file, and "Remove the import from x" spares its tests.
  const part = /^(.*\w.*) (?:from|in|of) (?:the )?["'`]?$/.exec(object)?.[1];
  return part !== undefined && /delete|replace/.test(stance) ? partStance(part) : stance;
}

/** For "x is deleted" and "In x: remove the slow tests". */
function stanceAfter(lead: string, rest: string): Stance | undefined {
  const [verb] = rest.matchAll(VERB);
  if (!verb) return undefined;
  const between = rest.slice(0, verb.index);
  if (NEGATION.test(`${lead} ${between}`)) return "keep";
  const stance = stanceOf(verb);
  const isLinked = between.replace(
    /\([^()]*\)|\S+\.\w+|\b(is|are|was|were|has|have|been|be|must|should|can|will|and|now|both|test|file|folder|directory)\b/gi,
    "",
  );
  if (/\w/.test(isLinked)) return undefined;
  const isPart = /\b(in|from) ["'`]?$/i.test(lead) && /delete|replace/.test(stance);
  if (isPart) return partStance(`${lead} ${rest}`);
  return stance === "change" && /\bremov/i.test(rest) ? "reduce" : stance;
}

function partStance(part: string): Stance {
  return /\b(tests?|cases?|specs?)\b/i.test(part) ? "reduce" : "change";
}

function stanceOf({ groups = {} }: RegExpExecArray): Stance {
  return (Object.keys(VERBS) as Stance[]).find((stance) => groups[stance]) ?? "other";
}
