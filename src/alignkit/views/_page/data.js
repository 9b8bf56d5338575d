
"use strict";

// The alignment, and what the reader has chosen to see of it.

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);

const view = {
  rows: data.names.map((_, row) => row), // the rows listed, top to bottom
  matches: new Set(),
  current: -1, // the match that was jumped to
  markedColumn: -1,
  reference: data.hasReference ? 0 : -1, // the row that the others are shown against
  columns: [], // those listed, left to right
  differing: [],
  positions: null,
  scheme: null,
};

// Replaces owner[key], once, by the typed array that it encodes.
async function unpack(owner, key) {
  const { itemSize, deflated } = owner[key];
  if (deflated === undefined) return;
  const text = atob(deflated);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  const buffer = await new Response(stream).arrayBuffer();
  owner[key] = new { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array }[itemSize](buffer);
}

function unpackAlignment() {
  const arrays = [[data, "codes"], [data, "consensus"], ...data.tracks.map((track) => [track, "percent"])];
  if (data.schemes.confidence) arrays.push([data.schemes.confidence, "shades"]);
  return Promise.all(arrays.map(([owner, key]) => unpack(owner, key)));
}

function describeColumn(column) {
  const tracks = data.tracks.map((track) => `${track.name} ${track.percent[column]}%`);
  const position = view.positions ? `, reference ${numberOf(column)}` : "";
  return `column ${data.columnsBefore + column + 1}${position}: ${tracks.join(", ")}`;
}

function describeCell(row, column) {
  const start = row * data.columns;
  const code = data.codes[start + column];
  if (!code) return `${data.names[row]}: gap`;
  let residues = 0;
  for (let k = start; k <= start + column; k++) residues += data.codes[k] !== 0;
  const shade = data.schemes.confidence?.shades[start + column];
  const position = data.origins[row] + data.steps[row] * residues;
  return `${data.names[row]}: ${data.symbols[code]} ${position}${shade ? `, confidence ${shade - 1}%` : ""}`;
}
