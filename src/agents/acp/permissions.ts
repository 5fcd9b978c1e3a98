import type { PermissionOption, RequestPermissionOutcome } from "@agentclientprotocol/sdk";
import type { Role } from "../../journal/records.ts";

const READING = ["read", "search", "think"];

export function mayUse(role: Role, toolKind: string | undefined): boolean {
  return role === "implement" || READING.includes(toolKind ?? "");
}

/** For this once where it can be, since an agent may write a lasting answer into the user's settings. */
export function chooseOption(options: readonly PermissionOption[], isAllowed: boolean): RequestPermissionOutcome {
  const kinds = isAllowed ? ["allow_once", "allow_always"] : ["reject_once"];
  const [option] = kinds.flatMap((wanted) => options.filter(({ kind }) => kind === wanted));
  return option ? { outcome: "selected", optionId: option.optionId } : { outcome: "cancelled" };
}
