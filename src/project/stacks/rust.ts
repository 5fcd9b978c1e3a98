import type { Folder } from "../folder.ts";
import type { Stack } from "./stack.ts";

export function detectRust(folder: Folder): Stack | undefined {
  const manifest = folder.read("Cargo.toml");
  if (manifest === undefined) return undefined;
  const scope = /^\[workspace\]/m.test(manifest) ? " --workspace" : "";
  const usesClippy = folder.has("clippy.toml", ".clippy.toml") || /^\[(workspace\.)?lints\.clippy\]/m.test(manifest);
  return {
    name: "Rust",
    sources: /\.rs$/,
    runs: /\b(cargo|cross)\b/,
    gates: {
      build: `cargo build${scope}`,
      lint: usesClippy ? `cargo clippy${scope}` : undefined,
      test: `cargo test${scope}`,
    },
    formatter: {
      name: "rustfmt",
      check: `cargo fmt${scope && " --all"} --check`,
      runs: /\b(cargo( \+\S+)? fmt|rustfmt)\b/,
    },
  };
}
