import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { onTestFinished, vi } from "vitest";

/** A throwaway folder with these files, all executable, while PATH holds only empty programs of the names in `tools`. */
export function projectWith(files: Record<string, string | object>, tools: string[] = []): string {
  const home = fs.mkdtempSync(path.join(os.tmpdir(), "arc-project-"));
  const root = path.join(home, "the shop");
  fs.mkdirSync(root);
  const programs = Object.fromEntries(tools.map((tool) => [`../bin/${tool}`, ""]));
  for (const [file, content] of Object.entries({ ...files, ...programs })) {
    const target = path.join(root, file);
    fs.mkdirSync(path.dirname(target), { recursive: true });
    fs.writeFileSync(target, typeof content === "string" ? content : JSON.stringify(content), { mode: 0o755 });
  }
  vi.stubEnv("PATH", path.join(home, "bin"));
  onTestFinished(() => {
    vi.unstubAllEnvs();
    fs.rmSync(home, { recursive: true, force: true });
  });
  return root;
}
