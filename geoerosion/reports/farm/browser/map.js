// The map to pan, zoom and click. It is drawn in the DEM's own metres, so nothing is warped.

const MOST_LABELS = 80, LETTER_PIXELS = 6.5, OUTLINED_PIXELS = 25;

const place = ([east, south]) => [-south, east];

function fieldLayer(data, popupAt) {
  return L.featureGroup(data.map.fields.map((shape, number) => {
    const field = data.sheets.fields[number], above = field.state === "above";
    const polygon = L.polygon(shape.paths.map((path) => path.map(place)), {
      color: above ? "#111" : "#555", fillOpacity: 0, above, bubblingMouseEvents: false,
    });
    return polygon.on("click", (event) => popupAt(event.latlng, [
      html("b", {}, field.name), field.about, field.standing, field.practices && `The plan: ${field.practices}`,
    ], opener(number, "Open its page")));
  }));
}

// From afar, outlines of full width would black out small fields.
function thinOutlines(map, data, layer) {
  const widths = data.map.fields.map(({ box }) => Math.max(box[2] - box[0], 0)).sort((a, b) => a - b);
  const share = Math.min(widths[widths.length >> 1] * 2 ** map.getZoom() / OUTLINED_PIXELS + 0.05, 1);
  layer.eachLayer((one) => one.setStyle?.({ weight: share * (one.options.above ? 2.5 : 0.8) }));
}

function overlayLayer(overlay, popupAt) {
  const { form, colour } = overlay;
  return L.featureGroup(overlay.shapes.flatMap((shape, number) => {
    const paths = shape.paths.map((path) => path.map(place)), style = { color: colour, bubblingMouseEvents: false };
    if (!paths.length) return [];
    const weight = overlay.widths?.[number] ?? (form === "dashes" ? 5 : 2);
    const layer =
      form === "point" ? L.circleMarker(paths[0][0], { ...style, radius: 6, color: "white", weight: 1.5, fillColor: colour, fillOpacity: 1 })
      : form === "area" ? L.polygon(paths, { ...style, weight: 1, fillOpacity: 0.8 })
      : L.polyline(paths, { ...style, weight, lineCap: "butt", dashArray: form === "dashes" ? "7 4" : null });
    const [title, ...lines] = overlay.popups[number];
    return layer.on("click", (event) => popupAt(event.latlng, [html("b", {}, title), ...lines]));
  }));
}

// The names of the fields that are in view and large enough to hold them.
function labelFields(map, data, labels) {
  labels.clearLayers();
  const bounds = map.getBounds(), view = [bounds.getWest(), -bounds.getNorth(), bounds.getEast(), -bounds.getSouth()];
  const names = data.table.columns[0].texts, letter = LETTER_PIXELS / 2 ** map.getZoom();
  const large = [...data.map.fields.entries()].filter(([number, { box }]) => meets(box, view)
    && box[2] - box[0] > letter * Math.min(Math.max(names[number].length + 1, 7), 18) && box[3] - box[1] > 4 * letter);
  for (const [number, { paths }] of large.slice(0, MOST_LABELS)) {
    const icon = L.divIcon({ html: html("span", {}, names[number]), className: "label", iconSize: [0, 0] });
    const centre = L.PolyUtil.polygonCenter(paths[0].map((point) => L.latLng(place(point))), map.options.crs);
    if (Number.isFinite(centre.lat)) L.marker(centre, { icon, interactive: false, keyboard: false }).addTo(labels);
  }
}

// The class of a backdrop at a place, by the colour of its pixel.
function classAt(backdrop, image, size, { lat, lng }) {
  const pen = html("canvas", { width: 1, height: 1 }).getContext("2d");
  pen.drawImage(image, -Math.floor(lng / size[0] * image.naturalWidth), -Math.floor(-lat / size[1] * image.naturalHeight));
  const pixel = pen.getImageData(0, 0, 1, 1).data;
  const colour = `#${[...pixel.slice(0, 3)].map((part) => part.toString(16).padStart(2, "0")).join("")}`;
  const found = pixel[3] && backdrop.legend.find(([one]) => one === colour);
  return found && `${backdrop.label} at this spot: ${found[1]} ${backdrop.unit}`;
}

