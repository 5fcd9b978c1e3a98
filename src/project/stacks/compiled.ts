import path from "node:path";
import { shellWord } from "../../text/format.ts";
import type { Folder } from "../folder.ts";
import type { Stack } from "./stack.ts";

const NOWHERE = process.platform === "win32" ? "NUL" : "/dev/null";

export function detectGo(folder: Folder): Stack | undefined {
  if (!folder.has("go.mod")) return undefined;
  const usesGolangci = folder.has(".golangci.yml", ".golangci.yaml", ".golangci.toml", ".golangci.json");
  return {
    name: "Go",
    gates: {
      build: `go build ${isLoneProgram(folder) ? `-o ${NOWHERE} ` : ""}./...`,
      lint: usesGolangci ? "golangci-lint run" : "go vet ./...",
      test: "go test ./...",
    },
    formatter: {
      name: "gofmt",
      // The usual `test -z "$(gofmt -l .)"` names no file when it fails, and passes without gofmt.
      check: 'untidy=$(gofmt -l .) && echo "$untidy" && test -z "$untidy"',
      runs: /\b(gofmt|gofumpt|goimports|go fmt)\b/,
    },
  };
}

/** Of a module that is one main package, `go build` leaves the executable in the working tree. */
function isLoneProgram(folder: Folder): boolean {
  const sources = folder.files(3).filter((file) => file.endsWith(".go"));
  const packages = new Set(sources.map((file) => path.posix.dirname(file)));
  return packages.size === 1 && sources.some((file) => /^package main\b/m.test(folder.read(file) ?? ""));
}

export function detectRust(folder: Folder): Stack | undefined {
  const manifest = folder.read("Cargo.toml");
  if (manifest === undefined) return undefined;
  const scope = /^\[workspace\]/m.test(manifest) ? " --workspace" : "";
  const usesClippy = folder.has("clippy.toml", ".clippy.toml") || /^\[(workspace\.)?lints\.clippy\]/m.test(manifest);
  return {
    name: "Rust",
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

export function detectDotnet(folder: Folder): Stack | undefined {
  const candidates = folder.files().filter((file) => /\.(slnx?|[cf]sproj|vbproj)$/.test(file));
  const chosen = candidates.find((file) => /\.slnx?$/.test(file)) ?? candidates[0];
  if (chosen === undefined) return undefined;
  // dotnet refuses to choose among several.
  const target = candidates.length > 1 ? ` ${shellWord(chosen)}` : "";
  return { name: ".NET", gates: { build: `dotnet build${target}`, test: `dotnet test${target}` } };
}

export function detectMaven(folder: Folder): Stack | undefined {
  if (!folder.has("pom.xml")) return undefined;
  const maven = folder.has("mvnw") ? "./mvnw" : "mvn";
  return { name: "Maven", gates: { build: `${maven} -B compile`, test: `${maven} -B test` } };
}

export function detectGradle(folder: Folder): Stack | undefined {
  if (!folder.has("build.gradle", "build.gradle.kts", "settings.gradle", "settings.gradle.kts")) return undefined;
  const gradle = folder.has("gradlew") ? "./gradlew" : "gradle";
  return { name: "Gradle", gates: { build: `${gradle} assemble`, test: `${gradle} test` } };
}
