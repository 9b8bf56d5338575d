
// Drawing. The canvas never moves: an empty element over it scrolls, and each frame draws what is in view.
// Lengths are in device pixels, so that cells have sharp edges at any pixel density.

const canvas = element("canvas");
const scroller = element("scroller");
const pen = canvas.getContext("2d", { alpha: false });

const ZOOMS = [[2, 2], [4, 5], [7, 11], [9, 14], [12, 18], [15, 22], [19, 28]]; // a cell, in CSS pixels
const MAX_EXTENT = 8e6; // browsers cap an element's size; past this, scrolling is geared up
const MONOSPACE = 'ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace';
const INK = "#1c2430", FAINT = "#66707d", GAP_INK = "#a9b0ba", RULE = "#d3d9e0", PANEL = "#f9fafb";

const layout = {};
const tiles = new Map();

function measure() {
  const ratio = window.devicePixelRatio;
  const px = (length) => Math.max(1, Math.round(length * ratio));
  const [letterWidth, rowHeight] = ZOOMS[element("zoom").value];
  const cellWidth = px(data.cellWidth > 1 ? 0.75 * letterWidth * data.cellWidth : letterWidth);
  Object.assign(layout, { ratio, px, cellWidth, rowHeight: px(rowHeight), lettered: rowHeight > 10 });
  layout.letterFont = `${px(0.74 * rowHeight)}px ${MONOSPACE}`;
  layout.labelFont = `${px(12)}px system-ui, sans-serif`;
  layout.nameFont = `${px(Math.min(13, 0.74 * rowHeight))}px system-ui, sans-serif`;

  pen.font = `${px(13)}px system-ui, sans-serif`;
  const longest = [...data.names].sort((a, b) => b.length - a.length).slice(0, 200);
  const widest = Math.max(...["conservation", ...longest].map((name) => pen.measureText(name).width));
  layout.left = Math.round(Math.min(widest + px(22), 0.3 * scroller.offsetWidth * ratio));
  // Columns that are not neighbours each need their number, which then stands upright.
  layout.upright = view.columns.length < data.columns;
  layout.top = px(layout.upright ? 22 + 7 * numberOf(view.columns.at(-1) ?? 0).length : 26);
  layout.consensusHeight = layout.lettered ? layout.rowHeight + px(6) : 0;
  layout.trackHeight = px(38);
  layout.below = layout.consensusHeight + data.tracks.length * layout.trackHeight + px(4);
  layout.fullWidth = layout.left + view.columns.length * cellWidth + px(24);
  layout.fullHeight = layout.top + view.rows.length * layout.rowHeight + layout.below;

  const extent = element("extent").style;
  extent.width = `${Math.min(Math.ceil(layout.fullWidth / ratio), MAX_EXTENT)}px`;
  extent.height = `${Math.min(Math.ceil(layout.fullHeight / ratio), MAX_EXTENT)}px`;
  canvas.width = px(scroller.clientWidth);
  canvas.height = px(scroller.clientHeight);
  canvas.style.width = `${canvas.width / ratio}px`;
  canvas.style.height = `${canvas.height / ratio}px`;
  layout.bottom = Math.max(layout.top, Math.min(layout.fullHeight, canvas.height) - layout.below);
  // Pixels of the picture per pixel of scrolling.
  const gear = (full, shown, range) => (range > 0 && full > shown ? (full - shown) / range : ratio);
  layout.gearX = gear(layout.fullWidth, canvas.width, scroller.scrollWidth - scroller.clientWidth);
  layout.gearY = gear(layout.fullHeight, canvas.height, scroller.scrollHeight - scroller.clientHeight);
  tiles.clear();
}

// Where the first listed column and row would be on the canvas, and the ranges that are in view.
function inView() {
  const { left, top, bottom, cellWidth, rowHeight } = layout;
  const x = left - Math.round(Math.max(0, scroller.scrollLeft) * layout.gearX);
  const y = top - Math.round(Math.max(0, scroller.scrollTop) * layout.gearY);
  return {
    x,
    y,
    firstColumn: Math.floor((left - x) / cellWidth),
    endColumn: Math.min(view.columns.length, Math.ceil((canvas.width - x) / cellWidth)),
    firstRow: Math.floor((top - y) / rowHeight),
    endRow: Math.min(view.rows.length, Math.ceil((bottom - y) / rowHeight)),
  };
}

