import { type ItemKind, idKey, idsIn, isRequirement, kindOf } from "../ids.ts";
import type { Item, Spec, Statement } from "../model.ts";
import { type Block, readBlocks } from "./blocks.ts";
import { boundaryOf, type Section } from "./sections.ts";
import { ancestorsOf, buildTree, type Node } from "./tree.ts";

const NOTHING =
  /^\W*(?:(?:none|nothing)(?: (?:yet|so far|known|at (?:present|this time)))?|n\/a|no open questions)\W*$/i;
const LATER_STEP = /^(?:when|then|and|but)\b/i;

/** Reads any Markdown as a spec. What it does not recognise is prose, so it refuses nothing. */
export function parseSpec(source: string): Spec {
  const blocks = readBlocks(source);
  const title = titleOf(blocks);
  const nodes = buildTree(blocks, title);
  const statements = gatherStatements(nodes);
  const within = (section: Section): [Node, Statement][] =>
    [...statements].filter(([node]) => node.section === section && !node.named);
  return {
    source,
    title: title?.text.replace(/^(?:feature )?(?:spec(?:ification)?|prd|rfc)\s*[:–—-]\s*/i, ""),
    hasStatus: nodes.some(({ block, section }) => section === "status" || /^\W*status\W*[:|]/im.test(block.text)),
    sections: new Map(nodes.toReversed().flatMap(sectionStart)),
    items: linked(itemsOf(statements), nodes),
    boundaries: within("boundaries").map(([node, statement]) => withBoundary(node, statement)),
    questions: within("questions").map(([, statement]) => statement),
    blocks: nodes.map(({ block, section }) => ({ ...block, section })),
  };
}

function titleOf(blocks: Block[]): Block | undefined {
  const first = blocks.find(({ kind }) => kind === "heading");
  const peers = blocks.filter(({ kind, depth }) => kind === "heading" && depth <= (first?.depth ?? 0));
  return peers.length === 1 || (first?.depth === 1 && /\bspec/i.test(first.text)) ? first : undefined;
}

function sectionStart({ opensSection, section, block }: Node): [Section, number][] {
  return opensSection && section ? [[section, block.line]] : [];
}

/** Each node that starts a statement, with its text and that of the nodes that go on with it. */
function gatherStatements(nodes: Node[]): Map<Node, Statement> {
  const statements = new Map<Node, Statement>();
  const owners = new Map<Node | undefined, Statement>();
  let scenario: { parent: Node | undefined; statement: Statement } | undefined;
  for (const node of nodes) {
    const { text, line } = node.block;
    const nextStep = scenario?.parent === node.parent && LATER_STEP.test(text) ? scenario?.statement : undefined;
    const owner = owners.get(node.parent) ?? nextStep;
    if (node.opensSection) continue;
    if (owner && !definesId(node)) {
      owner.text += `\n${text}`;
      owners.set(node, owner);
    } else if (definesId(node) || standsAlone(node)) {
      const statement = { text: node.named?.rest ?? text, line };
      statements.set(node, statement);
      owners.set(node, statement);
      scenario = /\bgiven\b/i.test(text) ? { parent: node.parent, statement } : undefined;
    }
  }
  return statements;
}

/** Elsewhere, as in "FR-2 was agreed on Monday" under Decisions, an id at the start only refers to its item. */
function definesId({ named, section, parent }: Node): boolean {
  if (!named) return false;
  if (!isRequirement(named.kind)) return section === undefined || section === "context" || isItemSection(section);
  const underCriterion = parent?.named && !isRequirement(parent.named.kind);
  return !underCriterion && [undefined, "context", "FR", "NFR", "boundaries"].includes(section);
}

/** Whether a block with no id is a statement of its section, and not a remark about it. */
function standsAlone({ block: { kind, text }, section, named }: Node): boolean {
  if (kind === "heading" || NOTHING.test(text) || boundaryOf(text) || (named && named.rest === "")) return false;
  if (section === "AC") return kind === "entry" || /\bgiven\b[\s\S]*\bthen\b|^given\b/i.test(text.slice(0, 2000));
  if (section === "FR" || section === "NFR") return kind === "entry" || /^(?!.*RFC).*\b(?:MUST|SHALL)\b/s.test(text);
  if (section === "EC") return kind === "entry";
  const isList = section === "OS" || section === "boundaries" || section === "questions";
  return isList && (kind === "entry" || (kind === "paragraph" && !text.endsWith(":")));
}

function isItemSection(section: Section | undefined): section is ItemKind {
  return section !== undefined && kindOf(section) !== undefined;
}

function itemsOf(statements: Map<Node, Statement>): Item[] {
  const taken = new Set([...statements.keys()].flatMap(({ named }) => (named ? idKey(named.id) : [])));
  const counts = new Map<ItemKind, number>();
  const freeId = (kind: ItemKind): string => {
    let number = (counts.get(kind) ?? 0) + 1;
    while (taken.has(`${kind}-${number}`)) number++;
    counts.set(kind, number);
    return `${kind}-${number}`;
  };
  return [...statements].flatMap(([node, { text, line }]) => {
    const named = definesId(node) ? node.named : undefined;
    const kind = named?.kind ?? node.section;
    if (!isItemSection(kind)) return [];
    const above = ancestorsOf(node).flatMap((each) => each.named?.id ?? idsInHeading(each.block));
    const requirements = isRequirement(kind)
      ? []
      : requirementsAmong([...idsIn(node.block.text), ...idsIn(text), ...above]);
    return {
      id: named?.id ?? freeId(kind),
      kind,
      numbered: named !== undefined,
      text: text.trim(),
      line,
      requirements,
    };
  });
}

function idsInHeading({ kind, text }: Block): string[] {
  return kind === "heading" ? idsIn(text) : [];
}

/** Adds the links that are written elsewhere: in a requirement that names its criteria, or in a traceability table. */
function linked(items: Item[], nodes: Node[]): Item[] {
  const criteria = new Map(items.filter(({ kind }) => kind === "AC").map((item) => [idKey(item.id), item]));
  const link = (requirements: string[], ids: string[]): void => {
    for (const criterion of ids.flatMap((id) => criteria.get(idKey(id)) ?? [])) {
      criterion.requirements = [...new Set([...criterion.requirements, ...requirements])];
    }
  };
  for (const { id, kind, text } of items) if (isRequirement(kind)) link([id], idsIn(text));
  for (const { block, section } of nodes) {
    const ids = section === "traceability" ? idsIn(block.text) : [];
    link(requirementsAmong(ids), ids);
  }
  return items;
}

function requirementsAmong(ids: string[]): string[] {
  return [...new Set(ids.filter((id) => isRequirement(kindOf(id))))];
}

/** "edit the ledger" means nothing without the "Never" above it. */
function withBoundary(node: Node, { text, line }: Statement): Statement {
  const boundary = ancestorsOf(node)
    .map(({ block }) => boundaryOf(block.text))
    .find(Boolean);
  const saysIt = !boundary || text.toLowerCase().startsWith(boundary.toLowerCase());
  return { text: saysIt ? text : `${boundary}: ${text}`, line };
}
