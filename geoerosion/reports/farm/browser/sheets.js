// A page for each field, on the screen and on paper. Pages are made only when they are opened or printed.

const MOST_PRINTED_UNASKED = 200, MONTHS = "JFMAMJJASOND", AGENT_COLOURS = { water: "#3d8cc3", wind: "#ee8a26" };
// What an A4 or a Letter page holds within its margins, in CSS pixels
const PAPER = { width: 680, height: 940 };

function monthChart(months) {
  const totals = [...MONTHS].map((_, month) => months.reduce((sum, [, shares]) => sum + shares[month], 0));
  const part = (month) => ([agent, shares]) =>
    html("i", { style: `height:${44 * shares[month] / Math.max(...totals, 1)}px;background:${AGENT_COLOURS[agent]}` });
  return html("div", {},
    html("h4", {}, "When land that is farmed as now loses soil, in %"),
    html("div", { class: "months" }, [...MONTHS].map((letter, month) =>
      html("div", {}, totals[month] > 0 && html("small", {}, `${totals[month]}`), months.map(part(month)), html("span", {}, letter)))),
    html("div", { class: "legend" }, months.map(([agent]) => html("span", {}, swatch("area", AGENT_COLOURS[agent]), `by ${agent}`))));
}

function figureTable(data, field) {
  const heads = (data.plan ? ["Now", "With the plan"] : [""]).map((text) => html("th", { class: "number" }, text));
  const rows = data.sheets.rows, lines = rows.map((row, at) => html("tr", {},
    html("td", {}, row.label), field.figures.map((run) => html("td", { class: "number" }, html("b", {}, run[at]))),
    html("td", { class: "unit" }, row.unit), html("td", {}, badge(row), html("small", {}, rows.findIndex((one) => one.what === row.what) < at ? " as above" : ` ${row.brief}`))));
  return html("table", {}, html("tr", {}, html("th", {}, "In figures"), heads, html("th"), html("th", {}, "How far to trust it")), lines);
}

function sheetOf(data, number) {
  const { fields, states, footer, alerts, unit } = data.sheets, field = fields[number];
  const sketches = (data.plan ? [0, 1] : [0]).map((backdrop) => sketch(data, backdrop, data.map.fields[number], data.plan ? 1.5 : 1.2));
  const maps = html("div", {},
    html("div", { class: "pair" }, sketches.map((one, at) => html("div", {}, html("h4", {}, data.map.backdrops[at].label), one.drawing))),
    legend(data.map.backdrops[0]), html("div", { class: "legend" }, overlayKey(sketches.at(-1).overlays)));
  const bars = field.bars.length > 0 && html("div", { class: "bars" }, field.bars.map(([label, width, text, state]) =>
    html("div", { class: state }, html("span", {}, label), html("span", {}, html("i", { style: `width:${width}%` })), `${text} ${unit}`)));
  const remarks = field.remarks.map(([heading, texts]) =>
    html("div", {}, html("h4", {}, heading), html("ul", {}, texts.map((text) => html("li", {}, text)))));
  const months = field.months.length > 0 && monthChart(field.months);
  const state = states[field.state] && html("span", { class: "state" }, states[field.state] + (data.plan ? ", with the plan" : ""));
  return html("section", { class: `sheet ${field.state}` },
    html("header", {}, html("h3", {}, field.name), state),
    html("p", { class: "quiet" }, field.about, field.given && html("br"), field.given),
    html("p", { class: "standing" }, field.standing),
    bars,
    alerts.length > 0 && html("div", { class: "alerts" }, html("b", {}, "Check first: "), alerts[0],
      alerts.length > 1 && ` The report has ${alerts.length - 1} more of these alerts.`),
    data.plan ? [maps, html("div", { class: "pair" }, html("div", {}, remarks[0], remarks[2], months), html("div", {}, remarks[1]))]
      : html("div", { class: "pair" }, html("div", {}, maps, months), html("div", {}, remarks)),
    field.figures.length > 0 && html("div", { class: "scroll" }, figureTable(data, field)),
    html("p", { class: "quiet foot" }, footer));
}

// Long names and many remarks must not spill onto a second page.
function fitToPaper(sheets) {
  const heights = sheets.map((sheet) => sheet.offsetHeight);
  sheets.forEach((sheet, at) => { if (heights[at] > PAPER.height) sheet.style.zoom = 0.97 * PAPER.height / heights[at]; });
}

function offerSheets(data) {
  const fields = data.sheets.fields, all = [...fields.keys()];
  const dialog = html("dialog", { onclick: (event) => event.target === dialog && dialog.close() });
  const printed = html("div", { id: "printed", style: `width:${PAPER.width}px` });
  const choices = {
    "a page for every field": all,
    "pages for the fields above tolerance": all.filter((one) => fields[one].before === "above"),
    "pages for the treated fields": all.filter((one) => fields[one].practices),
  };
  const options = Object.entries(choices).filter(([, chosen]) => chosen.length)
    .map(([text, chosen]) => html("option", { value: text }, `${text} (${chosen.length.toLocaleString("en")})`));
  const select = html("select", { "aria-label": "The fields' pages to print" }, options, html("option", { value: "" }, "no pages for fields"));
  if (all.length > MOST_PRINTED_UNASKED) select.value = "";
  let opened = null;

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-field]");
    if (!button) return;
    opened = Number(button.dataset.field);
    const action = (text, onclick) => html("button", { type: "button", class: "action", onclick }, text);
    const tools = html("div", { class: "tools" }, action("Print this page", () => print()), action("Close", () => dialog.close()));
    dialog.replaceChildren(html("div", {}, tools, sheetOf(data, opened)));
    dialog.showModal();
  });
  addEventListener("beforeprint", () => {
    const sheets = (dialog.open ? [opened] : choices[select.value] ?? []).map((number) => sheetOf(data, number));
    document.body.classList.toggle("one-sheet", dialog.open);
    printed.replaceChildren(...sheets);
    fitToPaper(sheets);
  });
  addEventListener("afterprint", () => printed.replaceChildren());
  document.body.append(dialog, printed);
  document.getElementById("table-tools").append(html("span", {},
    html("button", { type: "button", class: "action", onclick: () => print() }, "Print the report"), " with ", select));
}
