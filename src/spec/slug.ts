/** The first words of a title as part of a file, branch or function name. Empty when it has no Latin letter or digit. */
export function slugOf(title: string, separator = "-"): string {
  const letters = title.normalize("NFKD").replace(/\p{M}|['’]/gu, "");
  const words = letters.toLowerCase().match(/[a-z\d]{1,24}/g) ?? [];
  return words
    .filter((word) => !["a", "an", "the"].includes(word))
    .slice(0, 6)
    .join(separator);
}
