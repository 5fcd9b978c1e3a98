import fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { STORY_NAMES } from "../../src/backlog/fields/names.ts";
import { aesBytes } from "../../src/backlog/formats/write.ts";
import { decodeText } from "../../src/parse/decode.ts";
import { ArcError } from "../../src/text/errors.ts";
import { fixture, importFile, outline, parse, SAVED_FORMS } from "./support.ts";

const RUNS = { seed: 20_240_611, numRuns: 400 };
const names = fc.constantFrom(...fs.readdirSync(new URL("fixtures", import.meta.url)));

/** The import is an AES that ARC runs, or it is refused in words that name the file. */
async function expectBacklogOrRefusal(name: string, content: unknown) {
  const result = await importFile(name, content).catch((error) => error);
  if (result instanceof Error) {
    expect(result, result.stack).toBeInstanceOf(ArcError);
    expect(result.message).toContain(name);
  } else {
    expect(outline(parse(aesBytes(result.backlog)).backlog.stories)).toEqual(result.outline);
  }
}

test("any bytes give a backlog or a clear refusal", async () => {
  await fc.assert(
    fc.asyncProperty(names, fc.uint8Array(), (name, bytes) => expectBacklogOrRefusal(name, Buffer.from(bytes))),
    RUNS,
  );
});

test("a damaged file of any format gives a backlog or a clear refusal", async () => {
  const junk = fc.oneof(
    fc.string({ maxLength: 4 }),
    fc.constantFrom(...'{}[]",:\n\r\t#-*&!|>`\\\u2028é', "- [ ] ", "null", "<<: ", "```"),
  );
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(12), junk), { minLength: 1, maxLength: 4 });
  const apply = (text: string, [at, cut, insert]) =>
    text.slice(0, at % text.length) + insert + text.slice((at % text.length) + cut);
  await fc.assert(
    fc.asyncProperty(names, damage, (name, edits) => expectBacklogOrRefusal(name, edits.reduce(apply, fixture(name)))),
    { ...RUNS, numRuns: 1000 },
  );
});

test("any value in any field gives a backlog or a clear refusal", async () => {
  const key = fc.constantFrom(...Object.values(STORY_NAMES).flat(), "requires", "subtasks", "fields", "toString");
  const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constantFrom("1", "2", "done", ["US-001"], { toString: 1 }));
  const story = fc.dictionary(key, value, { maxKeys: 6 }).map((fields) => ({ title: "a", ...fields }));
  await fc.assert(
    fc.asyncProperty(fc.array(story, { maxLength: 3 }), (tasks) => expectBacklogOrRefusal("t.json", { tasks })),
    { ...RUNS, numRuns: 1500 },
  );
});

test("decoding and encoding give any bytes back", () => {
  const start = fc.constantFrom([], [0xef, 0xbb, 0xbf], [0xff, 0xfe], [0xfe, 0xff], [0xc3, 0xa9, 0x0a]);
  fc.assert(
    fc.property(start, fc.uint8Array(), (first, rest) => {
      const bytes = Buffer.from([...first, ...rest]);
      const { text, encode } = decodeText(bytes);
      expect(encode(text)).toEqual(bytes);
    }),
    RUNS,
  );
});

test("saving changes nothing but what it must, in any layout, encoding and order", () => {
  const gap = fc.constantFrom("", " ", "\n\t", "\n    ", ' /* "passes": false } */ ', " // é ]\n");
  const story = fc.record({
    title: fc.string().map((text) => `é${text}`),
    gap,
    key: fc.constantFrom("passes", "Passes"),
    comma: fc.constantFrom("", ","),
  });
  const form = fc.constantFrom(...Object.values(SAVED_FORMS));
  fc.assert(
    fc.property(fc.array(story, { minLength: 1, maxLength: 5 }), form, fc.array(fc.nat()), (stories, save, picks) => {
      const ids = picks.map((pick) => String(pick % stories.length));
      const file = (passed: string[]) => {
        const items = stories.map(
          ({ title, gap, key, comma }, id) =>
            `{${gap}"id":${id},"title":${JSON.stringify(title)},${gap}"${key}":${gap}${passed.includes(String(id))}${comma}${gap}}`,
        );
        return save(`{"cost": 1.50, "userStories": [${items}]}`);
      };
      const document = ids.reduce(
        (each, id) => each.withSkipped(id, true).withPassed(id).withSkipped(id, false),
        parse(file([])),
      );
      expect(decodeText(document.bytes).text).toBe(decodeText(file(ids)).text);
      expect(document.bytes).toEqual(file(ids));
      expect(document.backlog).toEqual(parse(file(ids)).backlog);
      expect(document.withStories([{ id: "new", title: "→" }]).backlog.stories).toMatchObject([
        ...document.backlog.stories,
        { title: "→" },
      ]);
    }),
    RUNS,
  );
});
