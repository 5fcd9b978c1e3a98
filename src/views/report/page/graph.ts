import { Graph, layout } from "@dagrejs/dagre";
import { topologicalOrder } from "../../../backlog/graph.ts";
import type { Story } from "../../../backlog/model.ts";
import { oneLine } from "../../../text/format.ts";
import { mask } from "../../../text/secrets.ts";
import { stateWord } from "../facts.ts";
import type { Report } from "../report.ts";
import { PAGE_WIDTH } from "./chart.ts";
import { toneOf } from "./html.ts";
import type { Links } from "./links.ts";

interface Point {
  x: number;
  y: number;
}

interface Size {
  width: number;
  height: number;
}

interface Drawing extends Size {
  /** The top left corner of each story. */
  corners: Map<string, Point>;
  /** The points of each arrow, as SVG lists them. */
  edges: string[];
}

type Edge = [from: string, to: string];

const MARKS: Record<string, string> = {
  passed: "✓",
  failed: "✗",
  waiting: "?",
  running: "▸",
  blocked: "⊘",
  skipped: "–",
  reverted: "↩",
};
const GAP = 10;
const WIDEST = PAGE_WIDTH * 1.15;
// Beyond these a layout takes too long, and nobody could follow it.
const MOST_STORIES = 300;
const MOST_EDGES = 600;

/** The stories as boxes: those with dependencies laid out in layers, the others in rows below. */
export function dependencyGraph(report: Report, links: Links): object | undefined {
  const { stories } = report;
  if (stories.length === 0 || stories.length > MOST_STORIES) return undefined;
  const edges = essentialEdges(stories.map(({ story }) => story));
  if (edges.length > MOST_EDGES) return undefined;
  const ids = stories.map(({ story }) => story.id);
  const box = { width: stories.length <= 24 ? 226 : 160, height: 43 };
  const across = arrange(edges, box, "LR");
  const down = across.width > WIDEST ? arrange(edges, box, "TB") : across;
  const drawing = down.width < across.width ? down : across;
  placeInRows(drawing, ids, box);
  const looks = stories.map((each) => lookOf(stateWord(report, each)));
  const nodes = stories.map(({ story: { id, title } }, index) => ({
    ...drawing.corners.get(id),
    ...looks[index],
    anchor: links.anchorOf(id),
    id,
    title: oneLine(mask(title), 100),
  }));
  const legend = [...new Map(looks.map((look) => [look.state, look])).values()];
  const { width, height } = drawing;
  return { width, height, zoomable: width > WIDEST, edges: drawing.edges, box, nodes, legend };
}

/** A mark tells the state without colour. */
function lookOf(state: string): { state: string; tone: string; mark: string } {
  return { state, tone: toneOf(state), mark: MARKS[state] ?? "○" };
}

/** Leaves out each dependency that others imply, which is most of them where every story lists all before it. */
function essentialEdges(stories: Story[]): Edge[] {
  const ancestors = new Map<string, Set<string>>();
  return topologicalOrder(stories).flatMap(({ id, dependsOn }) => {
    const implied = new Set(dependsOn.flatMap((parent) => [...(ancestors.get(parent) ?? [])]));
    ancestors.set(id, new Set([...implied, ...dependsOn]));
    return [...new Set(dependsOn)].filter((parent) => !implied.has(parent)).map((parent): Edge => [parent, id]);
  });
}

function arrange(edges: readonly Edge[], box: Size, rankdir: "LR" | "TB"): Drawing {
  if (edges.length === 0) return { width: 0, height: 0, corners: new Map(), edges: [] };
  const ids = [...new Set(edges.flat())];
  // The library keys plain objects by name, which an id such as `constructor` would break.
  const key = (id: string): string => `n${ids.indexOf(id)}`;
  const graph = new Graph().setGraph({ rankdir, nodesep: GAP, edgesep: 6, ranksep: rankdir === "LR" ? 40 : 30 });
  for (const id of ids) graph.setNode(key(id), { ...box });
  for (const [from, to] of edges) graph.setEdge(key(from), key(to), {});
  layout(graph);
  const cornerOf = ({ x, y }: Point): Point => ({
    x: Math.round(x - box.width / 2),
    y: Math.round(y - box.height / 2),
  });
  // An arrow leaves and arrives at the middle of a side, so that it never passes behind a neighbour.
  const [dx, dy] = rankdir === "LR" ? [box.width / 2, 0] : [0, box.height / 2];
  const side = ({ x, y }: Point, sign: number): Point => ({ x: x + sign * dx, y: y + sign * dy });
  const path = (from: Point, bends: Point[], to: Point): string =>
    [side(from, 1), ...bends, side(to, -1)].map(({ x, y }) => `${Math.round(x)},${Math.round(y)}`).join(" ");
  return {
    width: Math.ceil(graph.graph().width),
    height: Math.ceil(graph.graph().height),
    corners: new Map(ids.map((id) => [id, cornerOf(graph.node(key(id)))])),
    edges: graph
      .edges()
      .map((edge) => path(graph.node(edge.v), graph.edge(edge).points.slice(1, -1), graph.node(edge.w))),
  };
}

function placeInRows(drawing: Drawing, ids: readonly string[], box: Size): void {
  const columns = Math.floor((PAGE_WIDTH + GAP) / (box.width + GAP));
  const top = drawing.height === 0 ? 0 : drawing.height + 2 * GAP;
  for (const [index, id] of ids.filter((each) => !drawing.corners.has(each)).entries()) {
    const [x, y] = [(index % columns) * (box.width + GAP), top + Math.floor(index / columns) * (box.height + GAP)];
    drawing.corners.set(id, { x, y });
    drawing.width = Math.max(drawing.width, x + box.width);
    drawing.height = y + box.height;
  }
}
