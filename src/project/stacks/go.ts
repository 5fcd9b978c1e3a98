import path from "node:path";
import type { Folder } from "../folder.ts";
import type { Stack } from "./stack.ts";

const NOWHERE = process.platform === "win32" ? "NUL" : "/dev/null";

export function detectGo(folder: Folder): Stack | undefined {
  if (!folder.has("go.mod")) return undefined;
  const usesGolangci = folder.has(".golangci.yml", ".golangci.yaml", ".golangci.toml", ".golangci.json");
  return {
    name: "Go",
    sources: /\.go$/,
    runs: /\b(go|richgo|gotestsum|ginkgo|golangci-lint)\b/,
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
