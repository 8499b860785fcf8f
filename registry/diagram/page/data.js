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

addGroups(graph.nodes);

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
