// The graph, and what all views share. Its strings reach the page only as text
// nodes and property values, never as markup.

const graph = JSON.parse(document.getElementById("data").textContent);
const byID = new Map(graph.nodes.map(n => [n.id, Object.assign(n, {needs: [], users: []})]));
for (const e of graph.edges) {
  e.from = byID.get(e.from);
  e.to = byID.get(e.to);
  e.from.needs.push(e);
  e.to.users.push(e);
}
const running = graph.containers.some(c => c.state);

// A package's label leaves out the folders that most packages share.
const sharedFolder = (() => {
  const paths = [...new Set(graph.nodes.map(n => n.package ?? ""))];
  const folders = paths.flatMap(p => [...p.matchAll(/\//g)].map(m => p.slice(0, m.index + 1)));
  const common = [...groupBy(folders, f => f)].filter(([, uses]) => uses.length * 2 > paths.length);
  return common.map(([folder]) => folder).sort((a, b) => b.length - a.length)[0] ?? "";
})();

// Each node gets its pkg: the components of one Go package in one container.
[...groupBy(graph.nodes, n => JSON.stringify([n.container, n.package])).values()].forEach((members, i) => {
  const {package: path = "", container} = members[0];
  const inShared = (path + "/").startsWith(sharedFolder);
  const short = (inShared ? path.slice(sharedFolder.length) || path.split("/").pop() : path) || "(no package)";
  const pkg = {path, short, label: container ? `${short} in ${container}` : short, members, hue: i * 137 % 360};
  for (const n of members) n.pkg = pkg;
});

// shortName leaves out the name of n's package, for where that stands beside it.
function shortName(n) {
  const qualifier = n.pkg.path.split("/").pop() + ".";
  return n.name.startsWith(qualifier) ? n.name.slice(qualifier.length) : n.name;
}

// remarkOn returns the time that n took to start, or else what is unusual about its life.
function remarkOn(n) {
  return n.tookNs ? duration(n.tookNs) : n.traits?.find(t => ["lazy", "prototype", "aggregate", "scoped", "external"].includes(t)) ?? "";
}

const isIdle = n => !!n.state && n.state !== "built";
const containerName = c => c.path ? `Container ${c.path}` : "Root container";

function duration(ns = 0) {
  const [unit, size] = ns >= 1e9 ? ["s", 1e9] : ns >= 1e6 ? ["ms", 1e6] : ["µs", 1e3];
  return `${Number((ns / size).toPrecision(3))} ${unit}`;
}

function element(tag, className, ...children) {
  const e = document.createElement(tag);
  if (className) e.className = className;
  e.append(...children);
  return e;
}

function button(text, onclick, title = "") {
  return Object.assign(element("button", "", text), {onclick, title});
}
