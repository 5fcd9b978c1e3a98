import type { Spec } from "./model.ts";
import { pathsIn } from "./rules/paths.ts";

/** A file, a symbol, or a symbol in a file, that the spec speaks of as being there today. */
export interface Claim {
  file?: string;
  symbol?: string;
  line: number;
}

const SAYS_IT_EXISTS =
  /\b(?:exist(?:s|ing)?|already|current(?:ly)?|today|(?:defined|implemented|found|located) (?:in|at)|lives? in|see|re-?uses?|extends?|modif(?:y|ies)|related documents?)\b/i;
/** The names after these words are wished for, or only examples. */
const IS_TO_COME =
  /\b(?:new|creates?|adds?|introduces?|will|would|must|shall|should|then|planned|proposed?|future|lacks?|has no|rename|for example|such as)\b|\be\.g\./i;
/** No name in such a sentence is safely a claim. */
const DENIES =
  /^\s*(?:no|if|given)\b|\b(?:if|unless|missing|absent|removed|deleted|no longer|not yet|not exist|there (?:is|are) no|be (?:created|added|written))\b|n't exist/i;
const BARE_FILE =
  /^[\w-][\w.-]*\.(?:[cm]?[jt]sx?|py|go|rs|rb|java|kt|cs|php|swift|c|cpp|h|sql|sh|md|toml|ya?ml|json|vue)$/;
const FOLDER = /^(?:\.\/)?([\w.-]+(?:\/[\w.-]+)*)\/$/;
const NAME = /^(?:[\w$]+[.#])*([A-Za-z_$][\w$]*)(\([^()]*\))?$/;
/** One plain word in backticks may be a value, a branch or a product; two words joined are code. */
const JOINED_WORDS = /[a-z][A-Z][a-z]|[A-Za-z]_[A-Za-z]/;

export function claimsOf({ blocks }: Spec): Claim[] {
  const claims: Claim[] = [];
  for (const { kind, text, line, section } of blocks) {
    if (kind === "code" || section === "OS" || section === "questions") continue;
    const describesToday = section === "context" || section === "assumptions";
    let at = line;
    for (const sentence of text.split(/(?<=[.;!?])(?<!e\.g\.)(?=\s)/)) {
      const claimed = claimedPart(sentence, describesToday);
      for (const [offset, part] of claimed.split("\n").entries()) {
        for (const named of namedIn(part)) claims.push({ ...named, line: at + offset });
      }
      at += sentence.split("\n").length - 1;
    }
  }
  return claims;
}

/** The part of a sentence that speaks of today's code. What is left out before it keeps its line breaks. */
function claimedPart(sentence: string, describesToday: boolean): string {
  const words = sentence.replace(/`[^`]*`|(?<!\S)\S*\/\S*/g, (code) => " ".repeat(code.length));
  const cue = words.search(SAYS_IT_EXISTS);
  if ((cue < 0 && !describesToday) || DENIES.test(words)) return "";
  const start = cue > 0 && IS_TO_COME.test(words.slice(0, cue)) ? cue : 0;
  const length = words.slice(start).search(IS_TO_COME);
  return (
    sentence.slice(0, start).replace(/[^\n]/g, "") + sentence.slice(start, length < 0 ? undefined : start + length)
  );
}

function namedIn(text: string): Omit<Claim, "line">[] {
  const spans = [...text.matchAll(/`([^`]{1,260})`/g)].flatMap(([, code = ""]) => fromCode(code.trim()));
  return [...spans, ...pathsIn(text.replace(/`[^`]*`/g, " ")).map((file) => ({ file }))];
}

function fromCode(code: string): Omit<Claim, "line">[] {
  const [place = "", member = ""] = code.split("::");
  const file = pathsIn(place)[0] ?? BARE_FILE.exec(place)?.[0] ?? FOLDER.exec(place)?.[1];
  if (file) return /\s/.test(place) ? [] : [{ file, symbol: NAME.exec(member)?.[1] }];
  const [, symbol, call] = NAME.exec(code) ?? [];
  return symbol && (call || JOINED_WORDS.test(symbol)) ? [{ symbol }] : [];
}
