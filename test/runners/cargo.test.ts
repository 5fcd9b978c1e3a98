import { expect, it } from "vitest";
import { folderWith, outcomes, runGate } from "../verify/results/support.ts";

const manifest = (name: string): string => `[package]\nname = "${name}"\nversion = "0.1.0"\nedition = "2021"\n`;
const WORKSPACE = {
  "Cargo.toml": '[workspace]\nmembers = ["my-cart", "tax"]\nresolver = "2"\n',
  "my-cart/Cargo.toml": `${manifest("my-cart")}[[test]]\nname = "own"\nharness = false\n`,
  "my-cart/src/lib.rs": "mod sums;\n/// ```\n/// my_cart::total();\n/// ```\npub fn total() {}\n",
  "my-cart/src/sums.rs":
    '#[cfg(test)]\nmod tests {\n#[test]\n#[should_panic]\nfn panics() { panic!() }\n#[test]\nfn fails() { println!("noise"); panic!("meant") }\n}\n',
  "my-cart/tests/api.rs": "#[test]\nfn carts() {}\n",
  "my-cart/tests/own.rs": "fn main() {}\n",
  "tax/Cargo.toml": manifest("tax"),
  "tax/src/lib.rs": "#[test]\nfn rates() {}\n",
  "tax/tests/api.rs": "#[test]\nfn taxes() {}\n",
};

it.each(["", "2>&1", "--color always -- --nocapture --test-threads 1"])(
  "finds each test's file in a workspace: %s",
  async (flags) => {
    const { results } = await runGate(folderWith(WORKSPACE), `cargo test --offline --no-fail-fast ${flags}`);
    expect(outcomes(results)).toEqual({
      "my-cart/src/lib.rs::sums > tests > fails": "assertion",
      "my-cart/src/lib.rs::sums > tests > panics": "passed",
      "my-cart/src/lib.rs::total > doc test": "passed",
      "my-cart/tests/api.rs::carts": "passed",
      "tax/src/lib.rs::rates": "passed",
      "tax/tests/api.rs::taxes": "passed",
    });
    expect(results?.[0]?.file).toBe("my-cart/src/sums.rs");
  },
);

it("gives no results when --quiet hides the names, or for a failed build", async () => {
  const root = folderWith(WORKSPACE);
  expect((await runGate(root, "cargo test --offline --quiet")).results).toBeUndefined();
  expect((await runGate(root, "echo x >> tax/src/lib.rs; cargo build --offline")).results).toBeUndefined();
});
