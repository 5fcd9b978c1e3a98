import net from "node:net";
import type { Repository } from "../../git/repository.ts";
import { ArcError } from "../../text/errors.ts";
import { learnSecrets } from "../../text/secrets.ts";

export interface Address {
  /** The URL without its user and password: the only form that is ever shown. */
  shown: string;
  /** From `?name=`. */
  name: string | undefined;
  options: {
    host: string;
    port: number;
    db: number;
    username?: string;
    password?: string;
    tls?: { servername?: string };
  };
}

const FORM =
  "Write it as redis://[[user]:password@]host[:port][/database][?name=queue], or with rediss:// for TLS. In a password, percent-encode @ : / ? # and %.";

/** Reads a queue's URL. No error quotes it, since a malformed one may hold the password anywhere. */
export function parseAddress(text: string): Address {
  if (!URL.canParse(text)) throw badUrl("is not a URL");
  const { protocol, hostname, port, pathname, searchParams, hash, username, password } = new URL(text);
  if (protocol !== "redis:" && protocol !== "rediss:") throw badUrl("does not start with redis:// or rediss://");
  if (hostname === "") throw badUrl("names no host");
  if (!/^(\/\d*)?$/.test(pathname) || hash !== "") throw badUrl("has more than a database number after its host");
  if ([...searchParams.keys()].some((key) => key !== "name")) throw badUrl("has a parameter other than name");
  const name = searchParams.get("name") ?? undefined;
  if (name !== undefined && !/^[\w.-]+$/.test(name))
    throw badUrl("has a name that is not made of letters, digits, dots and dashes");

  const host = hostname.replace(/^\[|\]$/g, "");
  const options = {
    host,
    port: Number(port || 6379),
    db: Number(pathname.slice(1)),
    username: decode(username),
    password: decode(password),
    tls: protocol === "rediss:" ? { servername: net.isIP(host) ? undefined : host } : undefined,
  };
  learnSecrets({ ARC_QUEUE: text, ARC_QUEUE_PASSWORD: /^[a-z]*$/.test(password) ? undefined : options.password });
  return { shown: `${protocol}//${hostname}:${options.port}`, name, options };
}

/** The given name, else the repository's first commit, which its clones share and other repositories do not. */
export async function queueName({ name }: Address, { git, root }: Repository): Promise<string> {
  if (name !== undefined) return name;
  const isShallow = (await git.run("rev-parse", "--is-shallow-repository")) === "true";
  const first =
    !isShallow && (await git.run("rev-list", "--ignore-missing", "--first-parent", "--max-parents=0", "HEAD"));
  if (first) return first.slice(0, 12);
  throw new ArcError(
    `A queue is named after the repository's first commit, which ${root} lacks. Use a full clone (\`git fetch --unshallow\`), or add the same ?name=… to the URL on every machine.`,
  );
}

function decode(part: string): string | undefined {
  try {
    return decodeURIComponent(part) || undefined;
  } catch {
    throw badUrl("has a stray % in its user or password");
  }
}

function badUrl(problem: string): ArcError {
  return new ArcError(`The queue's URL (--queue or ARC_QUEUE) ${problem}. ${FORM}`);
}
