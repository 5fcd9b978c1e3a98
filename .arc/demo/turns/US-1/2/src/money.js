/** "1,250.00" is 125000 cents. */
export function parseAmount(text) {
  const match = /^(\d+|\d{1,3}(?:,\d{3})+)(?:\.(\d\d))?$/.exec(text);
  if (!match) throw new Error(`"${text}" is not an amount`);
  return Number(match[1].replaceAll(",", "")) * 100 + Number(match[2] ?? 0);
}

export function formatAmount(cents) {
  return (cents / 100).toFixed(2);
}
