/** Divides cents into even shares. The first ones take a cent more, until none is left over. */
export function split(cents, parts) {
  const share = Math.floor(cents / parts);
  return Array.from({ length: parts }, (_, index) => share + (index < cents % parts ? 1 : 0));
}
