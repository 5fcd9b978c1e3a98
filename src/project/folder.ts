import fs from "node:fs";
import path from "node:path";
import { orUndefined } from "../text/errors.ts";
import { MAKEFILES, type Makefile, type PackageJson, parseMakefile, parsePackageJson } from "./manifests.ts";

const NOT_SOURCE = /^(\.|(node_modules|venv|target|vendor|dist|build|obj|__pycache__|site-packages)$)/;

/** A project's folder, read without running anything. What cannot be read counts as absent. */
export class Folder {
  readonly path: string;

  constructor(folder: string) {
    this.path = folder;
  }

  has(...names: string[]): boolean {
    return names.some((name) => fs.existsSync(path.join(this.path, name)));
  }

  /** The text of the first of these files that is there, without a byte order mark or Windows line ends. */
  read(...names: string[]): string | undefined {
    const texts = names.map((name) => orUndefined(() => fs.readFileSync(path.join(this.path, name), "utf8")));
    return texts.find((text) => text !== undefined)?.replace(/^\uFEFF|\r(?=\n)/g, "");
  }

  packageJson(): PackageJson | undefined {
    return parsePackageJson(this.read("package.json"));
  }

  makefile(): Makefile | undefined {
    const text = this.read(...MAKEFILES);
    return text === undefined ? undefined : parseMakefile(text);
  }

  child(name: string): Folder {
    return new Folder(path.join(this.path, name));
  }

  /** The names of the folders in this one, without hidden ones, dependencies and build output. */
  folders(): string[] {
    return this.#names((entry) => entry.isDirectory() && !NOT_SOURCE.test(entry.name));
  }

  /** The relative paths of the files here, and of those up to `depth` folders down. */
  files(depth = 0): string[] {
    const below = depth === 0 ? [] : this.folders();
    return [
      ...this.#names((entry) => !entry.isDirectory()),
      ...below.flatMap((name) =>
        this.child(name)
          .files(depth - 1)
          .map((file) => `${name}/${file}`),
      ),
    ];
  }

  #names(wanted: (entry: fs.Dirent) => boolean): string[] {
    const entries = orUndefined(() => fs.readdirSync(this.path, { withFileTypes: true })) ?? [];
    return entries
      .filter(wanted)
      .map(({ name }) => name)
      .sort();
  }
}
