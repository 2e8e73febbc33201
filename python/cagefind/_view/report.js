"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const config = { displaylogo: false, responsive: true, showSendToCloud: false, toImageButtonOptions: { format: "svg" } };
const slider = document.getElementById("slider"), play = document.getElementById("play");
const translucent = document.getElementById("translucent");

// The graphs over time have a cursor as their first shape, and a click in one goes to that time.
const timed = [];
data.figures.forEach((figure, i) => {
  const graph = document.getElementById(`figure-${i}`), hasCursor = figure.is_timed && data.scenes.length > 1;
  if (hasCursor) {
    const x = data.scenes.at(-1).x, line = { color: "#B2182B", width: 1.5 };
    figure.layout.shapes = [{ type: "line", yref: "paper", x0: x, x1: x, y0: 0, y1: 1, line }, ...(figure.layout.shapes || [])];
    timed.push(graph);
  }
  Plotly.newPlot(graph, figure.data, figure.layout, config);
  if (hasCursor) graph.on("plotly_click", event => goTo(nearestScene(event.points[0].x)));
});

function nearestScene(x) {
  const distances = data.scenes.map(scene => Math.abs(scene.x - x));
  return distances.indexOf(Math.min(...distances));
}

// Coordinates come as tenths of an ångström, three to a point. An index of null lifts the pen.
function coordinates(points, indices = Array.from({ length: points.length / 3 }, (_, i) => i)) {
  const axis = k => indices.map(i => (i === null ? null : points[3 * i + k] / 10));
  return { x: axis(0), y: axis(1), z: axis(2) };
}

function darker(colour) {
  return `rgb(${[1, 3, 5].map(at => Math.round(0.4 * parseInt(colour.slice(at, at + 2), 16)))})`;
}

function tracesOf(group) {
  const fans = { i: [], j: [], k: [] }, edges = [], own = { name: group.name, legendgroup: group.name };
  let at = 0, corner = 0;
  for (const size of group.sizes) {
    const face = group.steps.slice(at, (at += size)).map(step => (corner += step));
    face.forEach((from, n) => {
      const to = face[(n + 1) % size];
      if (from < to) edges.push(from, to, null);
      if (n > 0 && n < size - 1) fans.i.push(face[0]), fans.j.push(from), fans.k.push(to);
    });
  }
  return [
    { ...data.styles.faces, ...own, ...coordinates(group.points), ...fans, color: group.colour, opacity: translucent.checked ? 0.4 : 1 },
    { ...data.styles.edges, ...own, ...coordinates(group.points, edges), line: { color: darker(group.colour), width: 2.5 } },
  ];
}

function goTo(number) {
  const scene = data.scenes[(slider.value = number)];
  const ends = Array.from({ length: scene.box.length / 6 }, (_, i) => [2 * i, 2 * i + 1, null]).flat();
  const traces = [
    ...scene.groups.flatMap(tracesOf),
    { ...data.styles.guests, ...coordinates(scene.guests) },
    { ...data.styles.box, ...coordinates(scene.box, ends) },
  ];
  document.getElementById("caption").textContent = scene.caption;
  for (const graph of timed) Plotly.relayout(graph, { "shapes[0].x0": scene.x, "shapes[0].x1": scene.x });
  return Plotly.react("scene", traces, data.layout, config);
}

// The same ranges for every frame, so that a growing nucleus is seen to grow.
function fixRanges() {
  const low = [Infinity, Infinity, Infinity], high = [-Infinity, -Infinity, -Infinity];
  for (const points of data.scenes.flatMap(scene => [scene.box, ...scene.groups.map(group => group.points)])) {
    points.forEach((value, i) => {
      low[i % 3] = Math.min(low[i % 3], value / 10 - 1);
      high[i % 3] = Math.max(high[i % 3], value / 10 + 1);
    });
  }
  if (low[0] > high[0]) return;
  // The box sets the zoom, since a cluster that is drawn whole can reach far out of it.
  const box = coordinates(data.scenes.at(-1).box), spread = values => Math.max(...values) - Math.min(...values);
  const diagonal = Math.hypot(...(box.x.length ? Object.values(box).map(spread) : high.map((value, k) => value - low[k])));
  ["x", "y", "z"].forEach((axis, k) => {
    const middle = box.x.length ? (Math.max(...box[axis]) + Math.min(...box[axis])) / 2 : (low[k] + high[k]) / 2;
    const reach = Math.max(high[k] - middle, middle - low[k]);
    [low[k], high[k]] = [middle - reach, middle + reach];
  });
  Object.assign(data.layout.scene, { aspectmode: "manual", aspectratio: {} });
  ["x", "y", "z"].forEach((axis, k) => {
    data.layout.scene[`${axis}axis`].range = [low[k], high[k]];
    data.layout.scene.aspectratio[axis] = (1.85 * (high[k] - low[k])) / diagonal;
  });
}

// The next frame waits for the last to be drawn, so that a slow computer stays responsive.
let timer = null;
function setPlaying(isPlaying) {
  clearTimeout(timer);
  timer = isPlaying ? setTimeout(advance, 200) : null;
  play.textContent = isPlaying ? "Pause" : "Play";
}
function advance() {
  goTo(Number(slider.value) + 1);
  setPlaying(Number(slider.value) < data.scenes.length - 1);
}

if (data.scenes.length) {
  slider.addEventListener("input", () => (setPlaying(false), goTo(slider.value)));
  play.addEventListener("click", () => {
    if (timer === null && Number(slider.value) === data.scenes.length - 1) goTo(0);
    setPlaying(timer === null);
  });
  translucent.addEventListener("change", () => goTo(slider.value));
  fixRanges();
  goTo(slider.value);
}
