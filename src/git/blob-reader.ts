import { PassThrough } from "node:stream";
import { type Git, GitError } from "./git.ts";

interface Request {
  id: string;
  resolve(text: string): void;
  reject(error: unknown): void;
}

const NEWLINE = 10;

/** Reads blobs through one git process, which lasts while one request follows another. */
export class BlobReader {
  readonly #git: Git;
  readonly #longest: number;
  /** In the order in which git answers. */
  readonly #waiting: Request[] = [];
  /** That of the process which takes requests, if there is one. */
  #input: PassThrough | undefined;

  constructor(git: Git, longest: number) {
    this.#git = git;
    this.#longest = longest;
  }

  /** A blob's first `longest` bytes, as text. An id comes from a tree, so a blob that git lacks is a failure. */
  read(id: string): Promise<string> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ id, resolve, reject });
      if (this.#input) this.#input.write(`${id}\n`);
      else void this.#serve();
    });
  }

  async #serve(): Promise<void> {
    const input = new PassThrough();
    this.#input = input;
    input.write(this.#waiting.map(({ id }) => `${id}\n`).join(""));
    const answers = readAnswers(this.#git.with({ input }).stream("cat-file", "--batch"), this.#longest);
    try {
      while (this.#waiting[0]) {
        const { value } = await answers.next();
        const { id, resolve } = this.#waiting[0];
        if (value?.id !== id) throw new GitError(`git cat-file failed in ${this.#git.root}: it gave no blob ${id}`);
        this.#waiting.shift();
        resolve(value.text);
        // A new process costs less than reading past the rest of a large file.
        if (!value.isWhole) break;
        // Whoever reads files one by one asks for the next before this is over.
        if (this.#waiting.length === 0) await new Promise(setImmediate);
      }
    } catch (error) {
      for (const { reject } of this.#waiting.splice(0)) reject(error);
    }
    this.#input = undefined;
    input.end();
    if (this.#waiting.length > 0) void this.#serve();
    await answers.return(undefined);
  }
}

/** Each blob comes as `ID blob SIZE`, a newline, its bytes and a newline. This ends at anything else, and at a blob that it cuts short. */
async function* readAnswers(
  chunks: AsyncIterable<Buffer>,
  longest: number,
): AsyncGenerator<{ id: string; text: string; isWhole: boolean }, undefined, undefined> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    rest = Buffer.concat([rest, chunk]);
    for (let start = rest.indexOf(NEWLINE) + 1; start > 0; start = rest.indexOf(NEWLINE) + 1) {
      const [, id, size] = /^(\w+) blob (\d+)\n$/.exec(rest.toString("latin1", 0, start)) ?? [];
      if (!id) return;
      const end = start + Math.min(Number(size), longest);
      if (rest.length <= end) break;
      const isWhole = Number(size) <= longest;
      yield { id, text: rest.toString("utf8", start, end), isWhole };
      if (!isWhole) return;
      rest = rest.subarray(end + 1);
    }
  }
}
