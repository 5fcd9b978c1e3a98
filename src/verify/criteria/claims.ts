/** Something that a sentence says must pass. */
export interface Subject {
  text: string;
  /** It stood in backticks or quotes, so all of it is meant as a command. */
  quoted: boolean;
}

export interface Claims {
  subjects: Subject[];
  /** The sentence says more than that its subjects pass. */
  saysMore: boolean;
}

const QUOTED = /`([^`]+)`|(?<=^|[\s(])'([^']+)'(?=$|[\s).,;])|^"([^"]+)"/g;
const SLOT = /^§(\d+)$/;
const CLAUSE_END = /,? and |[,;] |(?<!\.|\s)\. /i;
const LEAD_IN =
  /^(?:\**(?:tests?|verify|verification|check)\**:\**\s+)?(?:(?:ensure|verify|confirm|check|make sure)(?: that)? )?(?:(?:run|running|the command) |(?:build|tests?|lint(?:ing)?) (?:with|via|using) (?=§))?/i;
const VERB =
  /[ (]+(?:(?:must|should|shall|will|still|all|also|now|is|are|stays?|remains?|continues? to) )*(?:pass(?:es|ing)?|succeeds?|green|clean|(?:exits?|returns?)(?: with)?(?: (?:exit )?(?:code|status))? (?:0|zero)|exits? (?:cleanly|successfully)|complete[sd]?|finish(?:es)?|runs?(?= (?:clean|success|without|with no|in ))|(?:reports?|has|shows?|finds?) (?:no|zero|0) (?:errors|failures))(?![\w-]|\.\d)\)?/i;
const ADDS_NOTHING =
  /^(?: (?:clean(?:ly)?|successfully|green|locally|too|as well|with (?:exit )?(?:code|status) 0|after (?:any|the|these|all) (?:changes?|removals?|refactor(?:ing)?)|(?:with (?:no|zero|0)|without(?: any)?) (?:new |type |lint |test )?(?:errors?|failures?|issues|violations|regressions)(?: or (?:errors|failures))?))+/i;
// "ItemsPage passes a flag to…" is another verb, and "exits 0 on valid input" is not about a plain run.
const FURTHER_CLAIM =
  /^ (?:in (?:under|less|at most|about|[<~\d])|within|under \d|with(?:out)? (?![§-]|\w+=)|unchanged|[(—–-])/i;
const CONDITION =
  /\b(?:if|when(?:ever)?|unless|until|once|given|while|except|only|either|otherwise|but|cd)\b|^(?:with|without|after|before|in|on|for|from|inside)\b/i;

// Other ways to say that something passes.
const ALL_IS_WELL = String.raw`(?:(?:all |the )?(?:remaining )?tests? pass(?:es)?|it passes|(?:there are )?no (?:\w+ )?errors)`;
const REWORDINGS: [RegExp, string][] = [
  [
    new RegExp(`^(.*\\brun .+?) (?:(?:to|and) (?:verify|ensure|confirm|check)(?: that)?|[—–-]) ${ALL_IS_WELL}`, "i"),
    "$1 passes",
  ],
  [
    /^(?:all )?(?:unit )?(?:tests|lint|typecheck|build) (?:pass(?:es)?|succeeds)(?::| with| via| using)? \(?(§\d+)\)?/i,
    "$1 passes",
  ],
  [/^(?:there are )?no (?:new )?(type(?:script)?|lint(?:ing|er)?|build) errors(?: introduced)?/i, "$1 check passes"],
  [/^typescript compiles/i, "typecheck passes"],
  [/^(?:the )?(?:code|project|app|solution|everything) (?:still )?(?:compiles|builds)/i, "build passes"],
];

/** Reads what a criterion claims to pass. It does not decide whether a subject is a command. */
export function readClaims(sentence: string): Claims {
  const quotes: string[] = [];
  const masked = sentence
    .trim()
    .replaceAll("§", "?")
    .replace(QUOTED, (quote) => `§${quotes.push(quote.slice(1, -1)) - 1}`)
    .replace(/\s+/g, " ")
    .replace(/^[-*] |[.!]$/g, "");
  const plain = REWORDINGS.reduce((text, [pattern, wording]) => text.replace(pattern, wording), masked);
  const claims: Claims = { subjects: [], saysMore: false };
  // In "Typecheck and lint pass", the first subject waits for the second one's verb.
  let waiting: string[] = [];
  for (const clause of plain.split(CLAUSE_END).map((text) => text.replace(LEAD_IN, ""))) {
    if (CONDITION.test(clause.replace(/(?<!\S)\S*[-/_]\S*/g, ""))) return { subjects: [], saysMore: true };
    const verb = VERB.exec(clause);
    if (!verb) {
      waiting.push(clause);
      continue;
    }
    const rest = clause.slice(verb.index + verb[0].length).replace(ADDS_NOTHING, "");
    if (rest === "" || FURTHER_CLAIM.test(rest)) {
      claims.subjects.push(...[...waiting, clause.slice(0, verb.index)].map((text) => subjectOf(text, quotes)));
    }
    claims.saysMore ||= rest !== "";
    waiting = [];
  }
  return { subjects: claims.subjects, saysMore: claims.saysMore || waiting.length > 0 };
}

function subjectOf(text: string, quotes: string[]): Subject {
  const slot = SLOT.exec(text.replace(/^the | (?:command|script|check)$/gi, ""));
  if (slot) return { text: quotes[Number(slot[1])]?.trim() ?? "", quoted: true };
  return { text: text.replace(/§(\d+)/g, (_slot, index) => `'${quotes[Number(index)]}'`), quoted: false };
}
