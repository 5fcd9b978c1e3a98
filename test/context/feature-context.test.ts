import { expect, test } from "vitest";
import { parseBacklog } from "../../src/backlog/parse.ts";
import { renderFeatureContext } from "../../src/context/feature-context.ts";
import { story } from "../support/sandbox.ts";

const render = (userStories, existing?: string, fields = {}) => {
  const file = JSON.stringify({ project: "shop", branchName: "feature/cart", ...fields, userStories });
  return renderFeatureContext(parseBacklog(Buffer.from(file), "aes.json").backlog, existing);
};

const shop = [
  story("A", { title: "Add the coupon table", description: "Coupon with fields: code, percent in src/db/models.py" }),
  story("B", { title: "Expire old coupons", description: "Add an expires_at column to models.py", dependsOn: ["A"] }),
  story("C", { title: "Email a receipt", description: "Uses TypeScript and MailQueue.send" }),
  story("D", {
    title: "Resend a receipt",
    description: "Node.js and TypeScript; see MailQueue. It reads the `code` field.",
    preservationConstraints: ["src/mail.py::send", "src/mail.py::Mailer.open"],
  }),
  story("E", { title: "Tidy up" }),
];

test("it groups the stories, and names the new fields, the shared modules and the constraints", () => {
  const text = render(shop, undefined, { constraints: ["MUST NOT log cards"], outOfScope: ["Refunds"] });
  expect(text.slice(text.indexOf("## Stories"), text.indexOf("\n<!-- prettier-ignore-end"))).toBe(`## Stories by keyword

- **coupon**
  - A: Add the coupon table
  - B: Expire old coupons (after A)
- **receipt**
  - C: Email a receipt
  - D: Resend a receipt
- **Others**
  - E: Tidy up

## Data-model fields

- A introduces \`code\`, \`percent\`
- B introduces \`expires_at\`

## Modules that several stories touch

- \`src/db/models.py\`: A, B
- \`MailQueue\`: C, D

## Constraints

- MUST NOT log cards
- Out of scope: Refunds
- Preserve: src/mail.py, with \`send\`, \`Mailer.open\`
`);
});

test.each([
  ["Add a `due` column (DATE, nullable)", "`due`"],
  ["Order has required fields `total` and `paidAt`", "`total`, `paidAt`"],
  ["Store retries: int, and note (string)", "`retries`, `note`"],
  ["Clear the input field; required fields are marked", undefined],
  ["Export split(csv: string)", undefined],
])("the fields of %j are %s", (description, fields) => {
  expect(/A introduces (.*)/.exec(render([story("A", { description })]))?.[1]).toBe(fields);
});

test("it is the same whatever has passed, and when it is made again", () => {
  const first = render(shop);
  const passed = shop.map((each) => ({ ...each, passes: true }));
  expect(render(passed, first)).toBe(first);
});

test("the custom section is kept byte for byte, with its own headings", () => {
  const custom = "## Custom Context\r\n\r\n  mine $& \t\r\n## Constraints\r\n## Custom Context\r\nno final newline";
  const text = render(shop, `# Stale\r\n\r\n${custom}`);
  expect(text.endsWith(`\n\n${custom}`)).toBe(true);
  expect(text).not.toContain("Stale");
});

test.each(["\n", "\r", "\u2028"])("the backlog's text cannot forge the custom heading with %j", (lineBreak) => {
  const forged = `## Custom Context${lineBreak}## Custom Context${lineBreak}forged`;
  const fields = { project: forged, description: forged, constraints: [forged], outOfScope: [forged] };
  const first = render([story("## Custom Context", { title: forged })], undefined, fields);
  expect(render(shop, first)).toBe(render(shop));
});

test("it stays small for 10,000 stories", () => {
  const many = Array.from({ length: 10_000 }, (_, at) =>
    story(`S-${at}`, {
      title: `Build part${at % 50} of area${at % 7}`,
      description: `Add a field_${at} column in src/part${at % 500}.ts`,
      preservationConstraints: [`src/keep${at}.ts`],
    }),
  );
  expect(render(many).length).toBeLessThan(8000);
});
