import { type Fields, fold, isBlank } from "./names.ts";
import type { Kind } from "./values.ts";

/** A value under a field's own name that the field cannot hold. */
export interface Mismatch<Field> {
  field: Field;
  key: string;
  expected: string;
}

// Thousands of stories repeat the same few keys.
const folded = new Map<string, string>();

/** Takes the known fields out of one record, under any of their names. What is left is unknown. */
export class FieldReader<Field extends string> {
  /** The key that each field was first found under. */
  readonly keys: Partial<Record<Field, string>> = {};
  readonly mismatches: Mismatch<Field>[] = [];
  readonly #names: Record<Field, readonly string[]>;
  readonly #left: Map<string, unknown>;
  readonly #spellings = new Map<string, string>();

  constructor(record: Fields, names: Record<Field, readonly string[]>) {
    this.#names = names;
    this.#left = new Map(Object.entries(record));
    for (const key of Object.keys(record).reverse()) this.#spellings.set(foldKey(key), key);
  }

  /** An empty value is taken, and the next name is tried. One that does not fit is left. */
  take<Value>(field: Field, kind: Kind<Value>): Value | undefined {
    for (const name of this.#names[field]) {
      const key = this.#left.has(name) ? name : this.#spellings.get(foldKey(name));
      if (key === undefined || !this.#left.has(key)) continue;
      const written = this.#left.get(key);
      const isEmpty = isBlank(written) || (Array.isArray(written) && written.length === 0);
      const value = isEmpty ? undefined : kind.read(written);
      if (isEmpty || value !== undefined) this.#left.delete(key);
      else if (name === field) this.mismatches.push({ field, key, expected: kind.expected });
      if (value === undefined) continue;
      this.keys[field] ??= key;
      return value;
    }
    return undefined;
  }

  rest(): Fields {
    return Object.fromEntries(this.#left);
  }
}

function foldKey(key: string): string {
  const known = folded.get(key) ?? fold(key);
  folded.set(key, known);
  return known;
}
