export type ItemKind = "FR" | "NFR" | "AC" | "EC" | "OS";

const KINDS: Record<string, ItemKind> = { FR: "FR", REQ: "FR", NFR: "NFR", AC: "AC", SC: "AC", EC: "EC", OS: "OS" };

/** FR-1, FR-001, FR-1.2, FR-3a, NFR-S1, REQ-AUTH-4. Word processors put other dashes in the place of the hyphen. */
const ID = String.raw`(?:${Object.keys(KINDS).join("|")})[-\u2010-\u2013](?:[A-Z]{1,8}-?)?\d+(?:\.\d+)*[a-z]?(?![a-z\d])`;
const LEADING = new RegExp(
  String.raw`^\s*(?:\[[ x]\] +)?(?:\d+(?:\.\d+)*\.? +)?[*_\x60[(]*(${ID})[*_\x60\])]*(.*)$`,
  "is",
);
const MENTION = new RegExp(
  String.raw`(?<![a-z\d-])(${ID})(?: ?(?:to|through|\.{2,3}|[-–…]) ?(?:N?FR-|REQ-)(\d+)|(?:\.\.|–)(\d+))?`,
  "gi",
);
const LONGEST_RANGE = 500;

/** The id that a text starts with, and the rest of the text. */
export function leadingId(text: string): { id: string; kind: ItemKind; rest: string } | undefined {
  const [, written, rest = ""] = LEADING.exec(text) ?? [];
  const id = written && withHyphens(written);
  const kind = id && kindOf(id);
  return id && kind ? { id, kind, rest: rest.replace(/^[\s:.|–—-]+/, "") } : undefined;
}

/** The ids that a text names. "FR-2 to FR-4" names three. */
export function idsIn(text: string): string[] {
  return [...text.matchAll(MENTION)].flatMap(([, written = "", long, short]) => {
    const id = withHyphens(written);
    const [, prefix, first] = /^(\D+)(\d+)$/.exec(id) ?? [];
    const length = Number(long ?? short) - Number(first);
    if (!(length > 0 && length < LONGEST_RANGE)) return [id];
    return [id, ...Array.from({ length }, (_, index) => `${prefix}${Number(first) + index + 1}`)];
  });
}

export function withoutIds(text: string): string {
  return text.replace(MENTION, "");
}

/** The same for every spelling of one id, such as FR-1 and fr-001. */
export function idKey(id: string): string {
  return id.toUpperCase().replace(/(?<!\d)0+(?=\d)/g, "");
}

export function kindOf(id: string): ItemKind | undefined {
  return KINDS[id.split("-")[0]?.toUpperCase() ?? ""];
}

export function isRequirement(kind: ItemKind | undefined): boolean {
  return kind === "FR" || kind === "NFR";
}

function withHyphens(id: string): string {
  return id.replace(/[\u2010-\u2013]/, "-");
}
