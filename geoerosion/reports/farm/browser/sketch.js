// Still maps for paper: the whole land, or one field. All of them refer to one copy of each image.

function defineImages(map) {
  const [width, height] = map.size;
  const image = (id, href) =>
    href && svg("image", { id, href, width, height, preserveAspectRatio: "none", class: id === "shade" ? "" : "pixels" });
  const images = map.backdrops.slice(0, map.first + 1).map((one, number) => image(`backdrop-${number}`, one.image));
  document.body.append(svg("svg", { class: "definitions" }, svg("defs", {}, images, image("shade", map.shade))));
}

function outline(shape, closed) {
  const path = (points) => `M${points.map((point) => point.map((one) => one.toFixed(1))).join("L")}${closed ? "Z" : ""}`;
  return shape.paths.map(path).join("");
}

const meets = (a, b) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];

function scaleBar(map, [west, , east, south], unit) {
  const [metres, name] = map.us ? [0.3048, "ft"] : [1, "m"];
  const most = (east - west) / 4 / metres, power = 10 ** Math.floor(Math.log10(most));
  const length = power * ([5, 2, 1].find((one) => one * power <= most) ?? 1);
  const x = west + 10 * unit, y = south - 10 * unit;
  return [
    svg("path", { d: `M${x},${y}h${length * metres}`, stroke: "#222", "stroke-width": 2 }),
    svg("text", { transform: `translate(${x},${y - 5 * unit}) scale(${unit})` }, `${length.toLocaleString("en")} ${name}`),
    svg("text", { transform: `translate(${east - 10 * unit},${y}) scale(${unit})`, "text-anchor": "end" }, "N ↑"),
  ];
}

// `focus` is the shape to frame, if any. Returns the drawing, and the overlays that are on it.
function sketch(data, backdrop, focus, aspect) {
  const map = data.map, [left, top, right, bottom] = focus?.paths.length ? focus.box : [0, 0, ...map.size];
  const width = Math.max(right - left, (bottom - top) * aspect, 150 * map.step) * (focus ? 1.25 : 1.02);
  const height = width / aspect, west = (left + right - width) / 2, north = (top + bottom - height) / 2;
  const view = [west, north, west + width, north + height], unit = width / (focus ? 340 : 700);
  const seen = (shapes) => shapes.filter((shape) => meets(shape.box, view));
  const lines = (shapes, closed, style) =>
    svg("path", { d: shapes.map((shape) => outline(shape, closed)).join(""), fill: "none", ...style });

  // What a plan builds is left off the map of the land as it is now.
  const overlays = map.overlays.filter((one) => (one.shown || (focus && !data.plan)) && seen(one.shapes).length)
    .filter((one) => !data.plan || backdrop > 0 || one.name === "reaches");
  const drawn = overlays.map(({ form, colour, shapes }) =>
    form === "point"
      ? seen(shapes).map(({ box }) => svg("circle", { cx: box[0], cy: box[1], r: 4 * unit, fill: colour, stroke: "white" }))
      : lines(seen(shapes), form === "area", {
        stroke: colour,
        "stroke-width": { area: 0.5, dashes: 3.5, line: 1.5 }[form],
        "stroke-dasharray": form === "dashes" && "5 3",
        fill: form === "area" ? colour : "none",
        "fill-rule": "evenodd",
      }));
  const above = map.fields.filter((_, number) => !focus && data.sheets.fields[number].state === "above");
  const frame = `M${west},${north}h${width}v${height}h${-width}Z`;
  const drawing = svg("svg", { viewBox: `${west} ${north} ${width} ${height}`, class: "sketch", role: "img" },
    svg("title", {}, map.backdrops[backdrop].label),
    svg("use", { href: `#backdrop-${backdrop}` }),
    map.shade && svg("use", { href: "#shade" }),
    lines(seen(map.fields), true, { stroke: "#555", "stroke-width": 0.5 }),
    lines(above, true, { stroke: "#111", "stroke-width": Math.min(1.8, 25 / Math.sqrt(map.fields.length)) }),
    focus && svg("path", { d: frame + outline(focus, true), fill: "white", "fill-opacity": 0.6, "fill-rule": "evenodd" }),
    drawn,
    focus && lines([focus], true, { stroke: "#111", "stroke-width": 2 }),
    scaleBar(map, view, unit));
  return { drawing, overlays };
}

const overlayKey = (overlays) => overlays.map((one) => html("span", {}, swatch(one.form, one.colour), one.label));
