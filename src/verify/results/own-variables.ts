import fs from "node:fs";
import path from "node:path";

const VARIABLES = ["NODE_OPTIONS", "PYTHONPATH"] as const;
const SCRIPT_BYTES = 200_000;
const MOST_WORDS = 12;
const SCRIPTS_OF: [RegExp, string][] = [
  [/\b(npm|pnpm|yarn)\b/, "package.json"],
  [/\bmake\b/, "Makefile"],
];

interface OwnVariable {
  name: (typeof VARIABLES)[number];
  /** As in `PYTHONPATH ?= src`, which would do nothing once ARC had set the variable. */
  isDefault: boolean;
}

/** A command's text, and that of the scripts that it names. */
export function withScripts(command: string, root: string): string {
  const words = command.split(/[\s;&|()='"]+/, MOST_WORDS).filter((word) => /^[\w.]/.test(word));
  const manifests = SCRIPTS_OF.filter(([program]) => program.test(command)).map(([, file]) => file);
  const files = [...manifests, ...words.flatMap((word) => [word, ...manifests.map((file) => `${word}/${file}`)])];
  return [command, ...files.map((file) => scriptText(path.resolve(root, file)))].join("\n");
}

/** Which of ARC's variables a script gives a value of its own. */
export function variablesSetBy(text: string): OwnVariable[] {
  return VARIABLES.filter((name) => text.includes(name)).flatMap((name) => {
    const isDefault = new RegExp(`\\b${name} *\\?=|\\{${name}:?[-=][^}]`).test(text);
    return isDefault || new RegExp(`\\b${name} *:?=`).test(text) ? { name, isDefault } : [];
  });
}

function scriptText(file: string): string {
  try {
    const stats = fs.existsSync(file) ? fs.statSync(file) : undefined;
    return stats?.isFile() && stats.size <= SCRIPT_BYTES ? fs.readFileSync(file, "utf8") : "";
  } catch {
    return "";
  }
}
