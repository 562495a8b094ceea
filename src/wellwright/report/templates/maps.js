// Maps of one layer on one day, from the arrays that maps.py packs.

const ROCK = JSON.parse(document.getElementById("rock")?.textContent ?? "null");
const SHALE_TO_SAND = [[0, "#2f3640"], [0.4, "#7a6f62"], [0.75, "#d3ad63"], [1, "#fcefb4"]];
const WATER_TO_OIL = [[0, "#4a9be0"], [0.5, "#eef3ea"], [1, "#2c7f3c"]];

// The layer and the day stay as they are when another plan of a front is chosen.
const chosen = { view: 0, day: Infinity };

// A function from the number of a map to its rows of values.
function unpack({ codes, low, high, levels }) {
  const bytes = bytesOf(codes);
  const all = levels > 255 ? new Uint16Array(bytes.buffer) : bytes;
  const [rows, columns] = ROCK.blocks;
  const value = (code) => (code ? low + ((code - 1) * (high - low)) / levels : null);
  return (number) =>
    Array.from({ length: rows }, (_, row) => {
      const first = (number * rows + row) * columns;
      return Array.from(all.subarray(first, first + columns), value);
    });
}

function heatmap(z, { low, high }, style) {
  const middle = (ROCK.stride + 1) / 2;
  const blocks = { x0: middle, y0: middle, dx: ROCK.stride, dy: ROCK.stride };
  const margin = high - low < 0.01 ? 0.05 : 0;
  return { type: "heatmap", z, zmin: low - margin, zmax: high + margin, hoverongaps: false, ...blocks, ...style };
}

function permeabilityMap(z) {
  const [low, high] = ROCK.colourRange;
  const multiples = high - low > 3.5 ? [1] : high - low > 1.5 ? [1, 3] : [1, 2, 5];
  let ticks = [];
  for (let power = Math.floor(low); power <= high; power++) {
    ticks.push(...multiples.map((multiple) => multiple * 10 ** power));
  }
  ticks = ticks.filter((tick) => Math.log10(tick) >= low && Math.log10(tick) <= high);
  if (ticks.length < 2) ticks = [10 ** low, 10 ** high];
  const words = (tick) => tick.toLocaleString("en", { maximumSignificantDigits: 3 });
  return heatmap(z, { low, high }, {
    colorscale: SHALE_TO_SAND,
    colorbar: { title: { text: "mD" }, tickvals: ticks.map(Math.log10), ticktext: ticks.map(words) },
    customdata: z.map((row) => row.map((logarithm) => 10 ** logarithm)),
    hovertemplate: "i %{x}, j %{y}: %{customdata:,.3~r} mD<extra></extra>",
  });
}

const saturationMap = (z, sweep) =>
  heatmap(z, sweep, {
    colorscale: WATER_TO_OIL,
    colorbar: { title: { text: "S<sub>o</sub>" } },
    hovertemplate: "i %{x}, j %{y}: %{z:.2f}<extra></extra>",
  });

function plotMap(element, background, wells) {
  const [top, bottom] = ROCK.views[chosen.view];
  const open = ({ meta: layers }) => !layers.length || (layers[0] <= bottom && layers[1] >= top);
  const traces = wells.data.map((well) => ({ ...well, opacity: open(well) ? 1 : 0.35 }));
  const layout = { ...structuredClone(ROCK.layout), annotations: wells.annotations, uirevision: 1 };
  element.style.height = `${layout.height}px`;
  return plot(element, [background, ...traces], layout);
}

function viewName([top, bottom], number) {
  if (number === 0) return "all layers";
  return top === bottom ? `layer ${top}` : `layers ${top}–${bottom}`;
}

function drawMaps(box) {
  const { wells, sweep } = dataOf(box);
  const [layer, slider] = [box.querySelector(".layer"), box.querySelector(".day")];
  const [permeability, saturation] = [unpack(ROCK.permeability), sweep && unpack(sweep)];

  const drawRock = () =>
    plotMap(box.querySelector(".permeability"), permeabilityMap(permeability(chosen.view)), wells);

  function drawSweep() {
    if (!sweep) return;
    const day = Number(slider.value);
    box.querySelector("output").value = Math.round(sweep.days[day]).toLocaleString("en");
    const z = saturation(day * ROCK.views.length + chosen.view);
    return plotMap(box.querySelector(".saturation"), saturationMap(z, sweep), wells);
  }

  layer.replaceChildren(...ROCK.views.map((view, n) => new Option(viewName(view, n), n)));
  layer.hidden = ROCK.views.length === 1;
  layer.value = chosen.view;
  layer.onchange = () => {
    chosen.view = Number(layer.value);
    drawRock();
    drawSweep();
  };
  if (sweep) {
    slider.value = Math.min(chosen.day, slider.max);
    slider.oninput = () => {
      chosen.day = Number(slider.value);
      drawSweep();
    };
  }
  return Promise.all([drawRock(), drawSweep()]);
}
