import { asksForFailingTests } from "../../../prose/failing-tests.ts";
import type { Draft } from "../draft.ts";
import { ancestry, type Section } from "../outline.ts";
import { isToBuild } from "../progress.ts";
import { isUntitled, topicSection } from "./phases.ts";

export const JOINED_BY = " + ";

const ABOUT_TESTS = /\btests?\b|\bred phase\b/i;
const HAS_CODE = /(?<!(?:before|without) (?:any )?)\bimplementation\b|\bfix\b|\bgreen\b/i;
const FAIL_FIRST =
  /\btests? first\b|\bTDD\b|\bfailing\b|\bred\b|\b(?:must|should|have to|ensure|will)\b[^.\n]{0,40}\bfail (?:first|before|initially|until)\b|\bmust fail\b/i;
const NOTE = "Write the tests first, and then the code. The story is done when they pass.";

/** Tests that must fail can never pass a gate alone, so each run of them becomes one story with the code that follows. */
export function joinTestsFirst(drafts: readonly Draft[]): { drafts: Draft[]; joined: Draft[] } {
  const open = drafts.filter(isToBuild);
  const replaced = new Map<Draft, Draft>();
  for (let start = 0; start < open.length; ) {
    let code = start;
    while (code < open.length && failsFirst(open[code] as Draft, open[code + 1])) code++;
    const end = code > start && code < open.length ? endOfCode(open, code) : code;
    const parts = open.slice(start, end);
    if (end > code) {
      const whole = join(parts, open.slice(code, end));
      for (const part of parts) replaced.set(part, whole);
    }
    start = Math.max(end, start + 1);
  }
  const names = new Map(
    [...replaced].flatMap(([{ fields }, whole]) =>
      [fields.id, fields.title].map((name) => [name, whole.fields.id ?? whole.fields.title]),
    ),
  );
  const result = [...new Set(drafts.map((draft) => replaced.get(draft) ?? draft))];
  for (const { fields } of result) {
    fields.dependsOn = fields.dependsOn
      .map((name) => names.get(name) ?? name)
      .filter((name) => name !== (fields.id ?? fields.title) || !names.has(name));
  }
  return { drafts: result, joined: [...new Set(replaced.values())] };
}

function failsFirst(draft: Draft, next: Draft | undefined): boolean {
  const { title, description, implementationNotes } = draft.fields;
  if (inTestSections(draft)) return true;
  // Spec Kit says only once that the tests of each phase are to fail.
  const leadsPhase = draft.places.every(({ heading }) => /^\W*tests? for\b/i.test(heading));
  if (leadsPhase && next && topicOf(next) === topicOf(draft) && draft.places[0] !== topicOf(draft)) return true;
  return asksForFailingTests(title, [description, ...implementationNotes, ...draft.criteria.map(({ text }) => text)]);
}

function inTestSections({ places }: Draft): boolean {
  const saysSo = ({ heading, prose, level }: Section): boolean =>
    level > 1 &&
    ABOUT_TESTS.test(heading) &&
    !HAS_CODE.test(heading) &&
    FAIL_FIRST.test([heading, ...prose].join("\n"));
  return places.every((place) => !HAS_CODE.test(place.heading) && ancestry(place).some(saysSo));
}

/** One task of tests needs the next task. A section of them needs all of the next section. */
function endOfCode(open: readonly Draft[], code: number): number {
  const [tests, first] = [open[code - 1] as Draft, open[code] as Draft];
  const isSection = tests.places.at(-1) !== first.places[0] && !asksForFailingTests(tests.fields.title, []);
  let end = code + 1;
  const goesOn = (draft: Draft): boolean => topicOf(draft) === topicOf(first) && !failsFirst(draft, open[end + 1]);
  while ((isSection || inTestSections(tests)) && end < open.length && goesOn(open[end] as Draft)) end++;
  return end;
}

function join(parts: readonly Draft[], code: readonly Draft[]): Draft {
  const first = parts[0] as Draft;
  const topics = [...new Set(parts.flatMap((part) => topicOf(part) ?? []))].filter((each) => !isUntitled(each));
  const isWholeSections = topics.length > 1 || code.length > 1;
  const title =
    isWholeSections && topics.length > 0 ? topics.map(({ heading }) => heading).join(JOINED_BY) : code[0]?.fields.title;
  return {
    line: first.line,
    places: parts.flatMap(({ places }) => places),
    covers: parts.flatMap(({ covers }) => covers),
    criteria: parts.flatMap(({ criteria }) => criteria),
    fields: {
      ...Object.assign({}, ...parts.map(({ fields }) => fields)),
      id: first.fields.id,
      title: title ?? first.fields.title,
      description: parts.flatMap(({ fields }) => fields.description || []).join("\n\n"),
      dependsOn: parts.flatMap(({ fields }) => fields.dependsOn),
      implementationNotes: [NOTE, ...parts.flatMap(({ fields }) => fields.implementationNotes)],
    },
  };
}

function topicOf({ places: [place] }: Draft): Section | undefined {
  return place && topicSection(place);
}
