// The look that all charts share.

const AXIS = {
  automargin: true,
  gridcolor: "#e9edf1",
  zerolinecolor: "#c3cad2",
  showline: true,
  linecolor: "#8b949e",
  ticks: "outside",
  ticklen: 3,
  tickformat: ",~r",
  hoverformat: ",.5~r",
  title: { standoff: 6, font: { size: 12 } },
};

const TEMPLATE = {
  layout: {
    font: { family: getComputedStyle(document.body).fontFamily, size: 11.5, color: "#1c2530" },
    margin: { l: 50, r: 20, t: 12, b: 38 },
    hovermode: "closest",
    hoverlabel: { namelength: -1 },
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal" },
    xaxis: AXIS,
    yaxis: AXIS,
  },
  data: { heatmap: [{ colorbar: { thickness: 12, outlinewidth: 0, len: 0.9, tickformat: ",~r" } }] },
};

// Only buttons that work offline and keep the data in the browser. A double click resets a zoom.
const CONFIG = { responsive: true, displaylogo: false, showTips: false, modeBarButtons: [["toImage"]] };

const dataOf = (element) => JSON.parse(element.querySelector(":scope > script").textContent);

const plot = (element, data, layout) =>
  Plotly.react(element, data, { ...layout, template: TEMPLATE }, CONFIG);

function drawChart(figure) {
  const { data, layout } = dataOf(figure);
  return plot(figure.querySelector(".plot"), data, layout);
}

const bytesOf = (base64) => Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
