import { version } from "../../package.json";

// Scripts ask this often, and it needs none of the rest.
if (process.argv.length === 3 && process.argv[2] === "--version") console.log(version);
else await import("./launch.ts");
