import type { Folder } from "../folder.ts";
import { COMPOSER_SCRIPTS, taskGates } from "../tasks.ts";
import type { Formatter, Stack } from "./stack.ts";

const PHPUNIT_FILES = ["phpunit.xml", "phpunit.xml.dist", "phpunit.dist.xml"];
const PHPSTAN_FILES = ["phpstan.neon", "phpstan.neon.dist", "phpstan.dist.neon"];

export function detectPhp(folder: Folder): Stack | undefined {
  const manifest = folder.read("composer.json");
  if (manifest === undefined && !folder.has(...PHPUNIT_FILES)) return undefined;
  const requires = (name: string): boolean => manifest?.includes(`/${name}"`) ?? false;
  const scripts = taskGates(folder, COMPOSER_SCRIPTS);
  const hasPhpstan = folder.has(...PHPSTAN_FILES) && (requires("phpstan") || requires("larastan"));
  const runner = requires("pest") ? "vendor/bin/pest" : manifest ? "vendor/bin/phpunit" : "phpunit";
  const tests = folder.has(...PHPUNIT_FILES) ? runner : requires("phpunit") && folder.has("tests") && `${runner} tests`;
  return {
    name: "PHP",
    sources: /\.php$/,
    runs: /\b(php|phpunit|pest|paratest|phpstan|psalm|composer)\b/,
    gates: {
      ...scripts,
      typecheck: scripts.typecheck ?? (hasPhpstan ? "vendor/bin/phpstan analyse --no-progress" : undefined),
      test: scripts.test ?? (tests || undefined),
    },
    formatter: formatterOf(folder, requires),
    setup: manifest && "composer install --no-interaction",
  };
}

function formatterOf(folder: Folder, requires: (name: string) => boolean): Formatter | undefined {
  if (requires("pint"))
    return { name: "Pint", check: "vendor/bin/pint --test", runs: /\bpint\b/, isInstalled: "test -e vendor/bin/pint" };
  if (!requires("php-cs-fixer") || !folder.has(".php-cs-fixer.php", ".php-cs-fixer.dist.php")) return undefined;
  return {
    name: "PHP CS Fixer",
    check: "vendor/bin/php-cs-fixer fix --dry-run --using-cache=no",
    runs: /\bphp-cs-fixer\b/,
    isInstalled: "test -e vendor/bin/php-cs-fixer",
  };
}
