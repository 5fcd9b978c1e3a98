import fs from "node:fs";
import path from "node:path";
import { entriesOf, findFiles } from "../find-files.ts";

const PLACES = "**/{target/surefire-reports,target/failsafe-reports,build/test-results/**}/TEST-*.xml";
const NOT_SEARCHED = /^(node_modules|src|classes|test-classes|\..*)$/;
const BUILD_FILES = ["pom.xml", "build.gradle", "build.gradle.kts", "settings.gradle", "settings.gradle.kts"];
const BUILD_TOOL = /^(\[INFO\] BUILD |BUILD (SUCCESSFUL|FAILED) in |\[ERROR\] Tests run: )/;
const TESTS_UP_TO_DATE = /^> Task \S*:(test|\w+Test) UP-TO-DATE/;
const COMPILES_TESTS = /:(compile|process|generate)\w+ UP/;

/** The JUnit XML that Maven and Gradle write without being asked. */
export class JvmReports {
  readonly #root: string;
  readonly #command: string | undefined;
  readonly #startedAt = Date.now();
  #heard = false;
  #partial = false;

  constructor(root: string, command: string | undefined) {
    this.#root = root;
    this.#command = command;
  }

  add(line: string): void {
    this.#heard ||= BUILD_TOOL.test(line);
    this.#partial ||= TESTS_UP_TO_DATE.test(line) && !COMPILES_TESTS.test(line);
  }

  /** The reports of this run. None when Gradle left some tests out, since those would seem to have been deleted. */
  files(): string[] {
    if (this.#partial || !this.#mayHaveRun()) return [];
    // A JVM takes far longer to start than a tick of the file system's clock.
    const isNew = (file: string): boolean => fs.statSync(path.join(this.#root, file)).ctimeMs > this.#startedAt + 1;
    return findFiles(this.#root, PLACES, NOT_SEARCHED).filter(isNew);
  }

  /** Both tools can be silent, and searching a whole repository after every command would be slow. */
  #mayHaveRun(): boolean {
    if (this.#heard || /\b(mvn[dw]?|gradlew?)\b/.test(this.#command ?? "")) return true;
    return entriesOf(this.#root).some((entry) => BUILD_FILES.includes(entry.name));
  }
}
