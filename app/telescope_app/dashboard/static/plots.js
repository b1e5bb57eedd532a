// Draws the figures that the server describes in data-figure. Plotly is large, so it loads after the page is shown.

const CONFIG = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["toImage", "resetScale2d"]],
  showTips: false,
  typesetMath: false, // a $ in a name is a dollar sign
};
const TIP_GAP = 14;
const EDGE = 8;
const tip = Object.assign(document.createElement("div"), { className: "tip", role: "tooltip", hidden: true });
let plotly;

function loadPlotly() {
  plotly ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { onload: resolve, onerror: reject });
    script.src = document.body.dataset.plotly;
    document.head.append(script);
  });
  return plotly;
}

const pause = () => new Promise((resolve) => setTimeout(resolve));
const hideTip = () => (tip.hidden = true);

// Plotly's own hover label ends at the edge of the plot. This one wraps, and stays inside the window.
function showTip(plot, { points: [point] }) {
  if (!point?.hovertext) return hideTip();
  tip.textContent = new DOMParser().parseFromString(point.hovertext, "text/html").body.textContent;
  tip.hidden = false;
  document.body.append(tip);
  const frame = plot.getBoundingClientRect();
  const x = frame.left + (point.bbox.x0 + point.bbox.x1) / 2 - plot.offsetLeft;
  const y = frame.top + (point.bbox.y0 + point.bbox.y1) / 2 - plot.offsetTop;
  const { clientWidth, clientHeight } = document.documentElement;
  tip.style.left = `${beside(x, tip.offsetWidth, clientWidth)}px`;
  tip.style.top = `${beside(y, tip.offsetHeight, clientHeight)}px`;
}

function beside(place, size, room) {
  return Math.max(EDGE, place + TIP_GAP + size + EDGE <= room ? place + TIP_GAP : place - TIP_GAP - size);
}

export async function drawPlots(root) {
  for (const element of root.querySelectorAll("[data-figure]")) {
    await loadPlotly();
    await pause(); // one at a time, so that typing is never held up
    if (!element.isConnected || !element.dataset.figure) continue;
    const { data, layout, room } = JSON.parse(element.dataset.figure);
    delete element.dataset.figure;
    Object.assign(element.style, room);
    if (matchMedia("(any-pointer: coarse)").matches) layout.dragmode = false; // a swipe scrolls the page
    element.drawn = window.Plotly.newPlot(element, data, layout, CONFIG);
    element.on("plotly_hover", (event) => showTip(element, event));
    element.on("plotly_click", (event) => showTip(element, event));
    element.on("plotly_unhover", hideTip);
    await element.drawn;
  }
}

// A plot that is purged while it is being drawn fails, so each is left to finish.
export function releasePlots(root) {
  hideTip();
  for (const element of root.querySelectorAll(".js-plotly-plot")) element.drawn.then(() => window.Plotly.purge(element));
}

document.addEventListener("scroll", hideTip, { capture: true, passive: true });
