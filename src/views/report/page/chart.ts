import { CustomChart, LineChart, ScatterChart } from "echarts/charts";
import { GridComponent, MarkLineComponent } from "echarts/components";
import { type EChartsCoreOption, init, use } from "echarts/core";
import { SVGRenderer } from "echarts/renderers";
import { formatDuration } from "../../../text/figures.ts";
import { oneLine } from "../../../text/format.ts";
import { mask } from "../../../text/secrets.ts";

use([CustomChart, LineChart, ScatterChart, GridComponent, MarkLineComponent, SVGRenderer]);

export const PAGE_WIDTH = 1040;
export const PHONE_WIDTH = 352;
const TICKS_MS = [0.01, 0.05, 0.1, 0.25, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600].map(
  (seconds) => seconds * 1000,
);

/** A colour of the page's style sheet, so that one drawing serves light and dark. */
export const colour = (name: string): string => `var(--${name})`;

export function renderChart(width: number, height: number, option: EChartsCoreOption): string {
  const chart = init(null, null, { renderer: "svg", ssr: true, width, height });
  try {
    chart.setOption({ animation: false, textStyle: { fontFamily: "sans-serif" }, ...option });
    return chart.renderToSVGString();
  } finally {
    // A live chart keeps a timer, and with it the process.
    chart.dispose();
  }
}

export function valueAxis(format: (value: number) => string): object {
  return {
    type: "value",
    min: 0,
    axisLine: { show: false },
    axisTick: { show: false },
    axisLabel: { color: colour("muted"), formatter: format, hideOverlap: true },
    splitLine: { lineStyle: { color: colour("line") } },
  };
}

/** Ticks at round durations, from the start of the first run. */
export function timeAxis(endMs: number, width: number): object {
  const most = Math.round(width / 100);
  const interval = TICKS_MS.find((tick) => endMs / tick <= most) ?? Math.ceil(endMs / most / 36e5) * 36e5;
  const format = (ms: number): string => (ms === 0 ? "0" : formatDuration(ms));
  return { ...valueAxis(format), interval, max: Math.ceil((endMs + 1) / interval) * interval };
}

/** Rows too narrow for a label each get one every few rows. */
export function rowAxis(names: readonly string[], rowHeight: number, longest: number): object {
  return {
    type: "category",
    inverse: true,
    data: names.map((name) => oneLine(mask(name), longest)),
    axisLine: { show: false },
    axisTick: { show: false },
    axisLabel: { color: colour("text"), interval: Math.ceil(14 / rowHeight) - 1 },
  };
}
