import { expect, test } from "vitest";
import { mask } from "../../src/text/secrets.ts";
import { parseAddress } from "../../src/workers/queue/address.ts";

test("a URL gives the host, the login, the database, TLS and the queue's name", () => {
  expect(parseAddress("rediss://arc:p%40ss-w0rd!@queue.example:6380/3?name=shop")).toEqual({
    shown: "rediss://queue.example:6380",
    name: "shop",
    options: {
      host: "queue.example",
      port: 6380,
      db: 3,
      username: "arc",
      password: "p@ss-w0rd!",
      tls: { servername: "queue.example" },
    },
  });
  expect(mask("p@ss-w0rd! p%40ss-w0rd!")).not.toContain("w0rd");
  expect(parseAddress("redis://[::1]")).toEqual({
    shown: "redis://[::1]:6379",
    options: { host: "::1", port: 6379, db: 0 },
  });
});

test.each([
  ["", "is not a URL"],
  [":hunter2@host", "is not a URL"],
  ["http://:hunter2@host", "does not start with redis://"],
  ["redis:hunter2", "names no host"],
  ["redis://:hunter2/x@host", "is not a URL"],
  ["redis://hunter2:12/x@host", "more than a database number"],
  ["redis://hunter2:12#x@host", "more than a database number"],
  ["redis://:hunter2%@host", "stray %"],
  ["redis://host?password=hunter2", "a parameter other than name"],
  ["redis://:hunter2@host?name=a:b", "has a name that"],
])("the URL %j is refused without being quoted", (url, problem) => {
  expect(() => parseAddress(url)).toThrow(problem);
  expect(() => parseAddress(url)).not.toThrow("hunter2");
});
