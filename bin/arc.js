#!/usr/bin/env node
// An old Node must be able to parse this file, so it has no top-level await and no newer syntax.
import { existsSync } from "node:fs";

const OLDEST_NODE = "20.12";
const main = new URL("../dist/main.js", import.meta.url);

if (rank(process.versions.node) < rank(OLDEST_NODE)) {
  refuse(`ARC needs Node ${OLDEST_NODE} or later, and this is Node ${process.versions.node}. Install a newer one.`);
} else if (existsSync(main)) {
  process.once("beforeExit", failUnfinished);
  import(main).then(() => process.off("beforeExit", failUnfinished));
} else {
  refuse("ARC is not built yet. Run `npm run build` in its folder.");
}

function rank(version) {
  const [major, minor] = version.split(".").map(Number);
  return major * 1000 + minor;
}

function refuse(message) {
  console.error(message);
  process.exitCode = 2;
}

// As Node does for a top-level await: work that can never end must not look like success.
function failUnfinished() {
  process.exitCode = 13;
}
