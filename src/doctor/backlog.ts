import { isOpen } from "../backlog/model.ts";
import type { OpenedBacklog } from "../backlog/open.ts";
import { count } from "../text/format.ts";
import type { Finding } from "./finding.ts";

export function examineBacklog({ path, source, document }: OpenedBacklog): Finding[] {
  const { stories, draft } = document.backlog;
  const open = stories.filter(isOpen);
  const warnings = [...document.warnings, ...(draft ? ["It is a draft. Read it, then run `arc approve`."] : [])];
  return [
    {
      check: "backlog",
      state: "ok",
      message: `${source ?? path} has ${count(stories.length, "story")}, ${open.length} to do`,
    },
    ...warnings.map((message): Finding => ({ check: "backlog", state: "warning", message })),
  ];
}
