import path from "node:path";
import { writeAtomically } from "../../os/files.ts";
import { Folder } from "../../project/folder.ts";
import { neededIgnoreEdits } from "../../project/ignores/edits.ts";
import { oneLine } from "../../text/format.ts";

const HAS_OTHER_LIST = /\bprettier (?![^&|;]*\.prettierignore)[^&|;]*--ignore-path/;

/** Has the project's formatters leave ARC's files out. Gives a line on each, for the user. */
export function ignoreOwnFiles(root: string): string[] {
  const project = new Folder(root);
  const edits = neededIgnoreEdits(project).map(({ tool, file, paths, content }) => {
    const what = paths.join(" and ");
    if (!content) return `Kept     ${file}, which ARC cannot edit. Have ${tool} ignore ${what} there, and commit that.`;
    const verb = project.has(file) ? "Edited  " : "Wrote   ";
    writeAtomically(path.join(root, file), content);
    return `${verb} ${file}, so that ${tool} ignores ${what}. The next run commits that edit.`;
  });
  const scripts = [...(project.packageJson()?.scripts ?? [])].filter(([, script]) => HAS_OTHER_LIST.test(script));
  const warnings = scripts.map(
    ([name]) =>
      `Warning: The script ${oneLine(name)} gives Prettier another ignore file. Add \`--ignore-path .prettierignore\` to it, and commit that.`,
  );
  return [...edits, ...warnings];
}
