import { split } from "./split.js";

/** The transfers after which every payer has borne an even share of the expenses. */
export function transfers(expenses) {
  const paid = new Map();
  for (const { payer, cents } of expenses) paid.set(payer, (paid.get(payer) ?? 0) + cents);
  const total = expenses.reduce((sum, { cents }) => sum + cents, 0);
  const shares = split(total, paid.size);
  const balances = [...paid].map(([payer, cents], index) => ({ payer, cents: cents - shares[index] }));

  const result = [];
  for (const debtor of balances) {
    for (const creditor of balances) {
      const cents = Math.min(-debtor.cents, creditor.cents);
      if (cents <= 0) continue;
      debtor.cents += cents;
      creditor.cents -= cents;
      result.push({ from: debtor.payer, to: creditor.payer, cents });
    }
  }
  return result;
}