// The pixels of one symbol on one colour. Copying these is many times quicker than drawing text.
// The two codes after the symbols' are a dot and a blank.
function tile(code, shade) {
  const key = code * 256 + shade;
  if (!tiles.has(key)) {
    const { cellWidth, rowHeight } = layout;
    const scratch = Object.assign(document.createElement("canvas"), { width: cellWidth, height: rowHeight });
    const brush = scratch.getContext("2d", { willReadFrequently: true });
    brush.fillStyle = view.scheme.palette[shade] || (code && code <= data.symbols.length && !layout.lettered ? "#e4e7eb" : "#fff");
    brush.fillRect(0, 0, cellWidth, rowHeight);
    if (layout.lettered) {
      Object.assign(brush, { font: layout.letterFont, textAlign: "center", textBaseline: "middle" });
      brush.fillStyle = code && code < data.symbols.length ? "#000" : GAP_INK;
      brush.fillText(data.symbols[code] ?? (code === data.symbols.length ? "\u00b7" : ""), cellWidth / 2, 0.55 * rowHeight, cellWidth);
    }
    tiles.set(key, new Uint32Array(brush.getImageData(0, 0, cellWidth, rowHeight).data.buffer));
  }
  return tiles.get(key);
}

function tileAt(row, column) {
  const code = data.codes[row * data.columns + column];
  const { shades, byCell } = view.scheme;
  if (view.reference >= 0 && row !== view.reference && !differs(row, column)) {
    const own = data.codes[view.reference * data.columns + column];
    if (!covers(row, column)) return tile(data.symbols.length + 1, 0);
    return tile(code && data.residues[code] === data.residues[own] ? data.symbols.length : code, 0);
  }
  return tile(code, shades[byCell ? row * data.columns + column : code]);
}

let image = null;

function drawCells({ x, y, firstColumn, endColumn, firstRow, endRow }) {
  const { cellWidth, rowHeight } = layout;
  const width = (endColumn - firstColumn) * cellWidth;
  const height = (endRow - firstRow) * rowHeight;
  if (width <= 0 || height <= 0) return;
  if (!image || image.width < width || image.height < height) {
    image = new ImageData(canvas.width + 2 * cellWidth, canvas.height + 2 * rowHeight);
  }
  const pixels = new Uint32Array(image.data.buffer);
  const stride = image.width;
  for (let listed = firstRow; listed < endRow; listed++) {
    for (let column = firstColumn; column < endColumn; column++) {
      const source = tileAt(view.rows[listed], view.columns[column]);
      let to = (listed - firstRow) * rowHeight * stride + (column - firstColumn) * cellWidth;
      for (let from = 0; from < source.length; to += stride - cellWidth) {
        for (const end = from + cellWidth; from < end; ) pixels[to++] = source[from++];
      }
    }
  }
  pen.putImageData(image, x + firstColumn * cellWidth, y + firstRow * rowHeight, 0, 0, width, height);
}

function fill(colour, x, y, width, height) {
  pen.fillStyle = colour;
  pen.fillRect(x, y, width, height);
}

function write(text, x, y, font, colour, align) {
  Object.assign(pen, { font, fillStyle: colour, textAlign: align, textBaseline: "middle" });
  pen.fillText(text, x, y);
}

// Cut in the middle, since names that share a start often differ at the end.
function shortened(name, room) {
  pen.font = layout.nameFont;
  const letters = [...name];
  let short = name;
  for (let keep = Math.min(letters.length, 200), width; (width = pen.measureText(short).width) > room && keep > 1; ) {
    keep = Math.min(keep - 1, Math.ceil((keep * room) / width));
    short = [...letters.slice(0, Math.ceil(keep / 2)), "\u2026", ...letters.slice(letters.length - (keep >> 1))].join("");
  }
  return short;
}

