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
const SAYS_IT_DOES_NOT =
  /\b(?:new|creates?|created|adds?|introduces?|will|would|planned|proposed?|future|missing|lacks?|absent|removed|deleted|renamed?|no longer|not (?:yet|exist)|there (?:is|are) no|has no|doesn't exist|for example|such as)\b|\be\.g\./i;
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

/** From the words that say "it exists" up to those that say "it is to come". What is left out keeps its line breaks. */
function claimedPart(sentence: string, describesToday: boolean): string {
  const words = sentence.replace(/`[^`]*`|\S*\/\S*/g, (code) => " ".repeat(code.length));
  const cue = SAYS_IT_EXISTS.exec(words);
  if (!cue && !describesToday) return "";
  const isDemand = /\b(?:MUST|SHALL|SHOULD|[Tt]hen)\b/;
  const before = words.slice(0, cue?.index ?? 0);
  const start = SAYS_IT_DOES_NOT.test(before) || isDemand.test(before) ? before.length : 0;
  if (/\b(?:not|n't|no|if|when|unless) (?:\w+ ){0,3}$/i.test(before.slice(-80)) || /^\s*(?:no|if|given)\b/i.test(words))
    return "";
  const rest = words.slice(start);
  const denial = SAYS_IT_DOES_NOT.exec(rest);
  if (denial && /^(?:missing|absent|removed|deleted|created|not|doesn|will|would|planned)/i.test(denial[0]) && !cue)
    return "";
  const ends = [denial?.index, isDemand.exec(rest)?.index].filter((index) => index !== undefined);
  return sentence.slice(0, start).replace(/[^\n]/g, "") + sentence.slice(start, start + Math.min(rest.length, ...ends));
}

function namedIn(text: string): Omit<Claim, "line">[] {
  const spans = [...text.matchAll(/`([^`]{1,260})`/g)].flatMap(([, code = ""]) => fromCode(code.trim()));
  return [...spans, ...pathsIn(text.replace(/`[^`]*`/g, " ")).map((file) => ({ file }))];
}

function fromCode(code: string): Omit<Claim, "line">[] {
  const [place = "", member] = code.split(/::|#/);
  const file = /\s/.test(place)
    ? undefined
    : (pathsIn(place)[0] ?? BARE_FILE.exec(place)?.[0] ?? FOLDER.exec(place)?.[1]);
  if (file)
    return [
      {
        file,
        symbol: member && !/^L\d|\.md$/.test(member) && !file.endsWith(".md") ? NAME.exec(member)?.[1] : undefined,
      },
    ];
  const [, symbol, call] = NAME.exec(code) ?? [];
  return symbol && (call || JOINED_WORDS.test(symbol)) ? [{ symbol }] : [];
}
