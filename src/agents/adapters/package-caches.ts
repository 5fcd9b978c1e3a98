import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { findExecutable } from "../../os/executable.ts";
import { readText } from "../../os/files.ts";
import type { Environment } from "../driver/adapter.ts";

/**
 * The folders where package managers keep what they download. Those of an installed tool are made if they are missing,
 * since that cannot be done from inside a sandbox.
 */
export function preparePackageCaches(cwd: string, env: Environment): string[] {
  const folders = Object.entries(cachesByTool(env)).flatMap(([tool, caches]) => {
    const isInstalled = findExecutable(tool, cwd, env.PATH ?? "") !== undefined;
    return caches.map((cache) => path.resolve(cwd, cache)).filter(isInstalled ? makeFolder : fs.existsSync);
  });
  return [...new Set(folders)];
}

function cachesByTool(env: Environment): Record<string, string[]> {
  const home = env.HOME || os.homedir();
  const isMac = process.platform === "darwin";
  const xdgCache = env.XDG_CACHE_HOME || `${home}/.cache`;
  const cache = isMac ? `${home}/Library/Caches` : xdgCache;
  const data = env.XDG_DATA_HOME || `${home}/${isMac ? "Library" : ".local/share"}`;
  const cargo = env.CARGO_HOME || `${home}/.cargo`;
  const go = env.GOPATH?.split(path.delimiter)[0] || `${home}/go`;
  const npmSetting = (key: string): string | undefined => readNpmSetting(key, home, env);
  return {
    npm: [npmSetting("cache") || `${home}/.npm`, `${cache}/node-gyp`],
    corepack: [env.COREPACK_HOME || `${xdgCache}/node/corepack`],
    pnpm: [npmSetting("store-dir") || `${env.PNPM_HOME || `${data}/pnpm`}/store`, `${cache}/pnpm`],
    yarn: [env.YARN_CACHE_FOLDER || `${cache}/yarn`, env.YARN_GLOBAL_FOLDER || `${home}/.yarn/berry`],
    bun: [env.BUN_INSTALL_CACHE_DIR || `${env.BUN_INSTALL || `${home}/.bun`}/install/cache`],
    deno: [env.DENO_DIR || `${cache}/deno`],
    pip: [env.PIP_CACHE_DIR || `${cache}/pip`],
    uv: [env.UV_CACHE_DIR || `${xdgCache}/uv`],
    poetry: [env.POETRY_CACHE_DIR || `${cache}/pypoetry`],
    go: [env.GOMODCACHE || `${go}/pkg/mod`, `${go}/pkg/sumdb`, absolute(env.GOCACHE) ?? `${cache}/go-build`],
    // The rest of Cargo's home holds programs and settings.
    cargo: [`${cargo}/registry`, `${cargo}/git`],
    mvn: [`${home}/.m2/repository`],
    gradle: [env.GRADLE_USER_HOME || `${home}/.gradle`],
    composer: [env.COMPOSER_CACHE_DIR || `${cache}/composer`],
    dotnet: [env.NUGET_PACKAGES || `${home}/.nuget/packages`],
  };
}

/** The project's own .npmrc is left out: an agent could write any folder into it. */
function readNpmSetting(key: string, home: string, env: Environment): string | undefined {
  const variable = `npm_config_${key.replace("-", "_")}`;
  const line = new RegExp(`^\\s*${key}\\s*=\\s*"?(.+?)"?\\s*$`, "m");
  const value = env[variable] || env[variable.toUpperCase()] || line.exec(readText(`${home}/.npmrc`) ?? "")?.[1];
  return absolute(value?.replace(/^(~|\$\{HOME\})(?=\/)/, () => home));
}

function absolute(folder: string | undefined): string | undefined {
  return folder && path.isAbsolute(folder) ? folder : undefined;
}

function makeFolder(folder: string): boolean {
  try {
    fs.mkdirSync(folder, { recursive: true });
    return true;
  } catch {
    // The tool could not write there outside a sandbox either.
    return false;
  }
}
