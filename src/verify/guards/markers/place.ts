import type { CaseSpan } from "../cases/locate.ts";
import { blocksAround } from "../code/blocks.ts";
import type { Marker } from "./find.ts";

export interface PlacedMarker {
  label: string;
  /** The cases that it applies to. */
  spans: CaseSpan[];
  /** It stands in a case, and not on a suite or the file. */
  isOwn: boolean;
}

const VARIABLE = /^\s*(?:export )?(?:(?:const|let|var) )?([\w$]+) *(?::[^=]+)?=(?!=)/;
const FUNCTION = /\b(?:def|func|function|void) +([\w$]+) *\(|\b(?:const|let) ([\w$]+) *=.*(?:=>|\bfunction\b)/;
/** These are values, which do nothing until they are put on a test. */
const IS_VALUE = /^(mark|test|it|specify|describe|suite|context)\./;

/** Which cases each marker of a file applies to. One that is given a name applies where the name is used. */
export function placeMarkers(markers: Marker[], spans: CaseSpan[], code: string): PlacedMarker[] {
  const holding = (position: number): CaseSpan[] =>
    spans.filter(({ start, end }) => start <= position && position < end);
  const reachOf = (position: number): CaseSpan[] =>
    blocksAround(code, position)
      .map((block) => spans.filter(({ start }) => block.start <= start && start < block.end))
      .find((inside) => inside.length > 0) ?? spans;
  return markers.flatMap((marker) => {
    const uses = holding(marker.position).length > 0 ? [] : usesOf(marker, code);
    return (uses.length > 0 ? uses : [marker.position]).map((position) => {
      const own = holding(position);
      return { label: marker.label, spans: own.length > 0 ? own : reachOf(position), isOwn: own.length > 0 };
    });
  });
}

/** Where the variable or the helper that holds a marker is used. None for a hook, which the runner calls. */
function usesOf({ label, position }: Marker, code: string): number[] {
  const definition = IS_VALUE.test(label) ? VARIABLE : FUNCTION;
  const block = blocksAround(code, position).find(({ header }) => definition.test(header));
  const name = block && definition.exec(block.header)?.slice(1).join("");
  if (!name || name === "pytestmark") return [];
  return [...code.matchAll(new RegExp(String.raw`(?<![\w$])${name.replaceAll("$", "\\$")}(?![\w$])`, "g"))]
    .map(({ index }) => index)
    .filter((index) => index < block.start || index >= block.end);
}
