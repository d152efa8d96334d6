// The table of fields, to sort and search. A long one shows its first rows until the rest are asked for.

function showTable(data) {
  const { columns, rows: firstRows } = data.table, fields = data.sheets.fields;
  const table = document.getElementById("fields"), heads = [...table.tHead.rows[0].cells];
  const collator = new Intl.Collator(undefined, { numeric: true });
  let sorted = data.table.sorted, direction = -1, most = firstRows;

  const search = html("input", { type: "search", placeholder: "Find a field", "aria-label": "Find a field", oninput: fill });
  const more = html("button", { type: "button", class: "action screen", onclick: () => { most = Infinity; fill(); } });
  const count = html("p", { class: "quiet" });

  function compare(a, b) {
    const { keys, texts } = columns[sorted];
    if (!keys) return !texts[a] - !texts[b] || direction * collator.compare(texts[a], texts[b]);
    return (keys[a] === null) - (keys[b] === null) || direction * (keys[a] - keys[b]);
  }

  function fill() {
    const sought = search.value.trim().toLowerCase(), words = columns.filter((column) => !column.keys);
    const textOf = (row) => [fields[row].name, fields[row].given, ...words.map((column) => column.texts[row])].join("\n");
    const found = [...fields.keys()].filter((row) => textOf(row).toLowerCase().includes(sought)).sort(compare);
    table.tBodies[0].replaceWith(html("tbody", {}, found.slice(0, most).map((row) => html("tr", { class: fields[row].state },
      columns.map(({ keys, texts }, at) => html("td", { class: keys && "number" }, at ? texts[row] : opener(row, texts[row])))))));
    heads.forEach((head, at) => head.setAttribute("aria-sort", at !== sorted ? "none" : direction > 0 ? "ascending" : "descending"));
    const shown = Math.min(found.length, most), total = fields.length.toLocaleString("en");
    count.textContent = shown < fields.length ? `The table shows ${shown.toLocaleString("en")} of ${total} fields.` : "";
    more.textContent = "Show them all";
    more.hidden = found.length <= most;
  }

  heads.forEach((head, at) => head.querySelector("button").addEventListener("click", () => {
    direction = at === sorted ? -direction : columns[at].keys ? -1 : 1;
    sorted = at;
    fill();
  }));
  document.getElementById("table-tools").append(search);
  table.parentElement.after(count, more);
  fill();
}
