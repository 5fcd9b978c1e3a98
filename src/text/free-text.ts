import * as z from "zod";
import { mask } from "./secrets.ts";

const identifiers = z.registry<{ isIdentifier: true }>();

/** A string that names something, and must stay whole even where it looks like a secret. */
export const identifier = z.string();
identifiers.add(identifier, { isIdentifier: true });

/** A copy of a value in which the free text is masked: every string but its schema's identifiers and fixed words. */
export function maskFreeText<T>(schema: z.core.$ZodType | undefined, value: T): T {
  if (schema instanceof z.ZodOptional) return maskFreeText(schema.unwrap(), value);
  if (schema instanceof z.ZodUnion)
    return maskFreeText(
      schema.options.find((option) => z.safeParse(option, value).success),
      value,
    );
  if (schema instanceof z.ZodEnum || schema instanceof z.ZodLiteral || schema instanceof z.ZodUnknown) return value;
  if (typeof value === "string") return schema && identifiers.get(schema) ? value : (mask(value) as T);
  if (Array.isArray(value))
    return value.map((item) => maskFreeText(schema instanceof z.ZodArray ? schema.element : undefined, item)) as T;
  if (!(value instanceof Object)) return value;
  const shape: z.ZodRawShape = schema instanceof z.ZodObject ? schema.shape : {};
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  return Object.fromEntries(fields.map(([key, field]) => [key, maskFreeText(shape[key], field)])) as T;
}
