import { describe, expect, test } from "vitest";
import { importFile } from "../support.ts";

describe("CSV", () => {
  test("does not take a row of stories for the header", async () => {
    expect((await importFile("t.csv", "Title,Kind,Stage\nBrew,Task,Done\n")).outline).toEqual(["[ ] US-001 Brew"]);
  });

  test.each([
    ["semicolons under a title row", 'Tasks, by name;;\n;;\nID;Title;Done\n1;Tea, hot;x\n\n2;"Milk; cold";\n'],
    ["tabs", "ID\tTitle\tDone\n1\tTea, hot\tyes\n2\tMilk; cold\tno\n"],
    ["a separator line and a repeated header", 'sep=,\nID,Title,Done\n1, "Tea, hot",1\nID,Title,Done\n2,Milk; cold\n'],
  ])("may have %s", async (_form, text) => {
    expect((await importFile("t.csv", text)).outline).toEqual(["[x] 1 Tea, hot", "[ ] 2 Milk; cold"]);
  });

  test.each([
    ['Title,Status\n"Two\nlines",open\nTea, hot,open\n', /^t\.csv:4:1: This row has 3 cells, and the header has 2/],
    ['Title,Status\nTea,open\n"Milk,open\nSugar,open\n', /^t\.csv:3:1: A quote .* is never closed/],
  ])("that is ambiguous is refused at its row: %j", async (text, message) => {
    await expect(importFile("t.csv", text)).rejects.toThrow(message);
  });
});
