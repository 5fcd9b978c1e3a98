import { oneLine } from "../../text/format.ts";
import type { Remark } from "../finding.ts";

const TECHNIQUE =
  "(?:(?:for|while|foreach|nested)[- ]loops?|recursion|regex(?:p|es)?|regular expressions?|hash ?(?:map|table|set)s?|" +
  "linked lists?|binary search|switch (?:statement|case)s?|if[/-]else|ternary|try[/ -]?(?:catch|except)|" +
  "list comprehensions?|global variables?|inheritance|singletons?|mutex|memoi[sz]ation|" +
  "(?:factory|observer|strategy|visitor|builder|decorator|repository|adapter) pattern|" +
  "use(?:State|Effect|Memo|Callback|Reducer|Ref))";

const PRESCRIPTIONS = [
  new RegExp(
    `\\b(?:uses?|using|via|implemented (?:with|as)|(?:stored|kept) in) (?:an? |the )?(?:\\w+ )?${TECHNIQUE}\\b`,
    "i",
  ),
  /\b(?:implement(?:s|ed)?(?: \w+){0,3} (?:using|by calling)|implementation (?:must |should )?uses?)\b/i,
  /^(?:(?:must|should) )?use (?:an?|the) \S+(?: \S+)? (?:library|package|algorithm|pattern|data structure)\b/i,
  /\b(?:private|helper|local) (?:method|function|variable) (?:named|called)\b/i,
  /\b(?:add|insert|change|edit|modify|replace|put)\b[^.]{0,60}\b(?:on|at|after|before) line \d+/i,
];

export function findPrescription(criterion: string): Remark | undefined {
  const claim = criterion.replaceAll("`", "");
  const found = PRESCRIPTIONS.map((pattern) => pattern.exec(claim)?.[0]).find(Boolean);
  if (!found) return undefined;
  return {
    rule: "prescriptive-criterion",
    message: `"${found}" says how to build it, not what it does: ${oneLine(criterion, 100)}`,
    suggestion: "Move the technique to implementationNotes, and state the result that it is meant to give.",
  };
}
