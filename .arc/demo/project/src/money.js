/** "12.50" is 1250 cents. */
export function parseAmount(text) {
  const match = /^(\d+)(?:\.(\d\d))?$/.exec(text);
  if (!match) throw new Error(`"${text}" is not an amount`);
  return Number(match[1]) * 100 + Number(match[2] ?? 0);
}

export function formatAmount(cents) {
  return (cents / 100).toFixed(2);
}
