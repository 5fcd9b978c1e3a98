export type Files = Record<string, string>;

/** By path: the whole new text, null to delete, or a function of the text and of all files. */
export type Edits = Record<string, string | null | ((text: string, files: Files) => string)>;

/** Fails when `from` is absent, so that no case passes for an edit that it never made. */
export const swap = (from: string | RegExp, to: string) => (text: string) => {
  const edited = text.replace(from, () => to);
  if (edited === text) throw new Error(`${from} is not in:\n${text}`);
  return edited;
};

export const append = (more: string) => (text: string) => `${text}${more}\n`;
export const prepend = (more: string) => (text: string) => `${more}\n${text}`;
export const move = (from: string, to: string): Edits => ({ [to]: (_, files) => files[from], [from]: null });

export function applyEdits(start: Files, all: readonly Edits[]): Files {
  const files = { ...start };
  for (const [file, edit] of all.flatMap((edits) => Object.entries(edits))) {
    if (edit === null) delete files[file];
    else files[file] = typeof edit === "string" ? edit : edit(files[file] ?? "", files);
  }
  return files;
}
