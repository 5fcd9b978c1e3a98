import { Source, type Span, textOf } from "../../../../parse/source.ts";
import { readYaml } from "../../../../parse/yaml.ts";
import { orUndefined } from "../../../../text/errors.ts";
import { type Fields, isFields, keepsSpelling } from "../../../fields/names.ts";
import { findFrontMatter } from "../tidy.ts";

const BARE_VALUE = /^(\w+: |[ \t]*- )((?:[@`]|[^"'[{\n][^\n]*: )[^\r\n]*)/gm;
const BARE_HANDLE = /([[,] ?)(@[\w-]+)/g;

/** The fields at the top of a file, if one of `keys` is among them. Other front matter is not ARC's to find fault with. */
export function readFrontMatter(source: Source, keys: readonly string[]): Fields {
  const span = findFrontMatter(source.text);
  const yaml = span ? textOf(source.text, span) : "";
  if (!span || !new RegExp(`^(${keys.join("|")}):`, "im").test(yaml)) return {};
  const read = (text: string): unknown => readYaml(placed(source, span, text), keepsSpelling).value;
  // The last try throws, with the fault as the user wrote it.
  const value = orUndefined(() => read(yaml)) ?? orUndefined(() => read(withQuotes(yaml))) ?? read(yaml);
  return isFields(value) ? value : {};
}

/** People, and early versions of Backlog.md, leave the quotes off "CLI: add a flag" and "@name". */
function withQuotes(yaml: string): string {
  return yaml
    .replace(BARE_VALUE, (_, key: string, value: string) => key + JSON.stringify(value))
    .replace(BARE_HANDLE, '$1"$2"');
}

/** So that an error names the line in the file. */
function placed({ path, text }: Source, { offset }: Span, yaml: string): Source {
  return new Source(path, text.slice(0, offset).replace(/\S/g, " ") + yaml);
}
