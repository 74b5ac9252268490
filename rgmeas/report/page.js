"use strict";
const { panels, pool } = JSON.parse(document.getElementById("payload").textContent);
const live = "live" in document.body.dataset;

function smithGrid() {
  const x = [], y = [];
  const add = (r, reactance) => {
    const size = (r + 1) ** 2 + reactance ** 2;
    x.push((r * r + reactance ** 2 - 1) / size);
    y.push((2 * reactance) / size);
  };
  const spread = Array.from({ length: 121 }, (_, n) => Math.tan(((n - 60) / 60.01) * (Math.PI / 2)));
  for (const value of [0, 0.2, 0.5, 1, 2, 5]) {
    for (const t of spread) add(value, t * (value + 1));
    add(NaN, NaN);
    for (const sign of [1, -1]) {
      for (const t of spread.slice(60)) add(t, sign * value);
      add(NaN, NaN);
    }
  }
  return { x, y, mode: "lines", line: { color: "#d0d6db", width: 1 }, hoverinfo: "skip", showlegend: false };
}

function expand(stored) {
  const trace = { ...stored };
  for (const key of ["x", "y", "customdata"]) {
    if (trace[key]?.pool !== undefined) trace[key] = pool[trace[key].pool];
  }
  if (trace.customdata) trace.hovertemplate = "%{x:.3f} %{y:+.3f}j at %{customdata} GHz";
  if (trace.type === "heatmap") {
    // A full grid, so that a missing row or column of dies stays a gap.
    const span = (values) => {
      const first = Math.min(...values);
      return Array.from({ length: Math.max(...values) - first + 1 }, (_, n) => first + n);
    };
    const [x, y] = [span(trace.x), span(trace.y)];
    const z = y.map(() => x.map(() => null));
    trace.z.forEach((value, n) => (z[trace.y[n] - y[0]][trace.x[n] - x[0]] = value));
    Object.assign(trace, {
      x, y, z, colorscale: "Viridis", xgap: 1, ygap: 1, hoverongaps: false,
      colorbar: { title: { text: trace.unit, side: "right" }, thickness: 14 },
      hovertemplate: "die %{x}, %{y}: %{z}<extra></extra>",
    });
  }
  return trace;
}

function draw(element, figure) {
  const { kind, ...own } = structuredClone(figure.layout);
  const data = figure.data.map(expand);
  const axis = { gridcolor: "#e8ecef", linecolor: "#8a949d", zeroline: false, automargin: true, exponentformat: "power" };
  const many = data.filter((trace) => trace.showlegend !== false).length > 6;
  const layout = {
    font: { family: 'system-ui, "Segoe UI", sans-serif', size: 12, color: "#1c2329" },
    margin: { l: 56, r: 12, t: 52, b: 48 },
    hovermode: "closest",
    hoverlabel: { namelength: -1 },
    legend: many ? { tracegroupgap: 0 } : { orientation: "h", yref: "container", y: 0, yanchor: "bottom", tracegroupgap: 0 },
    ...own,
    title: { ...own.title, font: { size: 13 }, x: 0, xref: "paper", yref: "paper", y: 1, yanchor: "bottom", pad: { b: 8 } },
    xaxis: { ...axis, ...own.xaxis, title: { ...own.xaxis.title, standoff: 8 } },
    yaxis: { ...axis, ...own.yaxis },
  };
  if (kind) {
    Object.assign(layout.xaxis, { showgrid: false, constrain: "domain" });
    Object.assign(layout.yaxis, { showgrid: false, constrain: "domain", scaleanchor: "x" });
  }
  if (kind === "map") element.style.maxWidth = "520px";
  if (kind === "smith") data.unshift(smithGrid());
  const save = (format) => ({
    name: `Save as ${format.toUpperCase()}`,
    icon: format === "svg" ? Plotly.Icons.disk : Plotly.Icons.camera,
    click: (plot) => Plotly.downloadImage(plot, { format, filename: "rgmeas", scale: format === "png" ? 2 : 1 }),
  });
  const modeBarButtons = [[save("png"), save("svg")], ["zoom2d", "pan2d", "autoScale2d", "resetScale2d"]];
  return Plotly.react(element, data, layout, { responsive: true, displaylogo: false, modeBarButtons });
}

// Each selector offers what exists under the choices to its left.
function show(section, panel, index, wanted) {
  let variants = panel.variants;
  const labels = [], chosen = [];
  panel.selectors.forEach((name, level) => {
    const options = [...new Set(variants.map(([choice]) => choice[level]))];
    chosen[level] = options.includes(wanted[level]) ? wanted[level] : options[0];
    variants = variants.filter(([choice]) => choice[level] === chosen[level]);
    if (options.length < 2 && new Set(panel.variants.map(([choice]) => choice[level])).size < 2) return;
    const label = document.createElement("label"), select = document.createElement("select");
    select.append(...options.map((text) => new Option(text, text, false, text === chosen[level])));
    select.dataset.level = level;
    select.onchange = () => {
      chosen[level] = select.value;
      if (live) sessionStorage.setItem(`panel${index}`, JSON.stringify(chosen));
      show(section, panel, index, chosen);
      section.querySelector(`[data-level="${level}"]`).focus();
    };
    label.append(name, select);
    labels.push(label);
  });
  section.querySelector(".selectors").replaceChildren(...labels);
  const figures = variants[0][1], plots = section.querySelector(".plots");
  if (plots.children.length !== figures.length) {
    [...plots.children].forEach((plot) => Plotly.purge(plot));
    plots.replaceChildren(...figures.map(() => Object.assign(document.createElement("div"), { className: "plot" })));
  }
  return Promise.all(figures.map((figure, n) => draw(plots.children[n], figure)));
}

async function start() {
  for (const [index, section] of document.querySelectorAll(".panel").entries()) {
    const panel = panels[index];
    if (panel.download) {
      const [name, text] = panel.download, href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
      section.append(Object.assign(document.createElement("a"), { href, download: name, className: "download", textContent: `Save ${name}` }));
    }
    const kept = live && JSON.parse(sessionStorage.getItem(`panel${index}`));
    if (panel.variants.length) await show(section, panel, index, kept || panel.start);
    await new Promise((resolve) => setTimeout(resolve));
  }
  document.body.dataset.ready = "";
}

// Paper is narrower than the screen, and printing does not wait for a resize.
matchMedia("print").onchange = () => {
  for (const plot of document.querySelectorAll(".plot")) {
    Plotly.relayout(plot, { width: null, height: null, autosize: true });
  }
};
if (live) setTimeout(() => location.reload(), 60000);
start();
