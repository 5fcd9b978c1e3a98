import type { CustomSeriesRenderItem } from "echarts";
import { formatShare } from "../../../text/figures.ts";
import type { ContextPoint, Timeline } from "../timeline.ts";
import { colour, PAGE_WIDTH, renderChart, rowAxis, timeAxis, valueAxis } from "./chart.ts";

const TALLEST = 660;
const MOST_POINTS = 1500;

/** A row a story, and a bar an attempt. */
export function timelineChart(timeline: Timeline, width: number): string | undefined {
  const { spans } = timeline;
  if (spans.length === 0) return undefined;
  const rows = new Map([...new Set(spans.map(({ storyId }) => storyId))].map((id, row) => [id, row]));
  const rowHeight = Math.min(26, TALLEST / rows.size);
  const renderItem: CustomSeriesRenderItem = ({ dataIndex }, api) => {
    const [left = 0, middle = 0] = api.coord([api.value(0), api.value(2)]);
    const [right = 0] = api.coord([api.value(1), api.value(2)]);
    const height = Math.max(3, rowHeight * 0.62);
    return {
      type: "rect",
      shape: { x: left, y: middle - height / 2, width: Math.max(2, right - left - 1), height, r: 1 },
      style: { fill: colour(spans[dataIndex]?.result ?? "unfinished") },
    };
  };
  const data = spans.map(({ start, end, storyId }) => [start, end, rows.get(storyId)]);
  const names = [...rows.keys()].map((id) => id ?? "(review)");
  return renderChart(width, rows.size * rowHeight + 36, {
    grid: { ...margins(width), top: 28, bottom: 8 },
    xAxis: { ...timeAxis(timeline.duration, width), position: "top" },
    yAxis: rowAxis(names, rowHeight, width < PAGE_WIDTH ? 9 : 18),
    series: [{ type: "custom", silent: true, renderItem, encode: { x: [0, 1], y: 2 }, data }],
  });
}

/** A line a session, with the limit and each rotation. */
export function contextChart(timeline: Timeline, rotateAt: number, width: number): string | undefined {
  const sessions = [...timeline.sessions.values()];
  if (sessions.length + timeline.rotations.length === 0) return undefined;
  const total = sessions.reduce((sum, points) => sum + points.length, 0);
  const step = Math.ceil(total / MOST_POINTS);
  // A session's last point is its fullest, so thinning keeps it. A null breaks the line.
  const thinned = (points: ContextPoint[]): ContextPoint[] =>
    points.filter((_, at) => (points.length - 1 - at) % step === 0);
  const rotations = (isFull: boolean): object => ({
    type: "scatter",
    silent: true,
    z: 3,
    symbol: "diamond",
    symbolSize: timeline.rotations.length > 40 ? 8 : 13,
    itemStyle: { color: colour(isFull ? "waiting" : "unfinished"), opacity: 1 },
    data: timeline.rotations.filter(({ reason }) => (reason === "context") === isFull).map(({ point }) => point),
  });
  const use = {
    type: "line",
    silent: true,
    symbol: "circle",
    symbolSize: total > 150 ? 3 : 6,
    itemStyle: { color: colour("accent") },
    data: sessions.flatMap((points) => [...thinned(points), [null, null]]),
    markLine: {
      symbol: "none",
      lineStyle: { color: colour("refused"), type: "dashed" },
      label: {
        formatter: `rotation at ${formatShare(rotateAt)}`,
        position: "insideStartTop",
        distance: 8,
        color: colour("refused"),
      },
      data: [{ yAxis: rotateAt }],
    },
  };
  return renderChart(width, 220, {
    grid: { ...margins(width), top: 14, bottom: 28 },
    xAxis: timeAxis(timeline.duration, width),
    yAxis: { ...valueAxis(formatShare), max: ({ max }: { max: number }) => Math.max(1, Math.ceil(max * 5) / 5) },
    series: [use, rotations(true), rotations(false)],
  });
}

/** The two charts share them, so that a moment is at the same place in both. */
function margins(width: number): object {
  return { left: width < PAGE_WIDTH ? 72 : 130, right: 24, outerBoundsMode: "none" };
}