function drawNames({ y, firstRow, endRow }) {
  const { left, rowHeight, px } = layout;
  fill(PANEL, 0, 0, left, layout.bottom);
  for (let listed = firstRow; listed < endRow; listed++) {
    const row = view.rows[listed];
    const top = y + listed * rowHeight;
    if (view.matches.has(row)) fill(row === view.current ? "#ffc933" : "#fff0b3", 0, top, left, rowHeight);
    if (!layout.lettered) continue;
    write(shortened(data.names[row], left - px(18)), px(12), top + 0.55 * rowHeight, layout.nameFont, INK, "left");
  }
}

function drawRuler({ x, firstColumn, endColumn }) {
  const { cellWidth, top, px } = layout;
  fill(PANEL, 0, 0, canvas.width, top);
  const room = px(8 * String(data.columnsBefore + data.columns).length + 14);
  const step = [1, 5, 10, 20, 50, 100].find((columns) => columns * cellWidth >= Math.max(room, px(64))) ?? 200;
  for (let column = firstColumn; column < endColumn; column++) {
    const number = numberOf(view.columns[column]);
    if (layout.upright ? column % Math.ceil(px(12) / cellWidth) : number % step !== 0 && number !== "1") continue;
    const middle = x + (column + 0.5) * cellWidth;
    fill(FAINT, Math.floor(middle), top - px(6), px(1), px(6));
    if (layout.upright) {
      pen.setTransform(0, -1, 1, 0, middle, top - px(9));
      write(number, 0, 0, layout.labelFont, FAINT, "left");
      pen.resetTransform();
    } else write(number, middle, px(12), layout.labelFont, FAINT, "center");
  }
}

function drawTracks({ x, firstColumn, endColumn }) {
  const { left, bottom, cellWidth, consensusHeight, trackHeight, px } = layout;
  fill(PANEL, 0, bottom, canvas.width, layout.below);
  const labels = layout.lettered ? [["consensus", bottom + 0.55 * consensusHeight]] : [];
  for (let column = firstColumn; layout.lettered && column < endColumn; column++) {
    const letter = data.consensusSymbols[data.consensus[view.columns[column]]];
    write(letter, x + (column + 0.5) * cellWidth, labels[0][1], layout.letterFont, INK, "center");
  }
  data.tracks.forEach(({ name, colour, percent }, index) => {
    const floor = bottom + consensusHeight + (index + 1) * trackHeight;
    const tallest = trackHeight - px(6);
    labels.push([name, floor - tallest / 2]);
    fill("#eceff3", left, floor - tallest, x + endColumn * cellWidth - left, tallest);
    for (let column = firstColumn; column < endColumn; column++) {
      const height = Math.round((tallest * percent[view.columns[column]]) / 100);
      fill(colour, x + column * cellWidth, floor - height, cellWidth - (layout.lettered ? px(1) : 0), height);
    }
  });
  fill(PANEL, 0, bottom, left, layout.below);
  for (const [label, middle] of labels) write(label, px(12), middle, layout.labelFont, FAINT, "left");
}

function drawMarks({ x, y }) {
  const { cellWidth, rowHeight, top, bottom, px } = layout;
  Object.assign(pen, { strokeStyle: INK, lineWidth: px(1.5) });
  const marked = placeOf(view.columns, view.markedColumn);
  if (view.columns[marked] === view.markedColumn) pen.strokeRect(x + marked * cellWidth, top, cellWidth, bottom - top);
  const listed = view.current < 0 ? -1 : view.rows.indexOf(view.current);
  if (listed < 0) return;
  const end = Math.min(x + view.columns.length * cellWidth, canvas.width + px(4));
  pen.strokeRect(0, y + listed * rowHeight, end, rowHeight);
}

function draw() {
  const shown = inView();
  const { left, top, bottom, px } = layout;
  fill("#fff", 0, 0, canvas.width, canvas.height);
  // Each part covers what the one before it let spill.
  drawCells(shown);
  drawMarks(shown);
  drawNames(shown);
  drawRuler(shown);
  drawTracks(shown);
  fill(RULE, left - px(1), top, px(1), bottom + layout.below - top);
  for (const y of [top - px(1), bottom]) fill(RULE, 0, y, canvas.width, px(1));
}
