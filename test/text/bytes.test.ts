import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeLosslessly, encodeLosslessly } from "../../src/text/bytes.ts";

const seeded = { seed: 11, numRuns: 1000 };
// The second half of 💀 is in the range that stands for bytes, and ED B2 80 would be one of that range in UTF-8.
const text = fc.oneof(fc.string({ unit: "binary" }), fc.constantFrom("💀", "é", "\ufeff", "\ufffd", "/", "\0"));
const piece = fc.oneof(
  text.map((one) => Buffer.from(one)),
  fc.uint8Array({ maxLength: 4 }),
  fc.constantFrom("edb280", "eda080", "c080", "f09f92").map((hex) => Buffer.from(hex, "hex")),
);
const bytes = fc.array(piece).map((pieces) => Buffer.concat(pieces));

test("any bytes come back as they were", () => {
  fc.assert(
    fc.property(bytes, (some) => encodeLosslessly(decodeLosslessly(some)).equals(some)),
    seeded,
  );
});

test("text is plain UTF-8 both ways", () => {
  const property = fc.property(text, (one) => {
    expect([decodeLosslessly(Buffer.from(one)), encodeLosslessly(one)]).toEqual([one, Buffer.from(one)]);
  });
  fc.assert(property, seeded);
});

test("a name in a list reads the same whatever the others are", () => {
  const property = fc.property(bytes, bytes, (one, other) => {
    expect(decodeLosslessly(Buffer.concat([one, Buffer.of(0), other]))).toBe(
      `${decodeLosslessly(one)}\0${decodeLosslessly(other)}`,
    );
  });
  fc.assert(property, seeded);
});
