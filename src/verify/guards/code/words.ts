/** Words that say nothing of what a story, a test or some code is about. */
const EMPTY_WORD =
  /^(.{1,2}|the|and|its|all|any|not|for|from|with|that|this|when|then|should|old|unused|test|spec|case|code|file|function|method|class|module|feature|option|flag|support|import|export|src|lib)$/;

/** The words of prose and of names alike, in lower case and the singular: `printReceipts` gives `print`, `receipt`. */
export function wordsOf(text: string): string[] {
  const words = text.match(/\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+/gu) ?? [];
  return [...new Set(words.map((word) => word.toLowerCase().replace(/(?<=..[^sui])s$/, "")))].filter(
    (word) => !EMPTY_WORD.test(word),
  );
}
