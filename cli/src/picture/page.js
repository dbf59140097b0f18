"use strict";
// Users' text only ever reaches the page through textContent.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const [outline, list, drawing] = ["outline", "rows", "drawing"].map(byId);
const boxes = drawing ? [...drawing.querySelectorAll(".node")] : [];
const image = drawing?.querySelector("svg");
const ROW_HEIGHT = 24, DEEPEST_INDENT = 40, LISTED_LINKS = 50, OPEN_AT_FIRST = 200;

const nodes = data.nodes.map(([title, badge, subtitle, kind, details]) => ({
  title, badge, subtitle, details, kind: data.kinds[kind], links: [],
}));
for (const [from, to, label, isArrow] of data.edges) {
  nodes[from].links.push([isArrow ? "to" : "joined to", label, nodes[to]]);
  nodes[to].links.push([isArrow ? "from" : "joined to", label, nodes[from]]);
}

// The outline is a flat list in printed order, so that no depth needs recursion.
const ancestors = [];
const rows = data.outline.map(([depth, entry]) => {
  const row = typeof entry === "string" ? { title: entry, details: [], links: [] } : nodes[entry];
  ancestors.length = depth;
  Object.assign(row, { depth, parent: ancestors[depth - 1], children: 0, box: row.kind && boxes[entry] });
  if (row.parent) row.parent.children += 1;
  ancestors.push(row);
  return row;
});
let visible = [], selected = null, query = "", scale = 1;

function element(tag, className, text) {
  return Object.assign(document.createElement(tag), { className, textContent: text ?? "" });
}

function refresh() {
  for (const row of rows) {
    row.shown = (!row.parent || (row.parent.shown && row.parent.open)) && (!query || row.kept);
  }
  visible = rows.filter((row) => row.shown);
  list.style.height = `${visible.length * ROW_HEIGHT}px`;
  paint();
  if (drawing && data.is_tree) foldDrawing();
}

// The boxes keep their columns, and those of the visible rows close up.
function foldDrawing() {
  const PITCH = 8;
  let top = 0, level = [], path = "", right = 0;
  for (const row of rows) row.box.style.display = row.shown ? "" : "none";
  visible.forEach((row, at) => {
    const { width, height } = row.box.querySelector("rect");
    row.frame = { x: row.box.transform.baseVal[0].matrix.e, width: width.baseVal.value, height: height.baseVal.value };
    level.push(row);
    if (visible[at + 1]?.parent === row) return;
    const tallest = level.reduce((most, { frame }) => Math.max(most, frame.height), 0);
    for (const { frame, box, parent, children, open } of level.splice(0)) {
      frame.middle = top + tallest / 2;
      right = Math.max(right, frame.x + frame.width);
      box.setAttribute("transform", `translate(${frame.x} ${frame.middle - frame.height / 2})`);
      box.classList.toggle("folded", children > 0 && !open);
      if (!parent) continue;
      const start = parent.frame.x + parent.frame.width;
      path += `M${start} ${parent.frame.middle}H${(start + frame.x) / 2}V${frame.middle}H${frame.x}`;
    }
    top += tallest + PITCH;
  });
  const [first, ...others] = image.querySelectorAll(".edges path");
  first?.setAttribute("d", path);
  others.forEach((edge) => edge.remove());
  Object.assign(image.viewBox.baseVal, { width: Math.max(right + 32, 400), height: top + 82 });
  zoom(scale);
}

function zoom(factor) {
  const { width, height } = image.viewBox.baseVal;
  scale = factor;
  Object.assign(image.style, { width: `${width * scale}px`, height: `${height * scale}px` });
}

// Only the rows in view are in the document.
function paint() {
  const first = Math.max(0, Math.floor(outline.scrollTop / ROW_HEIGHT) - 10);
  const count = Math.ceil(outline.clientHeight / ROW_HEIGHT) + 20;
  list.replaceChildren(...visible.slice(first, first + count).map((row, at) => line(row, first + at)));
}

function line(row, position) {
  const item = element("div", query && row.match ? "row match" : "row");
  item.style.top = `${position * ROW_HEIGHT}px`;
  item.style.paddingLeft = `${4 + 16 * Math.min(row.depth, DEEPEST_INDENT)}px`;
  Object.assign(item, { role: "treeitem", ariaLevel: row.depth + 1, ariaSelected: row === selected });
  if (row.children) item.ariaExpanded = Boolean(row.open);
  const toggle = element("span", "toggle", row.children ? (row.open ? "▾" : "▸") : "");
  item.append(toggle);
  if (row.kind) {
    const swatch = element("span", "swatch");
    [, swatch.style.background, swatch.style.borderColor] = row.kind;
    item.append(swatch);
  }
  const remarks = [row.badge, row.subtitle, row.children && !row.open ? `(${row.children})` : ""];
  item.append(element("span", "title", row.title), element("span", "faint", remarks.filter(Boolean).join("  ")));
  item.onclick = (event) => (row.children && (event.target === toggle || !row.kind) ? fold(row, !row.open) : select(row));
  return item;
}

