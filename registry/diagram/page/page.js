// Search, selection, and the choice of view.

const [stage, details, search, count, scope, tabs] =
  ["stage", "details", "search", "count", "scope", "views"].map(id => document.getElementById(id));
const sheets = {List: listView, ...(running && {Timeline: timelineView})};
let view = "Graph";
let drawing; // in the Graph view
let selected = nodeInAddress() ?? graph.nodes.find(n => n.focused);
let opened; // the package or folder that was just unfolded, until something is selected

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

// shown returns the nodes that the search or the scope leaves.
function shown() {
  const steps = Number(scope.value);
  if (search.value.trim()) return matches();
  return selected && steps ? around(selected, steps) : graph.nodes;
}

function render() {
  const nodes = shown(), total = graph.nodes.length;
  count.textContent = (nodes.length < total ? `${nodes.length} of ` : "") + `${total} component${total === 1 ? "" : "s"}`;
  for (const n of graph.nodes) n.chip = null;
  for (const tab of tabs.children) tab.setAttribute("aria-pressed", tab.textContent === view);
  drawing = view === "Graph" ? new Drawing(stage, nodes) : undefined;
  if (!drawing) stage.replaceChildren(sheets[view](nodes));
  highlight();
  selected?.chip?.scrollIntoView({block: "center"});
}

function highlight() {
  for (const n of graph.nodes) n.chip?.classList.remove("selected", "need", "user");
  selected?.chip?.classList.add("selected");
  selected?.needs.forEach(e => e.to.chip?.classList.add("need"));
  selected?.users.forEach(e => e.from.chip?.classList.add("user"));
  drawing?.highlight(selected ? [selected] : opened?.members ?? []);
  details.replaceChildren(...(selected ? describe(selected) : opened ? describeGroup(opened) : overview()));
}

function select(n) {
  location.hash = n ? new URLSearchParams({node: n.id}) : ""; // so that Back works
  show(n);
}

function show(n) {
  [selected, opened] = [n, undefined];
  details.scrollTop = 0;
  const hidden = n && drawing?.boxOf.get(n)?.folded;
  if (n) unfoldAround(n);
  if (search.value || scope.value !== "0" || hidden) {
    search.value = "";
    render();
  } else {
    highlight();
    n?.chip?.scrollIntoView({block: "nearest"});
  }
  if (n && scope.value === "0") drawing?.camera.reveal(drawing.boxOf.get(n));
}

function unfold(group) {
  unfoldAround(group.members[0], group);
  if (scope.value === "0") {
    [selected, opened] = [undefined, group];
    location.hash = "";
  }
  render();
  const boxes = drawing?.boxes.filter(box => box.members[0].groups.includes(group)) ?? [];
  if (boxes.length) drawing.camera.fit(boxes);
}

function fold(group) {
  unfolded.delete(group);
  opened = undefined;
  render();
}

for (const name of ["Graph", ...Object.keys(sheets)]) {
  tabs.append(button(name, () => {
    view = name;
    render();
  }));
}
search.oninput = scope.onchange = render;
search.onkeydown = event => {
  if (event.key !== "Enter") return;
  const found = matches(), text = search.value.trim().toLowerCase();
  const best = found.find(n => `.${n.name}`.toLowerCase().endsWith(`.${text}`)) ?? found[0];
  if (best) select(best);
};
const cameraKeys = {
  "+": d => d.camera.zoom(1.4), "=": d => d.camera.zoom(1.4), "-": d => d.camera.zoom(1 / 1.4), "0": d => d.fit(),
  ArrowLeft: d => d.camera.pan(80, 0), ArrowRight: d => d.camera.pan(-80, 0),
  ArrowUp: d => d.camera.pan(0, 80), ArrowDown: d => d.camera.pan(0, -80),
};
document.onkeydown = event => {
  if (event.key === "Escape") {
    select(undefined);
  } else if (event.target === search || event.target === scope || event.ctrlKey || event.metaKey || event.altKey) {
    return;
  } else if (event.key === "/") {
    event.preventDefault();
    search.focus();
  } else if (drawing) {
    cameraKeys[event.key]?.(drawing);
  }
};
window.onhashchange = () => nodeInAddress() === selected || show(nodeInAddress());
window.onresize = () => drawing?.fit();
foldAll(stage);
if (selected) unfoldAround(selected);
render();
if (location.hash && selected) drawing.camera.reveal(drawing.boxOf.get(selected));
