"""The page and the script of the report. Its security policy forbids every request."""

from string import Template

PAGE = Template("""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data: blob:; \
script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>$title</title>
<style>
body { font: 14px/1.45 system-ui, sans-serif; color: #20262e; max-width: 1280px;
  margin: 0 auto; padding: 8px 24px 32px; }
h1 { font-size: 22px; font-weight: 600; overflow-wrap: anywhere; }
#views, #controls, #tables { display: flex; flex-wrap: wrap; gap: 12px 32px; }
#controls { align-items: center; padding: 10px 14px; background: #f1f4f7; border-radius: 6px; }
#controls label { display: flex; align-items: center; gap: 8px; }
#tables { align-items: flex-start; }
#step { width: 260px; } #scale { width: 70px; } #label { font-weight: 600; }
#shape { flex: 3 1 480px; } #curve { flex: 2 1 320px; }
#shape, #curve { height: 480px; min-width: 0; }
table { border-collapse: collapse; }
caption { text-align: left; font-weight: 600; font-size: 16px; padding: 8px 0 4px; }
td, th { text-align: left; padding: 3px 20px 3px 0; border-top: 1px solid #dde2e7;
  vertical-align: top; max-width: 700px; }
</style>
</head>
<body>
<h1>$title</h1>
<div id="controls">
<label><span id="noun"></span><input id="step" type="range" min="0"></label>
<label>Colour<select id="field"></select></label>
<label>Displacements ×<input id="scale" type="number" step="any"></label>
<span id="label"></span>
</div>
<div id="views"><div id="shape"></div><div id="curve"></div></div>
<div id="tables">
$tables
</div>
<script id="data" type="application/json">$data</script>
<script>$plotly</script>
<script>$script</script>
</body>
</html>
""")

