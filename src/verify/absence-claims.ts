/** A judge's word that something is not there, or has not changed. */
export interface AbsenceClaim {
  kind: "absent" | "unchanged";
  /** A path or a glob, as the judge wrote it. */
  place: string;
  /** With it, the text is said to be absent, and not the place. */
  text?: string;
}

const KEYWORD = /\b(absent|unchanged)[*`]*:\**\s*/i;
const QUOTED = String.raw`"[^"\n]+"|“[^”\n]+”|'[^'\n]+'|\`[^\`\n]+\``;
const AND = "(?:,? (?:and|or) |, ?)";
const TEXTS = /^(["“'`][^\n]+?["”'`]) (?:anywhere )?(?:in|from|under) /;
const LIST_OF_TEXTS = new RegExp(`^(?:${QUOTED})(?:${AND}(?:${QUOTED}))*$`);
const EVERYWHERE = /^(?:the (?:whole |entire )?(?:repo(?:sitory)?|project|codebase)|any file)(?![\w/-])/i;
const PLACE = new RegExp(String.raw`^(?:(${QUOTED})|[^\s,;\`"']+)`);
const CITATION = /(?::L?|#L)\d/;

/** The claims in a judge's evidence. What cannot be read whole is left out, since a part of it might hold where it does not. */
export function readAbsenceClaims(evidence: string): AbsenceClaim[] {
  const [, ...parts] = evidence.split(KEYWORD);
  return parts.flatMap((body, index) => {
    if (index % 2 === 0) return [];
    const kind = parts[index - 1]?.toLowerCase() === "absent" ? "absent" : "unchanged";
    const [lead, quoted] = TEXTS.exec(body) ?? [];
    if (!lead || !quoted) return placesIn(body).map((place): AbsenceClaim => ({ kind, place }));
    const texts = LIST_OF_TEXTS.test(quoted) ? (quoted.match(new RegExp(QUOTED, "g")) ?? []) : [quoted];
    return placesIn(body.slice(lead.length).replace(EVERYWHERE, ".")).flatMap((place) =>
      texts.map((text): AbsenceClaim => ({ kind, place, text: text.slice(1, -1) })),
    );
  });
}

/** The list of paths that a text starts with. */
function placesIn(text: string): string[] {
  const [token, quoted] = PLACE.exec(text) ?? [];
  if (!token || CITATION.test(token)) return [];
  const place = quoted?.slice(1, -1) ?? token.replace(/(?<=.)[.):]+$/, "");
  const rest = text.slice(token.length);
  // In `console.log in src`, the first word is no path.
  if (/^ (?:in|from|under) /.test(rest)) return [];
  const isProse = !quoted && place === token && !/[./]/.test(place) && /^ (?!and |or )\w/.test(rest);
  if (isProse) return [];
  const [and] = new RegExp(`^${AND}`).exec(rest) ?? [];
  return [place, ...(and ? placesIn(rest.slice(and.length)) : [])];
}
