// Small parts that the map, the table and the fields' pages share. Text only ever enters the page as text nodes.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) if (child) node.append(child);
  return node;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const opener = (number, text) => html("button", { type: "button", class: "link", "data-field": number }, text);
const badge = (trust) => html("span", { class: `trust ${trust.level}`, title: trust.what }, trust.level);
const swatch = (form, colour) => html("i", { class: `swatch ${form}`, style: `color:${colour}` });

function legend(backdrop) {
  if (!backdrop.breaks) {
    const named = backdrop.legend.filter(([, name]) => name);
    return html("div", { class: "legend" }, named.map(([colour, name]) => html("span", {}, swatch("area", colour), name)));
  }
  const classes = backdrop.legend.map(([colour, label], at) =>
    html("span", { style: `border-color:${colour}`, title: label }, html("small", {}, backdrop.breaks[at])));
  return html("div", { class: "ramp" }, html("div", {}, classes), html("b", {}, backdrop.unit));
}

// A shape is a list of paths, each a list of [east, south] in metres from the map's corner, and the box around them.
function unpackedShape(paths, step) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  const unpacked = paths.map((steps) => {
    const points = [];
    for (let at = 0, x = 0, y = 0; at < steps.length; at += 2) {
      x += steps[at] * step;
      y += steps[at + 1] * step;
      points.push([x, y]);
      box.splice(0, 4, Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x), Math.max(box[3], y));
    }
    return points;
  });
  return { paths: unpacked, box };
}

async function unpackedData() {
  const bytes = Uint8Array.from(atob(document.getElementById("report-data").textContent), (one) => one.charCodeAt(0));
  const data = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  const shapes = (packed) => packed.map((paths) => unpackedShape(paths, data.map.step));
  data.map.fields = shapes(data.map.fields);
  for (const overlay of data.map.overlays) overlay.shapes = shapes(overlay.paths);
  return data;
}
