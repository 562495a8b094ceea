// Maps of one layer on one day, from the arrays that maps.py packs.

const ROCK = JSON.parse(document.getElementById("rock")?.textContent ?? "null");
const SHALE_TO_SAND = [[0, "#2f3640"], [0.4, "#7a6f62"], [0.75, "#d3ad63"], [1, "#fcefb4"]];
const WATER_TO_OIL = [[0, "#4a9be0"], [0.5, "#eef3ea"], [1, "#2c7f3c"]];
const THIN_TO_THICK = [[0, "#eceee6"], [0.25, "#c5e0a0"], [0.6, "#4ea552"], [1, "#0b4a24"]];
const LEFT_TO_TAKEN = [[0, "#54278f"], [0.3, "#b2abd2"], [0.5, "#f1f0ec"], [0.7, "#fdb863"], [1, "#a84c00"]];

// The layer and the day stay as they are when another plan of a front is chosen.
const chosen = { view: 0, day: Infinity };

// The number of the block that each brick of a heatmap shows, or -1, and the words for it.
const BRICKS = ROCK && bricks(ROCK);

function bricks({ canvas, blocks: [, columns], stride }) {
  const lookup = canvas.lookup && new Uint32Array(bytesOf(canvas.lookup).buffer);
  const width = canvas.x.length - 1;
  const blocks = Array.from({ length: canvas.y.length - 1 }, (_, row) =>
    Array.from({ length: width }, (_, n) => (lookup ? lookup[row * width + n] - 1 : row * width + n)));
  const names = [];
  const name = (block) =>
    (names[block] ??= `i ${1 + stride * (block % columns)}, j ${1 + stride * Math.floor(block / columns)}`);
  return { blocks, text: blocks.map((row) => row.map(name)) };
}

// The rows of values of one of the maps that are packed together.
function unpack({ codes, low, high, levels }, number) {
  const bytes = bytesOf(codes);
  const all = levels > 255 ? new Uint16Array(bytes.buffer) : bytes;
  const first = number * ROCK.blocks[0] * ROCK.blocks[1];
  const value = (code) => (code ? low + ((code - 1) * (high - low)) / levels : null);
  return BRICKS.blocks.map((row) => row.map((block) => (block < 0 ? null : value(all[first + block]))));
}

function heatmap(z, [low, high], colorscale, colorbar, value) {
  const margin = high - low < 0.01 ? 0.005 : 0;
  return {
    type: "heatmap", x: ROCK.canvas.x, y: ROCK.canvas.y, z, zmin: low - margin, zmax: high + margin,
    colorscale, colorbar, hoverongaps: false, text: BRICKS.text,
    hovertemplate: `%{text}: ${value}<extra></extra>`,
  };
}

function permeabilityMap() {
  const z = unpack(ROCK.permeability, chosen.view);
  const [low, high] = ROCK.colourRanges[Math.min(chosen.view, 1)];
  const multiples = high - low > 3.5 ? [1] : high - low > 1.5 ? [1, 3] : [1, 2, 5];
  let ticks = [];
  for (let power = Math.floor(low); power <= high; power++) {
    ticks.push(...multiples.map((multiple) => multiple * 10 ** power));
  }
  ticks = ticks.filter((tick) => Math.log10(tick) >= low && Math.log10(tick) <= high);
  if (ticks.length < 2) ticks = [10 ** low, 10 ** high];
  const words = (tick) => tick.toLocaleString("en", { maximumSignificantDigits: 3 });
  const bar = { title: { text: "mD" }, tickvals: ticks.map(Math.log10), ticktext: ticks.map(words) };
  return {
    ...heatmap(z, [low, high], SHALE_TO_SAND, bar, "%{customdata:,.3~r} mD"),
    customdata: z.map((row) => row.map((logarithm) => 10 ** logarithm)),
  };
}

function saturationMap(sweep, day) {
  const z = unpack(sweep, day * ROCK.views.length + chosen.view);
  const colours = sweep.hasGas ? THIN_TO_THICK : WATER_TO_OIL; // a gas cap must not look like water
  return heatmap(z, [sweep.low, sweep.high], colours, { title: { text: "S<sub>o</sub>" } }, "%{z:.2f}");
}

const oilMap = ({ unit }, z, range, colours) =>
  heatmap(z, range, colours, { title: { text: unit } }, `%{z:.2f} ${unit}`);

function plotMap(element, background, wells, view = 0) {
  const [top, bottom] = ROCK.views[view];
  const open = ({ meta: layers }) => !layers?.length || (layers[0] <= bottom && layers[1] >= top);
  const traces = wells.data.map((well) => ({ ...well, opacity: open(well) ? 1 : 0.35 }));
  element.style.height = `${wells.layout.height}px`;
  const layout = { ...structuredClone(wells.layout), uirevision: 1 };
  return plot(element, [background, ...structuredClone(ROCK.faults), ...traces], layout);
}

function viewName([top, bottom], number) {
  if (number === 0) return "all layers";
  return top === bottom ? `layer ${top}` : `layers ${top}–${bottom}`;
}

function drawRemainingOil(box, oil, wells) {
  const thickness = (number) => oilMap(oil, unpack(oil.thickness, number), [0, oil.thickest], THIN_TO_THICK);
  const taken = oilMap(oil, unpack(oil.taken, 0), [-oil.mostTaken, oil.mostTaken], LEFT_TO_TAKEN);
  const maps = { ".before": thickness(0), ".after": thickness(1), ".taken": taken };
  return Object.entries(maps).map(([name, map]) => plotMap(box.querySelector(name), map, wells));
}

// A box has the map of permeability, or else those of oil. One layer is chosen for all boxes.
function drawMaps(box) {
  const { wells, sweep, oil } = dataOf(box);
  const [layer, slider] = [box.querySelector(".layer"), box.querySelector(".day")];

  box.drawLayer = () => {
    layer.value = chosen.view;
    if (!sweep) return plotMap(box.querySelector(".permeability"), permeabilityMap(), wells, chosen.view);
    box.querySelector("output").value = sweep.dates[slider.value];
    return plotMap(box.querySelector(".saturation"), saturationMap(sweep, Number(slider.value)), wells, chosen.view);
  };

  layer.replaceChildren(...ROCK.views.map((view, n) => new Option(viewName(view, n), n)));
  layer.hidden = ROCK.views.length === 1;
  layer.onchange = () => {
    chosen.view = Number(layer.value);
    document.querySelectorAll(".maps").forEach((each) => each.drawLayer());
  };
  if (sweep) {
    slider.value = Math.min(chosen.day, slider.max);
    slider.oninput = () => {
      chosen.day = Number(slider.value);
      box.drawLayer();
    };
  }
  return Promise.all([box.drawLayer(), ...(oil ? drawRemainingOil(box, oil, wells) : [])]);
}
