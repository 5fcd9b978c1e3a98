import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { Sandbox, stories } from "../support/sandbox.ts";

const HOOK = `import importlib.util, sys
class Finder:
    @classmethod
    def find_spec(cls, name, path=None, target=None):
        if name == "shop":
            return importlib.util.spec_from_file_location(name, "ROOT/src/shop/__init__.py")
sys.meta_path.append(Finder)
`;

test.each([
  ["a path", { "shop.pth": "ROOT/src\n" }, "python -B -c 'import shop'"],
  [
    "an import hook",
    { "shop.pth": "import _editable_shop\n", "_editable_shop.py": HOOK },
    "python -B -c 'import shop'",
  ],
  ["a path, under a script's own PYTHONPATH", { "shop.pth": "ROOT/src\n" }, "PYTHONPATH=. python -B -c 'import shop'"],
])("an editable install through %s gives a slot its own code", async (_, installed, gate) => {
  const shop = new Sandbox({
    stories: stories(1),
    config: { attempts: 1, gates: { test: gate } },
    files: { "src/shop/__init__.py": "import other\n" },
    script: { implement: [{ write: { "src/shop/__init__.py": "raise Exception('broken')\n" } }] },
  });
  // An activated environment inside the checkout, whose other packages must stay in use.
  execFileSync("python3", ["-m", "venv", "--without-pip", shop.path(".venv")]);
  const where = ["-c", "import site; print(site.getsitepackages()[0])"];
  const site = execFileSync(shop.path(".venv/bin/python"), where, { encoding: "utf8" }).trim();
  for (const [file, text] of Object.entries({ ...installed, "other.py": "" }))
    shop.write(`${site}/${file}`, text.replace("ROOT", shop.root));
  shop.env.PATH = `${shop.path(".venv/bin")}:${shop.env.PATH}`;
  await shop.arc(1, "run", "--parallel", "2");
  expect(shop.events("attempt_failed")[0].detail).toContain("Exception: broken");
});
