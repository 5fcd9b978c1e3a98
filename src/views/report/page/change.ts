import { count, shellWord } from "../../../text/format.ts";
import type { Change } from "../code/code.ts";
import type { FileDiff } from "../code/diffs.ts";
import { type Line, withInvisibleMarked } from "../code/lines.ts";
import { listing } from "./listing.ts";
import type { Room } from "./room.ts";

const MOST_LINES_UNFOLDED = 150;
const STATUS: Record<string, string> = { A: "new", D: "deleted" };
const WITHHELD = {
  binary: "It is binary, or too large to compare.",
  large: "Its diff is too large to show here.",
  generated: "It is generated, so its diff is left out.",
  secret: "It may hold a secret, so its diff is left out.",
};

/** A commit or set-aside work: its files, each with its diff, and the command that shows what is cut. */
export function changeView(change: Change, room: Room, anchors?: ReadonlyMap<Line, string>): object {
  const { commit, parent, ref, files, unlisted } = change;
  const views = files.map((file) => fileView(file, room.lines.get(file) ?? [], anchors));
  const isCut =
    unlisted > 0 || views.some(({ cut }) => cut) || files.some(({ lines }) => lines.some((line) => line.isCut));
  return {
    heading: ref ? "Work that was set aside, and is not on the branch" : `Commit ${commit.slice(0, 7)}`,
    amount: parent && count(files.length + unlisted, "file"),
    files: views,
    note: !parent
      ? "This clone is shallow, and lacks the commit before it."
      : unlisted > 0
        ? `${count(unlisted, "more file is", "more files are")} not listed.`
        : files.length === 0 && "It changes none of the project's files.",
    command: !parent
      ? "git fetch --unshallow"
      : ref
        ? `git show --first-parent ${shellWord(ref)}`
        : `git show ${commit.slice(0, 12)}`,
    effect: !parent ? "brings it" : isCut ? "shows the rest" : "shows the same",
  };
}

function fileView(file: FileDiff, lines: Line[], anchors?: ReadonlyMap<Line, string>): Record<string, unknown> {
  const { path, oldPath, status, modeChange, isLink, added, removed, withheld } = file;
  const missing = added + removed - lines.filter(({ kind }) => kind === "added" || kind === "removed").length;
  const facts = [
    status === "R" ? `was ${withInvisibleMarked(oldPath)}` : STATUS[status],
    isLink && "symbolic link",
    modeChange && `mode ${modeChange}`,
  ];
  return {
    path: withInvisibleMarked(path),
    kind: facts.filter(Boolean).join(", "),
    added: added > 0 && added,
    removed: removed > 0 && removed,
    lines: lines.length > 0 && listing(lines, { anchors }),
    unfolded: lines.length <= MOST_LINES_UNFOLDED && status !== "D",
    cut: withheld
      ? WITHHELD[withheld]
      : missing > 0 && `${count(missing, "changed line is", "changed lines are")} cut.`,
  };
}
