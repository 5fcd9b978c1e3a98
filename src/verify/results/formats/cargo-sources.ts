import fs from "node:fs";
import path from "node:path/posix";
import { readText } from "../../../os/files.ts";
import { findFiles } from "../find-files.ts";
import type { CargoTarget } from "./cargo-output.ts";

/** Finds the files of Rust tests. Cargo gives a path within a package, and does not say which package. */
export class CargoSources {
  readonly #root: string;
  readonly #packages: string[];

  constructor(root: string) {
    this.#root = root;
    this.#packages = findFiles(root, "**/Cargo.toml", /^(node_modules|target|src|\..*)$/).map(path.dirname);
  }

  /** A path that is relative to some package or workspace, relative to the root. */
  find(file: string): string {
    return this.#candidates(file).sort((a, b) => a.length - b.length)[0] ?? file;
  }

  /** The file that a target is compiled from. */
  mainFile({ source, crate }: CargoTarget, tests: readonly string[]): string | undefined {
    if (!source) return undefined;
    const candidates = this.#candidates(source);
    if (candidates.length < 2) return candidates[0];
    const ownName = new RegExp(`^name\\s*=\\s*["']${crate.replaceAll("_", "[-_]")}["']`, "m");
    const named = candidates.filter((file) => ownName.test(this.#read(`${file.slice(0, -source.length)}Cargo.toml`)));
    const likely = named.length > 0 ? named : candidates;
    return likely.find((file) => tests.slice(0, 20).every((test) => this.#defines(file, test))) ?? likely[0];
  }

  holds(target: CargoTarget, test: string): boolean {
    const main = this.mainFile(target, [test]);
    return main !== undefined && this.#defines(main, test);
  }

  /** The file of the innermost module that has one: `src/cart.rs` for `cart::tests::adds`. */
  moduleFile(main: string, test: string): string {
    const modules = test.split("::").slice(0, -1);
    const stems = modules.map((_, index) => path.join(path.dirname(main), ...modules.slice(0, index + 1)));
    return stems.flatMap((stem) => [`${stem}/mod.rs`, `${stem}.rs`]).findLast((file) => this.#exists(file)) ?? main;
  }

  #defines(main: string, test: string): boolean {
    return this.#read(this.moduleFile(main, test)).includes(`fn ${test.split("::").at(-1)}(`);
  }

  #candidates(file: string): string[] {
    return this.#packages.map((folder) => path.join(folder, file)).filter((candidate) => this.#exists(candidate));
  }

  #exists(file: string): boolean {
    return fs.existsSync(path.join(this.#root, file));
  }

  #read(file: string): string {
    return readText(path.join(this.#root, file)) ?? "";
  }
}
