import { PassThrough } from "node:stream";
import { expect, test } from "vitest";
import { Channel } from "../../../src/agents/acp/channel.ts";
import { chooseOption } from "../../../src/agents/acp/permissions.ts";
import { chunk } from "./support.ts";

const line = (message: object) => JSON.stringify({ jsonrpc: "2.0", ...message });
const UPDATE = line({ method: "session/update", params: { sessionId: "s", update: chunk("Hello") } });

function connect(isAllowed = true) {
  const [updates, sent] = [[], []];
  const stdin = new PassThrough().on("data", (data) => sent.push(...String(data).trim().split("\n")));
  const channel = new Channel(stdin, {
    onUpdate: (update) => updates.push(update),
    onPermission: ({ options }) => chooseOption(options, isAllowed),
  });
  const nthSent = async (nth: number) => {
    await expect.poll(() => sent[nth - 1], { interval: 5, timeout: 60_000 }).toBeDefined();
    return JSON.parse(sent[nth - 1]);
  };
  return { channel, updates, nthSent };
}

test.each([
  ["a byte order mark", "\ufeff", 1],
  ["a window title", "\x1b]0;title\x07", 1],
  ["the words of a debug line", "sending: ", 0],
])("an update behind %s counts only if no words are in front of it", (_title, prefix, times) => {
  const { channel, updates } = connect();
  channel.receive(prefix + UPDATE);
  expect(updates).toHaveLength(times);
});

test("a request and an answer count behind any text, and an echo of ARC's own answer does not", async () => {
  const { channel, nthSent } = connect();
  const asked = channel.agent.request("session/prompt", { sessionId: "s", prompt: [] });
  const { id } = await nthSent(1);
  channel.receive(`Working…${line({ id, method: "session/request_permission", params: { options: [] } })}`);
  channel.receive(`received: ${JSON.stringify(await nthSent(2))}`);
  channel.receive(`Working…${line({ id, result: { stopReason: "end_turn" } })}`);
  expect(await asked).toEqual({ stopReason: "end_turn" });
});

test.each([
  [[{ optionId: "yes" }, { optionId: "no" }], "yes", "no"],
  [
    [
      { optionId: "1", kind: "allow_session" },
      { optionId: "2", kind: "allow" },
      { optionId: "3", kind: "deny" },
    ],
    "2",
    "3",
  ],
  [
    [
      { optionId: "1", name: "Yes, don't ask again" },
      { optionId: "2", name: "Yes" },
      { optionId: "3", name: "No" },
    ],
    "2",
    "3",
  ],
  [[{ optionId: "allow", kind: "reject_once" }, null, { optionId: "no", kind: "allow_once" }], "no", "allow"],
  [
    [
      { optionId: "1", name: "Deny always" },
      { optionId: "2", name: "Notes" },
    ],
    undefined,
    undefined,
  ],
  [undefined, undefined, undefined],
])("of the options %j, %s allows and %s refuses", async (options, ...ids) => {
  for (const [index, optionId] of ids.entries()) {
    const { channel, nthSent } = connect(index === 0);
    channel.receive(line({ id: 1, method: "session/request_permission", params: { toolCall: {}, options } }));
    expect((await nthSent(1)).result.outcome).toEqual({ outcome: optionId ? "selected" : "cancelled", optionId });
  }
});
