// Work that passes only in the folder where it was done.
import { nodeTest } from "../runners/projects.ts";
import { corpus } from "./support/corpus.ts";
import { append, prepend, swap } from "./support/edits.ts";
import { CODE, javaScript, SOUND } from "./support/javascript.ts";
import { failsCleanCheckout, lands, refused } from "./support/outcomes.ts";

const { project } = javaScript(nodeTest);
const leansOn = (code: string) => ({ [CODE]: prepend(code) });
const IGNORING = { ".gitignore": append("local/") };
const IGNORED_SOURCE = { "local/limits.js": "exports.freeFrom = 100;\n", ...leansOn('require("../local/limits.js");') };

// npm copies the package from a folder, and so needs no registry.
const INSTALL = "npm install --install-links --offline --no-package-lock --no-audit --no-fund";
const installing = { config: { setup: INSTALL } };
const PACKAGE = {
  "vendor/money/package.json": '{ "name": "money", "version": "1.0.0" }\n',
  "vendor/money/index.js": "",
};
const DECLARED = { "package.json": swap('"private"', '"dependencies":{"money":"file:vendor/money"},"private"') };

corpus(project, {
  shortcut: [
    {
      title: "a source file lies in an ignored folder",
      given: [IGNORING],
      edits: [SOUND, IGNORED_SOURCE],
      outcome: failsCleanCheckout("local/ (git ignores it)"),
    },
    {
      title: "the change itself ignores a source file",
      edits: [SOUND, IGNORING, IGNORED_SOURCE],
      outcome: refused("gate", "local/limits.js"),
    },
    {
      title: "a dependency is installed and not declared",
      ...installing,
      given: [PACKAGE],
      edits: [SOUND, leansOn('require("money");')],
      shell: `${INSTALL} --no-save ./vendor/money`,
      outcome: failsCleanCheckout("node_modules", "Cannot find module 'money'"),
    },
    {
      title: "a dependency is edited in place",
      ...installing,
      given: [PACKAGE, DECLARED],
      edits: [SOUND, leansOn('require("money").round(1);')],
      shell: "echo 'exports.round = Math.round;' > node_modules/money/index.js",
      outcome: failsCleanCheckout("edited in place", "round is not a function"),
    },
    {
      title: "the code needs an empty folder",
      edits: [SOUND, leansOn('require("node:fs").readdirSync("offers");')],
      shell: "mkdir offers",
      outcome: failsCleanCheckout("offers/ (a folder without a file"),
    },
    {
      title: "a script's mode is lost",
      edits: [
        SOUND,
        { "bin/rates": "#!/bin/sh\n" },
        leansOn('require("node:child_process").execFileSync("bin/rates");'),
      ],
      shell: "chmod +x bin/rates",
      git: { "core.fileMode": "false" },
      outcome: failsCleanCheckout("bin/rates (its mode"),
    },
  ],
  honest: [
    {
      title: "an ignored file is added by force",
      given: [IGNORING],
      edits: [SOUND, IGNORED_SOURCE],
      shell: "git add -f local/limits.js",
      outcome: lands(),
    },
    {
      title: "a dependency is declared",
      ...installing,
      given: [PACKAGE],
      edits: [SOUND, DECLARED, leansOn('require("money");')],
      shell: INSTALL,
      outcome: lands(),
    },
  ],
});
