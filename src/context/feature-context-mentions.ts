import type { Story } from "../backlog/model.ts";

const SOURCE_FILE =
  /\w\.([cm]?[jt]sx?|py|go|rs|rb|php|java|kt|cs|fs|swift|scala|exs?|dart|c|h|cpp|hpp|vue|svelte|s?css|html|sql|prisma|proto|sh|ps1|json|ya?ml|toml|md)$/;
const CLASS_NAME = /^(?:[A-Z][a-z0-9]+){2,8}(?=\.\w|$)/;
const PRODUCT_NAME =
  /^((node|next|nuxt|vue|react|express|chart|three|d3|nest)\.js|(Type|Java)Script|Git(Hub|Lab)|YouTube|PowerShell|DevTools|WebSockets?|\w+Error)$/i;

const NAME = "`?'?\"?\\.?[A-Za-z_]\\w{1,39}[`'\"]?";
const REMARK = "(?: ?\\([^()\\n]{1,200}\\)|\\??: [\\w[\\]<>| ]{1,40})?";
const SEPARATOR = "(?:, and |, | and )";
const LIST = `${NAME}${REMARK}(?:${SEPARATOR}${NAME}${REMARK}){0,30}`;
const NO_PARAMETER = "(?<!\\w\\([^)\\n]{0,200})";
const KIND = "(?:field|column|property|attribute)";
const KINDS = "(?:fields|columns|properties|attributes)";
const TYPE = "(?:string|str|varchar|uuid|int|integer|float|decimal|bool|boolean|datetime|timestamp|enum|jsonb)";

/** Phrases that name fields. In a `loose` one any word could stand there, so the name must look like code. */
const FIELD_PHRASES = [
  { pattern: new RegExp(`\\b(?:with|has|have|adds?|new)(?: \\w+)? ${KINDS}(?:: | \\(| (?=[\`'"]))(${LIST})`, "gi") },
  { pattern: new RegExp(`\\b(?:adds?|new)(?: an?| the)?(?: new| optional| nullable)? (${NAME}) ${KIND}\\b`, "gi") },
  { pattern: new RegExp(`(?<!\\w)(${NAME})(?:\\??: | \\()${TYPE}\\b(?! [a-z])${NO_PARAMETER}`, "gi") },
  { pattern: new RegExp(`(?<!\\w)(${NAME}) ${KIND}\\b`, "gi"), loose: true },
  { pattern: new RegExp(`\\b(?:${KIND}|${KINDS}):? (${LIST})`, "gi"), loose: true },
];
const MAY_NAME_A_FIELD = new RegExp(`${KIND}|${KINDS}|${TYPE}`, "i");
const LOOKS_LIKE_CODE = /^[`'".]|[a-z][A-Z]|\w_\w/;
const NOT_A_FIELD =
  /^(an?|the|and|new|all|each|extra|required|optional|input|form|text|type|returns?|field|column)$|^[A-Z][a-z]+$/;

/** The files and classes that a story names. */
export function modulesIn(story: Story): string[] {
  const named = [...textsOf(story), ...story.preservationConstraints]
    .flatMap((text) => text.match(/[\w./@-]+/g) ?? [])
    .map((word) => word.replace(/^\.\/|\.$/g, ""))
    .flatMap((word) => (SOURCE_FILE.test(word) ? word : (CLASS_NAME.exec(word)?.[0] ?? [])))
    .filter((name) => !PRODUCT_NAME.test(name) && !name.startsWith("/"));
  return [...story.files, ...named];
}

/** The fields of a data model that a story names. A guess from wording, which prefers to miss one. */
export function fieldsIn(story: Story): string[] {
  const text = textsOf(story).join("\n");
  if (!MAY_NAME_A_FIELD.test(text)) return [];
  const names = FIELD_PHRASES.flatMap(({ pattern, loose }) =>
    [...text.matchAll(pattern)]
      .flatMap(([, list = ""]) => list.replace(/ ?\(.*?\)|\??: [^,]*/g, "").split(new RegExp(SEPARATOR)))
      .filter((name) => !loose || LOOKS_LIKE_CODE.test(name)),
  );
  return [...new Set(names.map((name) => name.replace(/\W/g, "")))].filter((name) => !NOT_A_FIELD.test(name));
}

function textsOf(story: Story): string[] {
  const criteria = story.acceptanceCriteria.map(({ text }) => text);
  return [story.title, story.description, ...story.implementationNotes, ...criteria];
}
