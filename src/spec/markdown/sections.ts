/** What each section may be called. The first that fits a heading wins. */
const HEADINGS = {
  NFR: /^(?:non[- ]?functional|nfrs?\b|quality (?:attributes|requirements))/,
  traceability: /^(?:requirements? )?(?:traceability|coverage matrix)/,
  FR: /^(?:(?:functional|product|business|system|user|technical|feature) )?requirements\b/,
  AC: /^(?:acceptance\b|success criteria|scenarios$|definition of done)/,
  EC: /^(?:(?:edge|corner)[- ]cases|error (?:scenarios|cases)|failure modes)/,
  OS: /^(?:out[- ]of[- ]scope|non[- ]?goals|not in scope|exclusions)/,
  context:
    /^(?:context|background|overview|introduction|problem|motivation|summary|purpose|goals?\b|why\b|current (?:state|behaviou?r)|existing\b)/,
  contracts: /^(?:(?:api |typed |data )?contracts?\b|interfaces?\b|data models?|key entities)/,
  boundaries: /^(?:boundaries|(?:technical )?constraints|guardrails)/,
  assumptions: /^assumptions/,
  questions: /^(?:(?:open|unresolved|outstanding) (?:questions|issues)|questions$)/,
  decisions: /^(?:(?:design |key )?decisions|decision log)/,
  status: /^status$/,
} as const;

export type Section = keyof typeof HEADINGS;

export function sectionOf(heading: string): Section | undefined {
  const words = wordsOf(heading);
  return (Object.keys(HEADINGS) as Section[]).find((section) => HEADINGS[section].test(words));
}

/** "Always", "Ask first" or "Never", when that is all that the text says. */
export function boundaryOf(text: string): string | undefined {
  const words = /^(always|ask first|never)(?: do)?$/.exec(wordsOf(text))?.[1];
  return words?.replace(/^./, (first) => first.toUpperCase());
}

/** Less the numbers, emoji and marks around it. */
function wordsOf(heading: string): string {
  return heading
    .slice(0, 200)
    .toLowerCase()
    .replace(/^\P{L}+|\P{L}+$/gu, "");
}
