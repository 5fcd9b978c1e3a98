import { readWorkflows } from "../ci/workflows.ts";
import type { Folder } from "../folder.ts";
import type { Stack } from "./stack.ts";

const GRADLE_FILES = ["build.gradle", "build.gradle.kts", "settings.gradle", "settings.gradle.kts"];
const JVM = { sources: /\.(java|kt|groovy|scala)$/, runs: /\b(mvn|gradle)w?\b/ };

/** Maven or Gradle. A project that has both builds the same code with each, so one is enough. */
export function detectJvm(folder: Folder): Stack | undefined {
  const [hasMaven, hasGradle] = [folder.has("pom.xml"), folder.has(...GRADLE_FILES)];
  if (hasGradle && (!hasMaven || prefersGradle(folder))) {
    const gradle = folder.has("gradlew") ? "./gradlew" : "gradle";
    return { name: "Gradle", ...JVM, gates: { build: `${gradle} assemble`, test: `${gradle} test` } };
  }
  if (!hasMaven) return undefined;
  const maven = folder.has("mvnw") ? "./mvnw" : "mvn";
  return { name: "Maven", ...JVM, gates: { build: `${maven} -B compile`, test: `${maven} -B test` } };
}

/** The one that CI runs, else the one with a wrapper. */
function prefersGradle(folder: Folder): boolean {
  const { steps } = readWorkflows(folder);
  const [maven, gradle] = [/\bmvnw?\b/, /\bgradlew?\b/].map((tool) => steps.some(({ script }) => tool.test(script)));
  return maven === gradle ? folder.has("gradlew") && !folder.has("mvnw") : gradle === true;
}
