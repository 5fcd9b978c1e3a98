import type { Folder } from "../folder.ts";
import type { Stack } from "./stack.ts";

export function detectRuby(folder: Folder): Stack | undefined {
  const gemspecs = folder.files().filter((file) => file.endsWith(".gemspec"));
  if (!folder.has("Gemfile", "Rakefile", ...gemspecs)) return undefined;
  const start = folder.has("Gemfile") ? "bundle exec " : "";
  const test = testGate(folder, start);
  // A Gemfile may be there only for a site generator or a release tool.
  if (!test && !folder.files(3).some((file) => /^(app|lib)\/.*\.rb$/.test(file))) return undefined;
  const gems = ["Gemfile", ...gemspecs].map((file) => folder.read(file)).join("\n");
  const hasRubocop = folder.has(".rubocop.yml") && /^[^#\n]*["']rubocop/m.test(gems);
  return {
    name: "Ruby",
    sources: /\.rb$/,
    runs: /\b(ruby|rake|rspec|rails|rubocop|bundle exec)\b/,
    gates: { lint: hasRubocop ? `${start}rubocop` : undefined, test },
    setup: start ? "bundle install" : undefined,
  };
}

function testGate(folder: Folder, start: string): string | undefined {
  const filesIn = (name: string): string[] => folder.child(name).files(3);
  const taskFiles = ["Rakefile", ...folder.files(2).filter((file) => file.endsWith(".rake"))];
  const tasks = taskFiles.map((file) => folder.read(file)).join("\n");
  const hasSpecs = folder.has(".rspec") || filesIn("spec").some((file) => file.endsWith("_spec.rb"));
  if (hasSpecs && !tasks.includes("TestTask")) return `${start}rspec`;
  if (folder.has("bin/rails") && folder.has("test")) return "bin/rails test";
  if (/TestTask|\btask\W+test\b/.test(tasks)) return `${start}rake test`;
  if (!filesIn("test").some((file) => /(^|\/)test_[^/]*\.rb$|_test\.rb$/.test(file))) return undefined;
  return `${start}ruby -Ilib -Itest -e 'Dir["test/**/{test_*,*_test}.rb"].each { |file| require "./#{file}" }'`;
}