function fold(row, open) {
  row.open = open;
  refresh();
}

function select(row) {
  if (!row) return;
  if (query && !row.kept) search((byId("search").value = ""));
  selected?.box?.classList.remove("selected");
  selected = row;
  for (let above = row.parent; above; above = above.parent) above.open = true;
  refresh();
  const top = visible.indexOf(row) * ROW_HEIGHT;
  outline.scrollTop = Math.min(top, Math.max(outline.scrollTop, top + ROW_HEIGHT - outline.clientHeight));
  paint();
  row.box?.classList.add("selected");
  row.box?.scrollIntoView({ block: "nearest", inline: "nearest" });
  describe(row);
}

function describe(row) {
  const facts = element("dl");
  const add = (name, ...content) => {
    const value = element("dd");
    value.append(...content);
    facts.append(element("dt", "", name), value);
  };
  if (row.kind) add("kind", row.kind[0]);
  for (const [name, value] of row.details) add(name, value);
  for (const [way, label, other] of row.links.slice(0, LISTED_LINKS)) {
    const link = element("button", "", `${other.title} ${other.badge}`.trim());
    link.onclick = () => select(other);
    add(other === row.parent ? "in" : other.parent === row ? "has" : way, link, label && ` (${label})`);
  }
  if (row.links.length > LISTED_LINKS) add("", `and ${row.links.length - LISTED_LINKS} more`);
  byId("details").replaceChildren(element("h2", "", row.title), element("div", "faint", row.subtitle), facts);
}

function search(text) {
  query = text.trim().toLowerCase();
  let matches = 0;
  for (const row of rows) {
    row.words ??= [row.title, row.badge, row.subtitle, ...row.details.map(([, value]) => value)].join("\n").toLowerCase();
    row.match = Boolean(query && row.kind) && row.words.includes(query);
    // What is inside a match can still be unfolded.
    row.kept = row.inside = row.match || Boolean(row.parent?.inside);
    matches += row.match;
    if (query) row.open = false;
    row.box?.classList.toggle("dimmed", Boolean(query) && !row.match && !data.is_tree);
    row.box?.classList.toggle("match", row.match);
  }
  for (const row of query ? [...rows].reverse() : []) {
    if (row.parent && (row.match || row.open)) row.parent.kept = row.parent.open = true;
  }
  if (!query) openUpperLevels();
  const total = `${nodes.length.toLocaleString("en")} node${nodes.length === 1 ? "" : "s"}`;
  byId("status").textContent = query ? `${matches.toLocaleString("en")} of ${total}` : total;
  outline.scrollTop = 0;
  refresh();
}

function openUpperLevels() {
  const counts = [];
  for (const row of rows) counts[row.depth] = (counts[row.depth] ?? 0) + 1;
  let levels = 1, shown = (counts[0] ?? 0) + (counts[1] ?? 0);
  while (levels + 1 < counts.length && (shown += counts[levels + 1]) <= OPEN_AT_FIRST) levels += 1;
  for (const row of rows) row.open = row.depth < levels;
}

function foldAll(open) {
  for (const row of rows) row.open = open;
  refresh();
}

byId("expand").onclick = () => foldAll(true);
byId("collapse").onclick = () => foldAll(false);
byId("search").oninput = (event) => search(event.target.value);
byId("search").onkeydown = (event) => {
  if (event.key !== "Enter") return;
  const matches = rows.filter((row) => row.match);
  select(matches[(matches.indexOf(selected) + 1) % matches.length]);
};
outline.onscroll = window.onresize = paint;
outline.onkeydown = (event) => {
  const at = visible.indexOf(selected);
  const action = {
    ArrowDown: () => select(visible[at + 1]),
    ArrowUp: () => select(visible[at - 1]),
    ArrowRight: () => selected && fold(selected, true),
    ArrowLeft: () => (selected?.children && selected.open ? fold(selected, false) : select(selected?.parent)),
  }[event.key];
  if (!action) return;
  event.preventDefault();
  action();
};

search("");
if (drawing) {
  const fitting = () => Math.min(1, (drawing.clientWidth - 16) / image.viewBox.baseVal.width);
  byId("larger").onclick = () => zoom(scale * 1.25);
  byId("smaller").onclick = () => zoom(scale / 1.25);
  byId("fit").onclick = () => zoom(Math.min(fitting(), drawing.clientHeight / image.viewBox.baseVal.height));
  boxes.forEach((box, index) => {
    box.onclick = () => select(nodes[index]);
    box.ondblclick = () => fold(nodes[index], !nodes[index].open);
  });
  zoom(Math.max(0.7, fitting()));
}
