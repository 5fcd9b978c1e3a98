import type { Story } from "../backlog/model.ts";

const SOURCE_FILE =
  /\w\.([cm]?[jt]sx?|py|go|rs|rb|php|java|kt|cs|fs|swift|scala|exs?|dart|c|h|cpp|hpp|vue|svelte|s?css|html|sql|prisma|proto|sh|ps1|json|ya?ml|toml|md)$/;
const PRODUCT_NAME = /^(node|next|nuxt|vue|react|express|chart|three|d3|nest)\.js$/i;

const NAME = "[A-Za-z_]\\w{1,39}";
const QUOTE = "[`'\"]";
const KIND = "(?:field|column|property|attribute)";
const TYPE =
  "(?:string|str|text|varchar|uuid|number|int|integer|float|decimal|bool|boolean|date|datetime|timestamp|enum|jsonb?)";
const FIELD_PATTERNS = [
  `${QUOTE}(${NAME})${QUOTE} ${KIND}\\b`,
  `\\b${KIND}:? ${QUOTE}(${NAME})${QUOTE}`,
  `\\b(${NAME})${QUOTE}?\\??(?:: | \\()${TYPE}\\b(?! [a-z])`,
].map((source) => new RegExp(source, "gi"));

/** The files that a story names. */
export function modulesIn(story: Story): string[] {
  const named = [...textsOf(story), ...story.preservationConstraints]
    .flatMap((text) => text.match(/[\w./@-]+/g) ?? [])
    .map((word) => word.replace(/^\.\/|\.$/g, ""))
    .filter((word) => SOURCE_FILE.test(word) && !PRODUCT_NAME.test(word) && !word.startsWith("//"));
  return [...story.files, ...named];
}

/** The fields of a data model that a story names. */
export function fieldsIn(story: Story): string[] {
  const text = textsOf(story).join("\n");
  return [...new Set(FIELD_PATTERNS.flatMap((pattern) => [...text.matchAll(pattern)].map((match) => match[1] ?? "")))];
}

function textsOf(story: Story): string[] {
  const criteria = story.acceptanceCriteria.map(({ text }) => text);
  return [story.title, story.description, ...story.implementationNotes, ...criteria];
}
