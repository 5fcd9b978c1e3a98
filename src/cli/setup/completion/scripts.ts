import { shellWord } from "../../../text/format.ts";
import type { Flag, Outline, Values } from "./outline.ts";

// Ids are users' text: every script reads them a line at a time, and lets no shell expand them.
const STORY_IDS = "arc completion --story-ids 2>/dev/null";

export const SCRIPTS = { bash, zsh, fish };

function bash(outlines: Outline[]): string {
  const offer = (values: Values): string => {
    if (values === "stories") return `_arc_offer < <(${STORY_IDS})`;
    if (values === "files")
      return 'compopt -o filenames 2>/dev/null; while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen -f -- "$current")';
    return values === "text" ? ":" : `_arc_offer < <(printf '%s\\n' ${words(values.choices)})`;
  };
  const listed = (items: { name: string }[]): string => offer({ choices: items.map(({ name }) => name) });
  return `_arc_offer() {
  while IFS= read -r word; do
    if [[ $word == "$current"* ]]; then COMPREPLY+=("$(printf %q "$word")"); fi
  done
}
_arc() {
  local current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]} name=arc word
  COMPREPLY=()
  for word in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
${dispatch(outlines, offer, listed)}
}
complete -F _arc arc`;
}

function zsh(outlines: Outline[]): string {
  const offer = (values: Values): string => {
    if (values === "stories") return `compadd -- \${(f)"$(${STORY_IDS})"}`;
    if (values === "files") return "_files";
    return values === "text" ? ":" : `compadd -- ${words(values.choices)}`;
  };
  const listed = (items: Outline["commands"]): string =>
    `items=(${words(items.map(({ name, description }) => `${name}:${description}`))}); _describe arc items`;
  return `#compdef arc
_arc() {
  local current=\${words[CURRENT]} previous=\${words[CURRENT-1]} name=arc word
  local -a items
  for word in "\${(@)words[2,CURRENT-1]}"; do
${dispatch(outlines, offer, listed)}
}
if [[ \${funcstack[1]} == _arc ]]; then _arc "$@"; else compdef _arc arc; fi`;
}

/** What bash and zsh share: the end of the loop that finds the command, and the choice of what to offer. */
function dispatch(
  outlines: Outline[],
  offer: (values: Values) => string,
  listed: (items: Outline["commands"]) => string,
): string {
  const branches = outlines.flatMap(({ path, commands, flags, values }) => [
    ...flags.flatMap(({ names, values }) =>
      values ? [`${names.map((name) => `${shellWord(`${path}:${name}:`)}*`).join("|")}) ${offer(values)} ;;`] : [],
    ),
    `${shellWord(`${path}:`)}*:-*) ${listed(flags.flatMap(({ names, description }) => names.map((name) => ({ name, description }))))} ;;`,
    `${shellWord(`${path}:`)}*) ${commands.length > 0 ? listed(commands) : offer(values)} ;;`,
  ]);
  return `    case "$name $word" in ${outlines.map(({ path }) => shellWord(path)).join("|")}) name="$name $word" ;; esac
  done
  case "$name:$previous:$current" in
    ${branches.join("\n    ")}
  esac`;
}

function fish(outlines: Outline[]): string {
  const offer = (values: Values): string => {
    if (values === "stories") return ` -a '(${STORY_IDS})'`;
    if (values === "files") return " -F";
    return values === "text" ? "" : ` -a ${fishWord(values.choices.join(" "))}`;
  };
  const flag = ({ names, description, values }: Flag): string =>
    `${names.map((name) => name.replace(/^--?/, (dashes) => (dashes === "-" ? " -s " : " -l "))).join("")} -d ${fishWord(description)}${values ? `${values === "files" ? " -r" : " -x"}${offer(values)}` : ""}`;
  const lines = outlines.flatMap(({ path, commands, flags, values }) =>
    [
      ...commands.map(({ name, description }) => ` -a ${name} -d ${fishWord(description)}`),
      ...flags.map(flag),
      offer(values),
    ]
      .filter(Boolean)
      .map((rest) => `complete -c arc -n ${fishWord(`__arc_is ${path}`)}${rest}`),
  );
  return `function __arc_is
  set -l name arc
  for word in (commandline -opc)[2..]
    contains -- "$name $word" ${outlines.map(({ path }) => fishWord(path)).join(" ")}; and set name "$name $word"
  end
  test "$name" = "$argv"
end
complete -c arc -f
${lines.join("\n")}`;
}

function words(items: string[]): string {
  return items.map(shellWord).join(" ");
}

function fishWord(text: string): string {
  return `'${text.replace(/['\\]/g, "\\$&")}'`;
}
