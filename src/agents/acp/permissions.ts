import type { Role } from "../../journal/records.ts";
import type { PermissionRequest } from "./messages.ts";

type Option = PermissionRequest["options"][number];

const READING = ["read", "search", "think"];
const YES = /^(allow|approve|accept|proceed|yes)/i;
const NO = /^(reject|deny|decline|no(?![a-z]))/i;
const LASTING = /always|session|again|all\b/i;

export function mayUse(role: Role, toolKind: string | undefined): boolean {
  return role === "implement" || READING.includes(toolKind ?? "");
}

/** An option's id. It is for this once where it can be, since an agent may write a lasting answer into the user's settings. */
export function chooseOption(options: readonly Option[], isAllowed: boolean): string | undefined {
  const kinds = isAllowed ? ["allow_once", "allow_always"] : ["reject_once"];
  return kinds.flatMap((wanted) => options.filter((option) => kindOf(option) === wanted))[0]?.optionId;
}

/** Some agents give an option no kind, or one of their own. Its id or its name then says what it means. */
function kindOf({ kind = "", optionId, name = "" }: Option): string | undefined {
  if (/^(allow|reject)_(once|always)$/.test(kind)) return kind;
  const labels = [kind, optionId, name];
  const says = (words: RegExp): boolean => labels.some((label) => words.test(label));
  const span = says(LASTING) ? "always" : "once";
  if (says(NO)) return `reject_${span}`;
  return says(YES) ? `allow_${span}` : undefined;
}
