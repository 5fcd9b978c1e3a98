import { expect, test } from "vitest";
import { comment, issue } from "./mock-api.ts";
import { onGitHub } from "./on-github.ts";

test("labelled issues become stories, with a parent's place taken by its sub-issues", async () => {
  const { shop, api } = await onGitHub();
  const [first, part, unlabelled] = [
    issue(1, { body: "Why <!-- unseen -->\r\n\r\n- [ ] It has a header" }),
    issue(3),
    issue(9, { labels: [] }),
  ];
  const parent = issue(2, { subIssues: [part], blockedBy: [first] });
  const elsewhere = issue(1, { repository: { nameWithOwner: "other/tool" } });
  const last = issue(4, { blockedBy: [parent, unlabelled, elsewhere, issue(8, { state: "CLOSED" })] });
  api.issues.push(
    first,
    parent,
    part,
    last,
    unlabelled,
    ...Array.from({ length: 40 }, (_, index) => issue(10 + index)),
  );
  const { stdout, stderr } = await shop.arc(0, "import", "--github", "arc");
  const { userStories, status } = JSON.parse(stdout);
  expect([userStories.length, status]).toEqual([43, undefined]);
  expect(userStories.slice(0, 3)).toMatchObject([
    { id: "GH-1", description: "Why \n\n- [ ] It has a header", acceptanceCriteria: ["It has a header"] },
    { id: "GH-3", dependsOn: ["GH-1"] },
    { id: "GH-4", dependsOn: ["GH-3"] },
  ]);
  for (const words of ["parents of sub-issues: #2", "blocked by acme/shop#9", "blocked by other/tool#1"])
    expect(stderr).toContain(words);
});

test("a stranger's issue makes a draft, and the pull request closes the issues whose stories passed", async () => {
  const { shop, api } = await onGitHub();
  api.issues.push(issue(1), issue(2, { ...comment("stranger", "Fixes #5", { state: "OPEN" }) }));
  expect((await shop.arc(0, "import", "--github", "arc", "--feature", "inbox")).stderr).toContain("#2 (stranger)");
  await shop.arc(3, "run", "--feature", "inbox");
  await shop.arc(0, "approve", "--feature", "inbox");
  await shop.arc(0, "run", "--feature", "inbox", "--pr", "--story", "GH-1");
  expect(api.pulls[0].body.match(/(clos|fix)\w* (#|GH-)\d+/gi)).toEqual(["Closes #1"]);
});

test("a label that no issue has, and a label beside a file, are refused", async () => {
  const { shop } = await onGitHub();
  expect((await shop.arc(2, "import", "--github", "ark")).stderr).toContain('no open issue with the label "ark"');
  expect((await shop.arc(2, "import", ".arc/aes.json", "--github", "arc")).stderr).toContain(
    "either a file or a label",
  );
});
