// Draw the page, and let a front swap the plan that it shows.

function draw(region) {
  return Promise.all([
    ...Array.from(region.querySelectorAll(".maps"), drawMaps),
    ...Array.from(region.querySelectorAll(".chart"), drawChart),
  ]);
}

function inflate(base64) {
  const stream = new Blob([bytesOf(base64)]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

// `opening` has the regions of the plan that the page opens on, which is not among the packed ones.
function offerFront(chooser, opening) {
  const plans = JSON.parse(document.getElementById("plans").textContent);
  const fronts = Array.from(document.querySelectorAll("#front .chart .plot"));
  const [front] = fronts;

  function ring(chart, number) {
    const points = chart.data.find((trace) => trace.customdata);
    const [x, y] = [points.x, points.y].map(({ bdata }) => new Float32Array(bytesOf(bdata).buffer));
    return Plotly.restyle(chart, { x: [[x[number]]], y: [[y[number]]] }, chart.data.length - 1);
  }

  async function show(number) {
    chooser.value = number;
    const regions = plans[number] ? await inflate(plans[number]) : opening;
    if (Number(chooser.value) !== number) return; // a later choice has overtaken this one
    const place = front.getBoundingClientRect().top;
    for (const [name, markup] of Object.entries(regions)) {
      const region = document.getElementById(name);
      region.querySelectorAll(".plot").forEach((old) => Plotly.purge(old));
      region.innerHTML = markup;
      draw(region);
    }
    // The sections above change in height. Keep the front still under the pointer.
    if (place < innerHeight) scrollBy(0, front.getBoundingClientRect().top - place);
    await Promise.all(fronts.map((chart) => ring(chart, number)));
    document.body.dataset.plan = number;
  }

  chooser.onchange = () => show(Number(chooser.value));
  fronts.forEach((chart) => chart.on("plotly_click", ({ points: [point] }) => show(point.customdata)));
}

async function start() {
  const chooser = document.getElementById("plan");
  const regions = Array.from(document.querySelectorAll("[data-region]"));
  const opening = Object.fromEntries(regions.map((region) => [region.id, region.innerHTML]));
  await draw(document);
  if (chooser) offerFront(chooser, opening);
  document.body.dataset.ready = true;
}

start();
