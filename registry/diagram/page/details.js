// The panel beside the view.

function facts(pairs) {
  const known = pairs.filter(([, value]) => value);
  return element("dl", "", ...known.flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]));
}

// links lists pairs of a node and a remark under a heading.
function links(heading, className, pairs) {
  const list = element("ul", "");
  for (const [n, remark] of pairs) {
    list.append(element("li", "", button(n.id, () => select(n)), element("small", "", remark)));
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

function describeGroup(group) {
  const outside = (edges, end) => [...groupBy(edges.filter(e => !e[end].groups.includes(group)), e => e[end].pkg)].map(([other, edges]) =>
    element("li", "", button(other.label, () => unfold(other)), element("small", "", [...new Set(edges.map(e => shortName(e[end])))].join(", "))));
  const section = (heading, className, items) => items.length ? [element("h3", className, heading), element("ul", "", ...items)] : [];
  return [
    element("h2", "", group.label),
    element("p", "", group.path),
    button("Fold it", () => fold(group)),
    ...links(`Components (${group.members.length})`, "", group.members.map(n => [n, remarkOn(n)])),
    ...section("Needs", "need", outside(group.members.flatMap(n => n.needs), "to")),
    ...section("Needed by", "user", outside(group.members.flatMap(n => n.users), "from")),
  ];
}

function overview() {
  const critical = graph.nodes.filter(n => n.critical);
  const mostNeeded = graph.nodes.filter(n => n.users.length > 1).sort((a, b) => b.users.length - a.users.length).slice(0, 10);
  return [
    element("h2", "", "Overview"),
    element("p", "", "Select a component to see what it needs (blue) and what needs it (green), or a package or folder to unfold it. " +
      "An arrow points at a dependency, and is dashed if that is held through a Provider. " +
      "Drag to pan, and scroll to zoom. Escape comes back here."),
    facts([
      ["Packages", new Set(graph.nodes.map(n => n.package)).size], ["Dependencies", graph.edges.length],
      ...graph.containers.map(c => [containerName(c), c.state]),
    ]),
    ...links("Critical path", "critical", critical.map(n => [n, n.tookNs ? duration(n.tookNs) : ""])),
    ...links("Most needed", "", mostNeeded.map(n => [n, `by ${n.users.length}`])),
  ];
}
