import { fenceFor } from "./diff.ts";
import { withoutTemplateComments } from "./template-comments.ts";
import { fitsIn } from "./tokens.ts";

/** Its lines keep their numbers, which the lint's findings name. */
export function specToShow(source: string): string {
  return withoutTemplateComments(source.replaceAll("\r\n", "\n"), "prompts/spec-template.md", {
    keepLines: true,
  }).trim();
}

/** What `prompts/spec-text.md` shows. A text of more than `mostTokens` is left out. */
export async function specValues(
  { path, text: source }: { path: string; text: string },
  mostTokens: number,
): Promise<{ path: string; text: string }> {
  const text = specToShow(source);
  const fence = fenceFor(text);
  return { path, text: (await fitsIn(text, mostTokens)) ? `${fence}markdown\n${text}\n${fence}` : "" };
}
