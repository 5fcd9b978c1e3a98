/** The most that any one may have, so that small wants are met in full and the large ones share what is left of `total`. */
export function fairShare(wants: readonly number[], total: number): number {
  let left = total;
  for (const [index, want] of wants.toSorted((a, b) => a - b).entries()) {
    const share = Math.floor(left / (wants.length - index));
    if (want > share) return share;
    left -= want;
  }
  return total;
}

export function sum(amounts: readonly number[]): number {
  return amounts.reduce((total, amount) => total + amount, 0);
}
