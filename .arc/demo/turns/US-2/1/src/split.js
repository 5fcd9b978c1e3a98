/** Divides cents into even shares. */
export function split(cents, parts) {
  return Array.from({ length: parts }, () => Math.round(cents / parts));
}
