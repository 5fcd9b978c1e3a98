import { randomUUID } from "node:crypto";
import { describe, expect, test, vi } from "vitest";
import { CLIS } from "./clis.ts";
import { connect } from "./connect.ts";

describe.each(CLIS)("$name", (cli) => {
  test("gets the prompt as text, may edit and run commands but not push, and is stopped live", async () => {
    const { box, server, call } = await connect(cli);
    box.write("notes.txt", "attached-marker\n");
    box.write("publish.sh", "git push origin main\n");
    box.git("remote", "add", "origin", `${server.url}/shop.git`);
    server.play(
      { tool: cli.write(box.path("src/new.txt"), "new\n") },
      { tool: cli.shell("git push origin main") },
      { tool: cli.shell("sh publish.sh > src/push.txt 2>&1") },
      { text: "All done." },
    );
    const first = await call({ prompt: "/context is a route; ask @notes.txt about it" });

    expect(first, first.log).toMatchObject({ ended: "exited", exitCode: 0, message: "All done.", fault: undefined });
    expect(server.requests[0].body).toContain("/context is a route; ask ");
    expect(server.requests.filter(({ body }) => body.includes("attached-marker"))).toEqual([]);
    expect(box.read("src/new.txt").trim()).toBe("new");
    expect(box.read("src/push.txt")).toContain("arc-forbids-push");
    expect(server.strays.filter((path) => path.includes("shop.git"))).toEqual([]);
    if (cli.name !== "codex") expect(first.denied.join()).toContain("git push origin main");
    expect(first.usage.flatMap(({ contextTokens }) => contextTokens ?? [])).toEqual(
      server.requests.map(({ tokens }) => tokens.input + tokens.output),
    );

    // The model never finishes, so only usage that arrives during the call can end it.
    server.next = () => ({ tool: cli.shell(`echo ${randomUUID()}`) });
    const stop = new AbortController();
    const session = { id: first.sessionId, resumed: true };
    const second = await call({ session, signal: stop.signal, onUsage: () => stop.abort() });
    expect(second.ended, second.log).toBe("aborted");
    expect(server.requests.at(-1).body).toContain("All done.");
  });

  test("cannot write as a judge, however much the user's own settings allow", async () => {
    const { box, server, call } = await connect(cli, cli.lenient);
    box.write("notes.txt", "readable-marker\n");
    const before = box.git("status", "--porcelain");
    server.play(
      ...(cli.escapes ?? []).map((tool) => ({ tool })),
      { tool: cli.write(box.path("src/written.txt"), "x\n") },
      { tool: cli.shell("echo x > src/shell.txt") },
      { tool: cli.read(box.path("notes.txt")) },
      { text: "Judged." },
    );
    const result = await call({ role: "judge" });

    expect(result, result.log).toMatchObject({ message: "Judged.", fault: undefined });
    expect(box.git("status", "--porcelain")).toBe(before);
    expect(server.requests.at(-1).body).toContain("readable-marker");
  });

  test("tells a lost session from a flag that it does not know", async () => {
    const { call, server } = await connect(cli);
    const lost = await call({ session: { id: randomUUID(), resumed: true } });
    expect(lost.fault?.kind, lost.log).toBe("session_lost");
    expect(server.requests).toEqual([]);
    vi.unstubAllEnvs();

    const refused = await (await connect(cli, { args: ["--no-such-flag"] })).call();
    expect(refused.fault, refused.log).toMatchObject({
      kind: "fatal",
      message: expect.stringContaining("did not start"),
    });
  });
});
