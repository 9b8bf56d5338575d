
// The controls.

let framePending = false;

function redraw() {
  if (framePending) return;
  framePending = true;
  requestAnimationFrame(() => {
    framePending = false;
    draw();
  });
}

function centreColumn(column) {
  scroller.scrollLeft = ((placeOf(view.columns, column) + 0.5) * layout.cellWidth - (canvas.width - layout.left) / 2) / layout.gearX;
}

function centreRow(listed) {
  scroller.scrollTop = ((listed + 0.5) * layout.rowHeight - (layout.bottom - layout.top) / 2) / layout.gearY;
}

// Measures again, and keeps the top left cell in its place.
function refit() {
  const { firstColumn, firstRow } = inView();
  measure();
  scroller.scrollTo(
    Math.ceil((firstColumn * layout.cellWidth) / layout.gearX),
    Math.ceil((firstRow * layout.rowHeight) / layout.gearY),
  );
  draw();
}

async function chooseScheme() {
  const name = element("scheme").value;
  await unpack(data.schemes[name], "shades");
  if (name !== element("scheme").value) return; // another was chosen meanwhile
  view.scheme = data.schemes[name];
  const swatches = view.scheme.legend.map(([label, colour]) => {
    const swatch = Object.assign(document.createElement("span"), { textContent: label });
    swatch.style.background = colour;
    return swatch;
  });
  element("legend").replaceChildren(...swatches);
  tiles.clear();
  redraw();
}

function search() {
  const wanted = element("search").value.trim().toLowerCase();
  const all = data.names.map((_, row) => row);
  const holds = (row) => `${data.names[row]} ${data.descriptions[row]}`.toLowerCase().includes(wanted);
  const matches = wanted ? all.filter(holds) : [];
  view.matches = new Set(matches);
  view.rows = wanted && element("filter").checked ? matches : all;
  if (view.reference >= 0) {
    view.rows = [view.reference, ...view.rows.filter((row) => row !== view.reference)];
    compare(element("differences").checked);
  }
  measure();
  // A whole name goes before the names that merely hold it.
  showMatch(Math.max(0, matches.findIndex((row) => data.names[row].toLowerCase() === wanted)));
}

function showMatch(index) {
  const matches = [...view.matches];
  const wrapped = (index + matches.length) % matches.length;
  view.current = matches[wrapped] ?? -1;
  const none = element("search").value.trim() ? "no match" : "";
  element("found").textContent = matches.length ? `${wrapped + 1} of ${matches.length}` : none;
  if (matches.length) centreRow(view.rows.indexOf(view.current));
  draw();
}

function goToColumn() {
  const typed = Math.round(element("column").valueAsNumber);
  const number = view.positions ? view.positions.indexOf(typed) + 1 : typed - data.columnsBefore;
  view.markedColumn = number >= 1 ? Math.min(number, data.columns) - 1 : -1;
  if (view.markedColumn >= 0) centreColumn(view.markedColumn);
  redraw();
}

function chooseReference() {
  if (element("differences").checked && element("reference").value === "-1") element("reference").value = "0";
  view.reference = Number(element("reference").value);
  element("unit").textContent = view.reference < 0 ? "Column" : "Position";
  element("column").min = view.reference < 0 ? data.columnsBefore + 1 : 1;
  compare(false);
  search();
  if (view.markedColumn >= 0) centreColumn(view.markedColumn);
}

// To the next difference after the marked column, or with a step of -1 to the one before.
function jump(step) {
  if (view.reference < 0) {
    element("reference").value = "0";
    chooseReference();
  }
  const count = view.differing.length;
  if (count) {
    const place = (placeOf(view.differing, view.markedColumn + (step > 0)) - (step < 0) + count) % count;
    view.markedColumn = view.differing[place];
    centreColumn(view.markedColumn);
    element("status").textContent = `Difference ${place + 1} of ${count} \u2014 ${describeColumn(view.markedColumn)}`;
  } else element("status").textContent = `No row differs from ${data.names[view.reference]}.`;
  redraw();
}

function describePointer(event) {
  const box = canvas.getBoundingClientRect();
  const x = (event.clientX - box.left) * layout.ratio;
  const y = (event.clientY - box.top) * layout.ratio;
  const shown = inView();
  const column = view.columns[Math.floor((x - shown.x) / layout.cellWidth)];
  const row = y >= layout.top && y < layout.bottom ? view.rows[Math.floor((y - shown.y) / layout.rowHeight)] : undefined;
  const parts = [];
  if (x < layout.left) {
    if (row !== undefined) parts.push(`${data.names[row]} ${data.descriptions[row]}`.trim());
  } else if (column !== undefined) {
    if (row !== undefined) parts.push(describeCell(row, column));
    parts.push(describeColumn(column));
  }
  element("status").textContent = parts.join(" \u2014 ");
}

async function start() {
  for (const name of Object.keys(data.schemes)) element("scheme").add(new Option(name));
  element("scheme").value = data.scheme;
  Object.assign(element("column"), { min: data.columnsBefore + 1, max: data.columnsBefore + data.columns });
  // The other rows are offered on demand, since there may be many thousands.
  const offer = (name, row) => element("reference").add(new Option(name, row));
  data.names.slice(0, 1).forEach(offer);
  const offerAll = () => data.names.forEach((name, row) => row && offer(name, row));
  element("reference").addEventListener("focus", offerAll, { once: true });
  element("reference").value = view.reference;
  element("differences").checked = data.differences;
  if (data.hasReference) element("unit").textContent = "Position";
  await unpackAlignment();
  compare(data.differences);
  measure();
  await chooseScheme();
  new ResizeObserver(refit).observe(scroller.parentElement);
  scroller.addEventListener("scroll", redraw, { passive: true });
  scroller.addEventListener("pointermove", describePointer);
  element("scheme").addEventListener("change", chooseScheme);
  element("zoom").addEventListener("input", refit);
  element("column").addEventListener("input", goToColumn);
  element("reference").addEventListener("change", () => {
    if (element("reference").value === "-1") element("differences").checked = false;
    chooseReference();
  });
  element("differences").addEventListener("change", chooseReference);
  element("previous").addEventListener("click", () => jump(-1));
  element("next").addEventListener("click", () => jump(1));
  element("search").addEventListener("input", search);
  element("filter").addEventListener("change", search);
  element("search").addEventListener("keydown", (event) => {
    if (event.key === "Enter") showMatch([...view.matches].indexOf(view.current) + (event.shiftKey ? -1 : 1));
  });
  // The browser's own search cannot see names on a canvas.
  document.addEventListener("keydown", (event) => {
    if (event.key !== "f" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    element("search").focus();
    element("search").select();
  });
  element("status").textContent = "Point at a residue for its position.";
  scroller.focus();
  draw();
}

const ready = start().catch((error) => {
  element("status").textContent = `This browser could not draw the alignment (${error}).`;
  throw error;
});
