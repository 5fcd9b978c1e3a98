/** "1,250.00" is 125000 cents. */
export function parseAmount(text) {
  return Math.round(Number.parseFloat(text.replaceAll(",", "")) * 100);
}

export function formatAmount(cents) {
  return (cents / 100).toFixed(2);
}
