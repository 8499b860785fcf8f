
// Search, selection and the details panel.

const [stage, details, search, count, scope, tabs] =
  ["stage", "details", "search", "count", "scope", "views"].map(id => document.getElementById(id));
const views = {Packages: packagesView, Graph: graphView, ...(running && {Timeline: timelineView})};
const few = 60; // more components than this are easier to read as lists
let view = graph.nodes.length <= few ? "Graph" : "Packages";
let selected = nodeInAddress() ?? graph.nodes.find(n => n.focused);

function nodeInAddress() {
  return byID.get(new URLSearchParams(location.hash.slice(1)).get("node"));
}

function matches() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  return graph.nodes.filter(n => {
    const text = [n.id, n.type, n.package, n.aliases, n.traits, n.state, n.critical ? "critical" : ""].join(" ").toLowerCase();
    return words.every(word => text.includes(word));
  });
}

// around returns what n needs and what needs n, up to some steps away.
function around(n, steps) {
  const found = new Set();
  for (const next of [n => n.needs.map(e => e.to), n => n.users.map(e => e.from)]) {
    const distance = new Map([[n, 0]]);
    for (const [near, d] of distance) {
      found.add(near);
      for (const far of d < steps ? next(near) : []) {
        if (!distance.has(far)) distance.set(far, d + 1);
      }
    }
  }
  return graph.nodes.filter(n => found.has(n));
}

function render() {
  const steps = Number(scope.value);
  const nodes = search.value.trim() || !selected || !steps ? matches() : around(selected, steps);
  const total = graph.nodes.length;
  count.textContent = (nodes.length < total ? `${nodes.length} of ` : "") + `${total} component${total === 1 ? "" : "s"}`;
  for (const n of graph.nodes) n.chip = null;
  for (const tab of tabs.children) tab.setAttribute("aria-pressed", tab.textContent === view);
  stage.replaceChildren(views[view](nodes));
  highlight();
  selected?.chip?.scrollIntoView({block: "center", inline: "center"});
}

function highlight() {
  const sheet = stage.firstChild;
  sheet.querySelectorAll("svg").forEach(svg => svg.remove());
  for (const n of graph.nodes) n.chip?.classList.remove("selected", "need", "user");
  if (view === "Graph") {
    const all = arrows(sheet, graph.edges, e => e.critical ? "critical" : "");
    all.classList.toggle("faint", all.childElementCount > 2 * few);
    sheet.prepend(all);
  }
  if (selected) {
    selected.chip?.classList.add("selected");
    selected.needs.forEach(e => e.to.chip?.classList.add("need"));
    selected.users.forEach(e => e.from.chip?.classList.add("user"));
    // Over lists, many arrows would hide the names that the colours mark anyway.
    const edges = [...selected.needs, ...selected.users];
    if (view === "Graph" || view === "Packages" && edges.length <= 16) {
      sheet.append(arrows(sheet, edges, e => e.from === selected ? "need" : "user"));
    }
  }
  details.replaceChildren(...(selected ? describe(selected) : overview()));
}

function select(n) {
  location.hash = n ? new URLSearchParams({node: n.id}) : ""; // so that Back works
  show(n);
}

function show(n) {
  selected = n;
  details.scrollTop = 0;
  if (search.value || scope.value !== "0") {
    search.value = "";
    render();
  } else {
    highlight();
    n?.chip?.scrollIntoView({block: "nearest", inline: "nearest"});
  }
}

function facts(pairs) {
  const known = pairs.filter(([, value]) => value);
  return element("dl", "", ...known.flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]));
}

// links lists pairs of a node and a remark under a heading.
function links(heading, className, pairs) {
  const list = element("ul", "");
  for (const [n, remark] of pairs) {
    const button = element("button", "", n.id);
    button.onclick = () => select(n);
    list.append(element("li", "", button, element("small", "", remark)));
  }
  return pairs.length ? [element("h3", className, heading), list] : [];
}

function describe(n) {
  const remark = e => [e.label, e.reason, e.deferred && "through a Provider"].filter(Boolean).join(" · ");
  return [
    element("h2", "", n.name),
    element("p", "", n.doc ?? ""),
    facts([
      ["Type", n.type], ["Package", n.package], ["Declared", n.position], ["Container", n.container],
      ["Aliases", n.aliases?.join(", ")], ["Traits", n.traits?.join(", ")], ["State", n.state],
      ["Began", n.tookNs && `+${duration(n.beganNs)}`],
      ["Took", n.tookNs && duration(n.tookNs) + (n.critical ? ", on the critical path" : "")],
    ]),
    ...links(`Needs (${n.needs.length})`, "need", n.needs.map(e => [e.to, remark(e)])),
    ...links(`Needed by (${n.users.length})`, "user", n.users.map(e => [e.from, remark(e)])),
  ];
}

function overview() {
  const critical = graph.nodes.filter(n => n.critical);
  const mostNeeded = graph.nodes.filter(n => n.users.length > 1).sort((a, b) => b.users.length - a.users.length).slice(0, 10);
  return [
    element("h2", "", "Overview"),
    element("p", "", "Select a component to see what it needs (blue) and what needs it (green). " +
      "An arrow points at a dependency, and is dashed if that is held through a Provider. Escape comes back here."),
    facts([
      ["Packages", new Set(graph.nodes.map(n => n.package)).size], ["Dependencies", graph.edges.length],
      ...graph.containers.map(c => [containerName(c), c.state]),
    ]),
    ...links("Critical path", "critical", critical.map(n => [n, n.tookNs ? duration(n.tookNs) : ""])),
    ...links("Most needed", "", mostNeeded.map(n => [n, `by ${n.users.length}`])),
  ];
}

for (const name of Object.keys(views)) {
  const tab = element("button", "", name);
  tab.onclick = () => {
    view = name;
    if (name === "Graph" && selected && scope.value === "0" && graph.nodes.length > few) scope.value = "1";
    render();
  };
  tabs.append(tab);
}
search.oninput = scope.onchange = render;
search.onkeydown = event => {
  if (event.key !== "Enter") return;
  const found = matches(), text = search.value.trim().toLowerCase();
  const best = found.find(n => `.${n.name}`.toLowerCase().endsWith(`.${text}`)) ?? found[0];
  if (best) select(best);
};
document.onkeydown = event => {
  if (event.key === "Escape") {
    select(undefined);
  } else if (event.key === "/" && event.target !== search) {
    event.preventDefault();
    search.focus();
  }
};
window.onhashchange = () => nodeInAddress() === selected || show(nodeInAddress());
window.onresize = highlight;
render();
