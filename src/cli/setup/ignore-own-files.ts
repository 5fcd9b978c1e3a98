import path from "node:path";
import { writeAtomically } from "../../os/files.ts";
import { Folder } from "../../project/folder.ts";
import { neededIgnoreEdits } from "../../project/ignores/edits.ts";

/** Has the project's formatters leave ARC's files out. Gives a line on each, for the user. */
export function ignoreOwnFiles(root: string): string[] {
  const project = new Folder(root);
  return neededIgnoreEdits(project).map(({ tool, file, paths, content }) => {
    const what = paths.join(" and ");
    if (!content) return `Kept     ${file}, which ARC cannot edit. Have ${tool} ignore ${what} there, and commit that.`;
    const verb = project.has(file) ? "Edited  " : "Wrote   ";
    writeAtomically(path.join(root, file), content);
    return `${verb} ${file}, so that ${tool} ignores ${what}. The next run commits that edit.`;
  });
}
