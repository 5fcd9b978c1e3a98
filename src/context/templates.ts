import fs from "node:fs";
import path from "node:path";
import Mustache from "mustache";
import { PATHS, packagedFile } from "../os/layout.ts";
import { ArcError, messageOf } from "../text/errors.ts";

export interface Templates {
  render(name: string, values: object): string;
}

/** The bundled prompts, with the repository's overrides. They are read once, so that no agent can change its own. */
export function loadTemplates(root: string): Templates {
  const texts = { ...readFolder(packagedFile("prompts")), ...readFolder(path.join(root, PATHS.prompts), checkSyntax) };
  return { render: (name, values) => fillIn(texts[name] ?? "", values, texts) };
}

/** Fills a template. Values go in as they are: never escaped, and never read as template syntax. */
export function fillIn(template: string, values: object, partials: Record<string, string> = {}): string {
  return Mustache.render(template, values, partials, { escape: String });
}

export function checkSyntax(template: string, place: string): void {
  try {
    Mustache.parse(template);
  } catch (error) {
    throw new ArcError(
      `${place} is not a valid Mustache template: ${messageOf(error)}. Close each {{tag}} and {{#section}}.`,
    );
  }
}

function readFolder(folder: string, check?: typeof checkSyntax): Record<string, string> {
  const files = fs.existsSync(folder) ? fs.readdirSync(folder).filter((file) => file.endsWith(".md")) : [];
  return Object.fromEntries(
    files.map((file) => {
      const text = fs.readFileSync(path.join(folder, file), "utf8");
      check?.(text, `${PATHS.prompts}/${file}`);
      return [path.basename(file, ".md"), text];
    }),
  );
}
