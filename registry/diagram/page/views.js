"use strict";
// The graph, and the three ways to lay it out. Its strings reach the page only
// as text nodes and property values, never as markup.

const graph = JSON.parse(document.getElementById("data").textContent);
const byID = new Map(graph.nodes.map(n => [n.id, Object.assign(n, {needs: [], users: []})]));
for (const e of graph.edges) {
  e.from = byID.get(e.from);
  e.to = byID.get(e.to);
  e.from.needs.push(e);
  e.to.users.push(e);
}
const running = graph.containers.some(c => c.state);

function element(tag, className, ...children) {
  const e = document.createElement(tag);
  if (className) e.className = className;
  e.append(...children);
  return e;
}

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

function duration(ns = 0) {
  const [unit, size] = ns >= 1e9 ? ["s", 1e9] : ns >= 1e6 ? ["ms", 1e6] : ["µs", 1e3];
  return `${Number((ns / size).toPrecision(3))} ${unit}`;
}

const byText = keyOf => (a, b) => (keyOf(a) ?? "").localeCompare(keyOf(b) ?? "", "en", {numeric: true});

// A package's heading leaves out the folders that most packages share.
const sharedFolder = (() => {
  const paths = [...new Set(graph.nodes.map(n => n.package ?? ""))];
  const folders = paths.flatMap(p => [...p.matchAll(/\//g)].map(m => p.slice(0, m.index + 1)));
  const common = [...groupBy(folders, f => f)].filter(([, uses]) => uses.length * 2 > paths.length);
  return common.map(([folder]) => folder).sort((a, b) => b.length - a.length)[0] ?? "";
})();

// chip makes the button that stands for a node, which keeps it as n.chip.
function chip(n, label) {
  const lifetime = (n.traits ?? []).find(t => ["lazy", "prototype", "aggregate", "scoped", "external"].includes(t));
  n.chip = element("button", "chip", element("span", "", label), element("small", "", n.tookNs ? duration(n.tookNs) : lifetime ?? ""));
  n.chip.title = `${n.name}\n${n.type ?? ""}`;
  n.chip.classList.toggle("critical", !!n.critical);
  n.chip.classList.toggle("idle", !!n.state && n.state !== "built");
  n.chip.onclick = () => select(n);
  return n.chip;
}

// card shows nodes of one package, without the package's name before each.
function card(nodes, withContainer) {
  const {package: path = "", container} = nodes[0];
  const short = (path.startsWith(sharedFolder) ? path.slice(sharedFolder.length) : path) || "(no package)";
  const heading = element("h3", "", withContainer && container ? `${short} in ${container}` : short);
  heading.title = path;
  const qualifier = path.split("/").pop() + ".";
  return element("section", "card", heading, ...nodes.map(n => chip(n, n.name.startsWith(qualifier) ? n.name.slice(qualifier.length) : n.name)));
}

function packagesView(nodes) {
  const sheet = element("div", "sheet");
  const members = groupBy(nodes, n => n.container ?? "");
  for (const c of graph.containers) {
    if (!members.has(c.path) && nodes.length < graph.nodes.length) continue;
    if (c.path || c.state) sheet.append(element("h2", "", containerName(c) + (c.state ? `: ${c.state}` : "")));
    const sorted = (members.get(c.path) ?? []).sort(byText(n => n.name)).sort(byText(n => n.package));
    sheet.append(element("div", "cards", ...[...groupBy(sorted, n => n.package).values()].map(group => card(group))));
  }
  return sheet;
}

const containerName = c => c.path ? `Container ${c.path}` : "Root container";

// layers puts each node to the right of all that need it, as far as cycles allow.
function layers(nodes) {
  const shown = new Set(nodes), seen = new Set(), finished = [];
  for (const first of [...nodes].sort((a, b) => a.users.length - b.users.length)) {
    const stack = seen.has(first) ? [] : [{n: first, next: 0}];
    seen.add(first);
    while (stack.length) { // not recursive, as chains can be long
      const top = stack.at(-1), to = top.n.needs[top.next++]?.to;
      if (!to) {
        finished.push(stack.pop().n);
      } else if (shown.has(to) && !seen.has(to)) {
        seen.add(to);
        stack.push({n: to, next: 0});
      }
    }
  }
  const layer = new Map();
  for (const n of [...finished].reverse()) {
    layer.set(n, n.users.reduce((least, e) => Math.max(least, (layer.get(e.from) ?? -1) + 1), 0));
  }
  for (const n of finished) { // what nothing needs moves up to its own needs
    const next = n.needs.reduce((least, e) => Math.min(least, layer.get(e.to) ?? Infinity), Infinity);
    if (next < Infinity && !n.users.some(e => shown.has(e.from))) layer.set(n, Math.max(0, next - 1));
  }
  return [...groupBy(nodes, n => layer.get(n))].sort(([a], [b]) => a - b).map(([, column]) => column);
}

function graphView(nodes) {
  const sheet = element("div", "sheet layers"), height = new Map();
  const mean = list => list.length ? list.reduce((a, b) => a + b) / list.length : 0;
  // Few arrows cross if each node is about as high as those that need it.
  const wanted = group => mean(group.flatMap(n => n.users).map(e => height.get(e.from)).filter(y => y !== undefined));
  for (const column of layers(nodes)) {
    column.sort((a, b) => wanted([a]) - wanted([b]));
    const groups = [...groupBy(column, n => JSON.stringify([n.container, n.package])).values()].sort((a, b) => wanted(a) - wanted(b));
    groups.flat().forEach((n, i) => height.set(n, i - column.length / 2));
    sheet.append(element("div", "", ...groups.map(group => card(group, true))));
  }
  return sheet;
}

function timelineView(nodes) {
  const timed = nodes.filter(n => n.tookNs).sort((a, b) => (a.beganNs ?? 0) - (b.beganNs ?? 0));
  const end = timed.reduce((last, n) => Math.max(last, (n.beganNs ?? 0) + n.tookNs), 0);
  const sheet = element("div", "sheet", element("h2", "", timed.length ? `${timed.length} timed, over ${duration(end)}` : "Nothing here was timed"));
  for (const n of timed) {
    const bar = element("div", n.critical ? "bar critical" : "bar");
    bar.style.marginLeft = `${99 * (n.beganNs ?? 0) / end}%`;
    bar.style.width = `${99 * n.tookNs / end}%`;
    sheet.append(element("div", "row", chip(n, n.id), element("div", "", bar)));
  }
  return sheet;
}

// arrows draws the edges whose ends are both on the sheet.
function arrows(sheet, edges, classOf) {
  const create = tag => document.createElementNS("http://www.w3.org/2000/svg", tag);
  const svg = create("svg"), origin = sheet.getBoundingClientRect();
  for (const e of edges.filter(e => e.from.chip && e.to.chip)) {
    const a = e.from.chip.getBoundingClientRect(), b = e.to.chip.getBoundingClientRect();
    const leave = b.right < a.left ? -1 : 1, arrive = b.left > a.right ? 1 : -1; // 1 is rightwards
    const x1 = (leave > 0 ? a.right : a.left) - origin.left, y1 = a.top + a.height / 2 - origin.top;
    const x2 = (arrive > 0 ? b.left : b.right) - origin.left, y2 = b.top + b.height / 2 - origin.top;
    const bend = Math.min(Math.max(Math.abs(x2 - x1) / 2, 24), 90);
    const path = create("path");
    path.setAttribute("d", `M${x1} ${y1}C${x1 + leave * bend} ${y1} ${x2 - arrive * bend} ${y2} ${x2} ${y2}` +
      `m${-5 * arrive} -3l${5 * arrive} 3m0 0l${-5 * arrive} 3`);
    path.setAttribute("class", classOf(e) + (e.deferred ? " deferred" : ""));
    svg.append(path);
  }
  return svg;
}
