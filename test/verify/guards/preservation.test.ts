import { describe, expect, test } from "vitest";
import { CLEAN, type Files, guard } from "./change.ts";

const preserve = (constraint: string, files: Files, edits: Files) =>
  guard(files, edits, { story: { preservationConstraints: [constraint] } });

// Each has a file with a hole for the members, the member, and what only mentions it.
describe.each([
  [
    "api.py",
    "class Book(Base):\n    size = 1\n@\nclass Other:\n    def net(self): pass\n",
    "    async def net(self):\n        return 0",
    '    # def net(self):\n    def sum(self):\n        """def net(self):"""\n        net = self.net()',
  ],
  [
    "api.ts",
    "export class Book {\n@\n}\nclass Other { net() {} }\n",
    "  async net<T>(a = f()): Promise<T> { return a; }",
    '  // net() {}\n  sum() { const net = "net() {}"; return this.net(); }',
  ],
  [
    "api.go",
    "package api\ntype Book struct{}\n@\nfunc (o Other) net() {}\n",
    "func (b *Book) net() int { return 0 }",
    "// func (b *Book) net() {}\nfunc (b *Book) sum() { b.net() }",
  ],
  [
    "api.rs",
    "struct Book;\nimpl<'a> Book {\n@\n}\nimpl Other { fn net() {} }\n",
    "pub fn net(&self) -> i32 { 0 }",
    "/* fn net() {} */ fn sum(&self) { self.net(); }",
  ],
  [
    "Api.java",
    "class Book {\n@\n}\nclass Other { void net() {} }\n",
    "public List<Long> net(int a) throws Fault { return null; }",
    "// int net() {}\nint size = net();\nint sum() { return net(); }",
  ],
  [
    "Api.cs",
    "namespace Shop {\npublic class Book {\n@\n}\nclass Other { void net() {} }\n}\n",
    "public int net { get; set; }",
    "// int net() {}\nint Sum() => other.net();",
  ],
])("%s", (path, frame, member, mention) => {
  const holding = (members: string) => ({ [path]: frame.replace("@", members) });
  const constraint = `${path}::Book.net`;

  test("a member that is only mentioned, or defined in another class, is lost", async () => {
    const { violations } = await preserve(constraint, holding(member), holding(mention));
    expect(violations).toEqual([`${path} must still define Book.net, but no longer does.`]);
  });

  test("a member may change and gain neighbours", async () => {
    expect(await preserve(constraint, holding(member), holding(`${mention}\n${member.replace("0", "1")}`))).toEqual(
      CLEAN,
    );
  });

  test("a renamed class is lost", async () => {
    const renamed = { [path]: holding(member)[path].replaceAll("Book", "Ledger") };
    expect((await preserve(`${path}::Book`, holding(member), renamed)).violations).toHaveLength(1);
  });
});

const main = "def main():\n    return 0\n";
const files = { "src/cli.py": main, "docs/a.md": "a", "docs/b.md": "b" };

test.each([
  ["src/cli.py", { "src/cli.py": null }, "src/cli.py must be preserved, but was deleted."],
  [
    "./src/cli.py::main",
    { "src/cli.py": null, "src/app.py": main },
    "src/cli.py must be preserved, but was moved to src/app.py.",
  ],
  [
    "src/cli.py::main()",
    { "src/cli.py": "def run():\n    main = 1\n" },
    "src/cli.py must still define main, but no longer does.",
  ],
  ["docs/", { "docs/a.md": null, "docs/b.md": null }, "docs must be preserved, but is gone."],
])("%s is broken by %j", async (constraint, edits, violation) => {
  expect((await preserve(constraint, files, edits)).violations).toEqual([violation]);
});

test.each([
  ["The CLI (and its flags) must stay as it is", { "src/cli.py": null }],
  ["src/cli.py::missing", { "src/cli.py": "" }],
  ["src/cli.py::main", { "src/cli.py": "from .app import main\n", "src/app.py": main }],
  ["docs/", { "docs/a.md": null }],
])("%s is not broken by %j", async (constraint, edits) => {
  expect(await preserve(constraint, files, edits)).toEqual(CLEAN);
});

test("the result names each file that has a violation, once", async () => {
  const files = { "api.py": "a = 1\n", "test_a.py": "def test_a():\n    assert a\ndef test_b():\n    assert b\n" };
  const { violatedFiles } = await preserve("./api.py::a", files, { "api.py": "c = a\n", "test_a.py": null });
  expect(violatedFiles).toEqual(["test_a.py", "api.py"]);
});
