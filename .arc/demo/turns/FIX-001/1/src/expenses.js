import { parseAmount } from "./money.js";

/** Reads lines such as "sales: 310.40". */
export function parseExpenses(text) {
  const lines = text.split("\n").filter((line) => line.trim() !== "");
  return lines.map((line) => {
    const [payer, amount] = line.split(":");
    return { payer: payer.trim(), cents: parseAmount(amount.trim()) };
  });
}
