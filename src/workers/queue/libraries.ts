import { createRequire } from "node:module";
import path from "node:path";
import type * as BullMq from "bullmq";
import type * as IoRedis from "ioredis";
import { ArcError, orUndefined } from "../../text/errors.ts";

export interface Libraries {
  bullmq: typeof BullMq;
  ioredis: typeof IoRedis;
}

/** Loads the optional peer dependencies, from beside ARC or else from the user's project. */
export function loadLibraries(root: string): Libraries {
  const load = <T>(name: keyof Libraries): T => {
    for (const place of [import.meta.url, path.join(root, "package.json")]) {
      const loader = createRequire(place);
      if (orUndefined(() => loader.resolve(name))) return loader(name);
    }
    throw new ArcError(
      `A queue needs the optional packages bullmq and ioredis, and ${name} was found neither beside ARC nor in ${root}. ` +
        "Install them where ARC is: `npm install --global bullmq@6 ioredis@6`, or `npm install --save-dev bullmq@6 ioredis@6` in the project.\n" +
        "`arc run --parallel N` needs neither.",
    );
  };
  return { bullmq: load("bullmq"), ioredis: load("ioredis") };
}