SCRIPT = """
"use strict";
const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
function unpack(text, Kind) {
  const raw = atob(text), bytes = new Uint8Array(raw.length);
  for (let k = 0; k < raw.length; k++) bytes[k] = raw.charCodeAt(k);
  return new Kind(bytes.buffer);
}
const rest = unpack(data.rest, Float32Array), count = rest.length / 3;
const [triangles, lines, outline] =
  [data.triangles, data.lines, data.outline].map(text => unpack(text, Int32Array));
for (const step of data.steps) step.moves = unpack(step.moves, Int16Array);
for (const field of data.fields) field.codes = unpack(field.codes, Uint8Array);
const config = {responsive: true, displaylogo: false, showSendToCloud: false};
const NONE = 255;

function positions(step, scale) {
  return [0, 1, 2].map(axis => Float32Array.from({length: count}, (_, v) =>
    rest[3 * v + axis] + scale * step.unit * step.moves[3 * v + axis]));
}

// One box round all steps, so that the view stands still while they change.
function box(scale) {
  const low = [0, 0, 0], high = [0, 0, 0];
  for (const step of data.steps) for (let k = 0; k < rest.length; k++) {
    const moved = rest[k] + scale * step.unit * step.moves[k];
    low[k % 3] = Math.min(low[k % 3], rest[k], moved);
    high[k % 3] = Math.max(high[k % 3], rest[k], moved);
  }
  const size = Math.hypot(...high.map((h, axis) => h - low[axis])) || 1, scene = {aspectratio: {}};
  [..."xyz"].forEach((name, axis) => {
    const range = [low[axis] - 0.03 * size, high[axis] + 0.03 * size];
    scene[name + "axis"] = {range, showticklabels: false, showspikes: false, zeroline: false,
      showgrid: false};
    scene.aspectratio[name] = 2 * (range[1] - range[0]) / size;
  });
  return scene;
}

function strokes(pairs, points, keep, colours) {
  const trace = {type: "scatter3d", mode: "lines", hoverinfo: "skip", x: [], y: [], z: []};
  const color = [];
  for (let k = 0; k < pairs.length; k += 2) if (keep(pairs[k], pairs[k + 1])) {
    const [a, b] = [pairs[k], pairs[k + 1]];
    [..."xyz"].forEach((name, axis) => trace[name].push(points[axis][a], points[axis][b], null));
    if (colours) color.push(colours[a], colours[b], colours[b]);
  }
  return {...trace, line: {color, coloraxis: "coloraxis", width: 7}};
}

function faces(points, keep) {
  const [x, y, z] = points, corners = [[], [], []];
  for (let t = 0; t < triangles.length; t += 3) if (keep(triangles[t]))
    corners.forEach((list, corner) => list.push(triangles[t + corner]));
  const [i, j, k] = corners, lighting = {ambient: 0.85, diffuse: 0.35, specular: 0};
  return {type: "mesh3d", x, y, z, i, j, k, hoverinfo: "skip", lighting, visible: i.length > 0};
}

let scene = null, sceneScale = null;
function drawShape() {
  const at = +byId("step").value, step = data.steps[at], scale = +byId("scale").value;
  const field = data.fields[byId("field").selectedIndex], points = positions(step, scale);
  const codes = field.codes.subarray(at * count, (at + 1) * count);
  const colours = Float32Array.from(codes, c => field.low + c / 254 * (field.high - field.low));
  const has = v => codes[v] !== NONE, [x, y, z] = data.supports;
  const ghost = positions(step, 0), faint = {color: "#b9bfc6", width: 1};
  const traces = [
    {...faces(points, has), intensity: colours, coloraxis: "coloraxis"},
    {...faces(points, v => !has(v)), color: "#c9c9c9"},
    strokes(lines, points, (a, b) => a !== b && has(a), colours),
    {...strokes(lines, points, (a, b) => a !== b && !has(a)), line: {color: "#999", width: 7}},
    {...strokes(lines, points, (a, b) => a === b), mode: "markers", line: {},
      marker: {color: "#20262e", size: 4, symbol: "square"}},
    {...strokes(outline, points, () => true), line: {color: "#20262e", width: 2}},
    {...strokes([...outline, ...lines], ghost, (a, b) => a !== b), line: faint},
    {type: "scatter3d", mode: "markers", x, y, z, hoverinfo: "skip",
      marker: {color: "#1b7f5c", size: 3, symbol: "diamond"}},
  ];
  if (scale !== sceneScale) [scene, sceneScale] = [box(scale), scale];
  const camera = byId("shape").layout?.scene?.camera ?? {eye: {x: 1.35, y: -1.95, z: 1.05}};
  const colorscale = field.low < 0 ? "RdBu" : field.name !== "yield" ? "Viridis"
    : [[0, "#dde4ea"], [0.003, "#fee187"], [0.5, "#fc6c33"], [1, "#800026"]];
  const colorbar = {thickness: 12, len: 0.7, x: 0, xanchor: "right", exponentformat: "power"};
  byId("label").textContent = step.label;
  return Plotly.react("shape", traces, {
    scene: {...scene, camera, aspectmode: "manual"}, uirevision: 1, showlegend: false,
    coloraxis: {cmin: field.low, cmax: field.high, colorscale, colorbar},
    margin: {l: 70, r: 0, t: 10, b: 0},
  }, config);
}

function drawCurve() {
  const {x, y, across, up, critical} = data.curve, at = data.steps[byId("step").value].index;
  const marks = (steps, name, marker) => ({name, marker, mode: "markers", customdata: steps,
    x: steps.map(k => x[k]), y: steps.map(k => y[k]), showlegend: steps.length > 0});
  const of = kind => critical.filter(point => point.kind === kind).map(point => point.step);
  const ring = {color: "white", size: 10, line: {color: "#c0392b", width: 2}};
  const axis = text => ({title: {text}, exponentformat: "power", automargin: true});
  return Plotly.react("curve", [
    {x, y, name: "", mode: "lines", line: {color: "#1f5f9f"}, showlegend: false},
    marks(of("limit"), "Limit point", ring),
    marks(of("bifurcation"), "Bifurcation", {...ring, symbol: "diamond"}),
    marks([at], "Shown", {color: "#20262e", size: 9}),
  ], {
    xaxis: axis(across), yaxis: axis(up), uirevision: 1, hovermode: "closest",
    legend: {orientation: "h", y: 1.08}, margin: {l: 60, r: 10, t: 50, b: 50},
  }, config);
}

const draw = () => Promise.all([drawShape(), data.curve && drawCurve()]);
function pick({points: [point]}) {
  const wanted = point.customdata ?? point.pointIndex;
  const gaps = data.steps.map(step => Math.abs(step.index - wanted));
  byId("step").value = gaps.indexOf(Math.min(...gaps));
  draw();
}

for (const field of data.fields) byId("field").add(new Option(field.name));
byId("noun").textContent = data.noun;
byId("step").max = data.steps.length - 1;
byId("step").value = data.first;
byId("scale").value = data.scale;
if (!data.curve) byId("curve").remove();
for (const id of ["step", "field", "scale"]) byId(id).addEventListener("input", draw);
const ready = draw().then(() => data.curve && byId("curve").on("plotly_click", pick));
"""
