// Draws the figures that the server describes in data-figure. Plotly is large, so it loads after the page is shown.

const CONFIG = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["toImage", "resetScale2d"]],
  showTips: false,
  typesetMath: false, // a $ in a name is a dollar sign
};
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

export async function drawPlots(root) {
  for (const element of root.querySelectorAll("[data-figure]")) {
    await loadPlotly();
    await pause(); // one at a time, so that typing is never held up
    if (!element.isConnected || !element.dataset.figure) continue;
    const { data, layout } = JSON.parse(element.dataset.figure);
    delete element.dataset.figure;
    await window.Plotly.newPlot(element, data, layout, CONFIG);
  }
}

export function releasePlots(root) {
  for (const element of root.querySelectorAll(".js-plotly-plot")) window.Plotly.purge(element);
}