function showMap(data) {
  const { size, backdrops, overlays } = data.map, bounds = [[-size[1], 0], [0, size[0]]];
  const map = L.map("map", {
    crs: L.CRS.Simple, minZoom: -20, maxZoom: Math.log2(8 / data.map.step), zoomSnap: 0.1, attributionControl: false,
    scrollWheelZoom: false, fadeAnimation: false, renderer: L.canvas({ tolerance: 4 }),
  }).fitBounds(bounds);
  map.setMinZoom(map.getZoom() - 2);
  // The wheel scrolls the page until the reader turns to the map.
  map.on("focus", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
  L.control.scale({ metric: !data.map.us, imperial: data.map.us }).addTo(map);
  map.createPane("images").style.zIndex = 300;

  let backdrop = backdrops[data.map.first];
  const image = L.imageOverlay(backdrop.image, bounds, { pane: "images", className: "pixels backdrop" }).addTo(map);
  if (data.map.shade) L.imageOverlay(data.map.shade, bounds, { pane: "images" }).addTo(map);

  function popupAt(at, lines, button) {
    const all = [...lines, backdrop && classAt(backdrop, image.getElement(), size, at), button].filter(Boolean);
    if (all.length) map.openPopup(html("div", {}, all.map((line) => html("div", {}, line))), at, { maxWidth: 260 });
  }
  map.on("click", (event) => popupAt(event.latlng, []));

  const switches = overlays.map((one) => ({ ...one, layer: overlayLayer(one, popupAt) }));
  if (data.sheets) {
    const labels = L.layerGroup(), outlined = data.sheets.fields.some((field) => field.state === "above");
    const layer = fieldLayer(data, popupAt).addLayer(labels);
    const label = outlined ? "Fields, bold if above tolerance" : "Fields";
    switches.unshift({ label, form: "outline", colour: "#111", shown: true, layer });
    map.on("moveend", () => labelFields(map, data, labels)).on("zoomend", () => thinOutlines(map, data, layer));
    thinOutlines(map, data, layer);
    labelFields(map, data, labels);
  }

  // Later layers must lie on top, to be clicked.
  function stack() {
    for (const one of switches) one.layer.remove();
    for (const one of switches) if (one.shown) one.layer.addTo(map);
  }

  const key = html("div", { class: "key" });
  function choose(chosen) {
    backdrop = chosen;
    map.closePopup();
    image.setOpacity(chosen ? 1 : 0);
    if (!chosen) return key.replaceChildren();
    image.setUrl(chosen.image);
    const trust = chosen.trust.map((one) => html("p", { class: "quiet" }, badge(one), ` ${one.what}: ${one.brief}.`));
    key.replaceChildren(legend(chosen), html("p", { class: "quiet" }, chosen.note), ...trust);
  }

  const choice = (one) => html("label", {},
    html("input", { type: "radio", name: "backdrop", checked: one === backdrop, onchange: () => choose(one) }),
    one?.label ?? "None");
  const toggle = (one) => html("label", {},
    html("input", { type: "checkbox", checked: one.shown, onchange: (event) => { one.shown = event.target.checked; stack(); } }),
    swatch(one.form, one.colour), one.label);
  document.getElementById("map-key").append(
    html("fieldset", {}, html("legend", {}, "Colours"), [...backdrops, null].map(choice)),
    html("fieldset", { hidden: !switches.length }, html("legend", {}, "Show"), switches.map(toggle)));
  document.querySelector(".viewer").append(key);
  choose(backdrop);
  stack();

  const still = sketch(data, data.map.first, null, 1.35), printed = backdrops[data.map.first];
  document.querySelector(".viewer").after(html("div", { class: "paper" }, html("b", {}, printed.label), still.drawing,
    legend(printed), html("div", { class: "legend" }, overlayKey([...switches.slice(0, data.sheets ? 1 : 0), ...still.overlays]))));
}
