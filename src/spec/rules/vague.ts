import { oneLine } from "../../text/format.ts";
import type { Remark } from "../finding.ts";

interface Vagueness {
  words: RegExp;
  /** What makes the same words checkable, when the sentence has it too. */
  unless?: RegExp;
  why: string;
  suggestion: string;
}

const MEASURE = /(?<![\w.-])\d|\b(?:one|two|three|five|ten|half a) (?:milli)?(?:second|minute)/i;
/** A value to compare with, or a list of the cases that are meant. A number that only counts the subject is neither. */
const SPECIFICS =
  /(?:\b(?:returns?|gives?|shows?|prints?|totals?|equals?|exits?|is|to|as|with|code|status|HTTP)|[:=(→>]) ?[-$€£`"“'[{]?\d|\b(?:returns?|gives?|shows?|prints?|throws?|raises?|extracts?|to|as|with) (?:an? |the )?(?:\w+ )?[`"“']|\([^(),]{1,80},[^()]{1,200}\)|:\s[^:,]{1,80},|\b(?:e\.g\.|such as|i\.e\.)/i;

const KINDS: Vagueness[] = [
  {
    words:
      /\b(?:feels?|looks? (?:good|great|nice|right|better|clean|modern|professional)|intuitive(?:ly)?|user[- ]friendly|easy to (?:use|read|understand|follow|maintain|navigate)|seamless(?:ly)?|delightful|beautiful(?:ly)?|elegant(?:ly)?|polished|pleasant|nice(?:ly)?|aesthetics?|visually (?:appealing|pleasing)|(?:good|great|better|improved) (?:ux|ui|user experience|experience|visual \w+|design|quality))\b/i,
    why: "is a matter of taste",
    suggestion: 'Say what can be seen, as in "Saving takes one click and shows the message Saved".',
  },
  {
    words:
      /\b(?:snappy|performant|quickly|efficiently|instantly|smooth(?:ly)?|scalable|scales well|(?:good|acceptable|better|high) performance|performance (?:is|should be|must be|remains) (?:good|acceptable|fine|better|improved)|(?:is|are|be|loads?|runs?|responds?|renders?|stays?) (?:\w+ly |very )?(?:fast|quick|efficient))\b/i,
    unless: MEASURE,
    why: "has no measure",
    suggestion: 'Give a number and a load, as in "A search of 10,000 items answers within 200 ms".',
  },
  {
    words:
      /\b(?:graceful(?:ly)?(?! (?:shutdown|restart|stop))|robust(?:ly)?|(?:proper|good|appropriate) error handling|errors are handled(?=\W*$)|handles? (?:all )?errors(?=\W*$))\b/i,
    unless: SPECIFICS,
    why: "does not say what happens",
    suggestion: 'Name the failure and its result, as in "A missing file exits with 2 and prints its path".',
  },
  {
    words:
      /\b(?:(?:all|every|any) (?:the |possible |other )?(?:edge|corner)[- ]cases?|(?:all|every) possible \w+|(?:handles?|covers?) (?:the )?(?:edge|corner)[- ]cases|(?:edge|corner)[- ]cases (?:are )?(?:handled|covered)|all (?:cases|scenarios|situations) (?:are )?(?:handled|covered))\b/i,
    unless: SPECIFICS,
    why: "has no end",
    suggestion: 'List the cases, one a criterion, as in "An empty list gives 0".',
  },
  {
    words:
      /\b(?:correctly|properly|appropriately|as (?:expected|intended|needed|appropriate)|(?:works?|behaves?|performs?) (?:well|fine)|(?:it|everything) (?:just )?works|reasonabl[ey]|adequate(?:ly)?)\b/i,
    unless: SPECIFICS,
    why: "leaves the right result unsaid",
    suggestion: 'Give an input and its result, as in "Exporting 2 orders writes a header and 2 rows".',
  },
  {
    words:
      /\b(?:maintainable|well[- ](?:structured|written|designed|organi[sz]ed|tested|documented)|best practices|production[- ]ready|high[- ]quality|clean code|code is (?:clean|readable)|is secure(?=\W*$))\b/i,
    why: "is an opinion",
    suggestion: 'Name a check that decides it, as in "npm run lint passes", or move it to the manual.',
  },
];

/** Code and quoted text are what the product shows or is given, not what the author claims. */
const LITERALS = /`[^`]*`|"[^"]*"|“[^“”]*”/g;

export function findVagueness(criterion: string): Remark | undefined {
  const claim = criterion.replace(LITERALS, '"…"');
  for (const { words, unless, why, suggestion } of KINDS) {
    const found = words.exec(claim)?.[0];
    if (!found || unless?.test(criterion)) continue;
    return { rule: "vague-criterion", message: `"${found}" ${why}: ${oneLine(criterion, 100)}`, suggestion };
  }
  return undefined;
}
