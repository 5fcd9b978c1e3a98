// Lets `npm start`, `npm test` and `npm install -g .` work on a fresh clone, and after a pull that changed the dependencies.
import { execSync } from "node:child_process";
import { statSync } from "node:fs";

const modified = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modified("node_modules/.package-lock.json") < modified("package-lock.json")) {
  // The npm that runs this script hands its own settings down, such as --global and --prefix.
  execSync("npm ci --global=false --prefix . --include=dev --ignore-scripts --no-audit --no-fund", {
    stdio: "inherit",
  });
}
