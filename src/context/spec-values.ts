import { fenceFor } from "./diff.ts";
import { fitsIn } from "./tokens.ts";

/** What `prompts/spec-text.md` shows. A text of more than `mostTokens` is left out. */
export async function specValues(
  { path, text }: { path: string; text: string },
  mostTokens: number,
): Promise<{ path: string; text: string }> {
  const fence = fenceFor(text);
  return { path, text: (await fitsIn(text, mostTokens)) ? `${fence}markdown\n${text}\n${fence}` : "" };
}
