
// The rows against a chosen one. As in the terminal, N differs from no base, and an end gap from nothing.

// Sets what follows from view.reference: its positions, the columns that differ from it, and those listed.
function compare(differencesOnly) {
  const all = Uint32Array.from({ length: data.columns }, (_, column) => column);
  Object.assign(view, { columns: all, differing: [], positions: null });
  if (view.reference < 0) return;
  const own = data.codes.subarray(view.reference * data.columns);
  let position = data.origins[view.reference];
  view.positions = all.map((column) => (position += own[column] ? data.steps[view.reference] : 0));
  const marks = new Uint8Array(data.columns);
  for (const row of view.rows) {
    for (let column = 0; column < data.columns; column++) marks[column] ||= differs(row, column);
  }
  view.differing = all.filter((column) => marks[column]);
  if (differencesOnly) view.columns = view.differing;
}

const covers = (row, column) => data.extents[row][0] <= column && column < data.extents[row][1];

function differs(row, column) {
  const code = data.codes[row * data.columns + column];
  const own = data.codes[view.reference * data.columns + column];
  if (code === own || !covers(row, column) || !covers(view.reference, column)) return false;
  return data.residueSets ? !(data.residueSets[code] & data.residueSets[own]) : data.residues[code] !== data.residues[own];
}

// A column's number: the reference's position, with a plus for an insertion after it.
function numberOf(column) {
  if (!view.positions) return String(data.columnsBefore + column + 1);
  return `${view.positions[column]}${data.codes[view.reference * data.columns + column] ? "" : "+"}`;
}

// The first place among sorted columns that is not before this one.
function placeOf(columns, column) {
  let [low, high] = [0, columns.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (columns[middle] < column) low = middle + 1;
    else high = middle;
  }
  return low;
}
