import { readFileSync } from "node:fs";
import { parseExpenses } from "./src/expenses.js";
import { formatAmount } from "./src/money.js";
import { transfers } from "./src/transfers.js";

const expenses = parseExpenses(readFileSync(process.argv[2], "utf8"));
for (const { from, to, cents } of transfers(expenses)) console.log(`${from} pays ${to} ${formatAmount(cents)}`);
