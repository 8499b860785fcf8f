// The List and Timeline views.

const byText = keyOf => (a, b) => (keyOf(a) ?? "").localeCompare(keyOf(b) ?? "", "en", {numeric: true});

// chip makes the button that stands for a node, which keeps it as n.chip.
function chip(n, label) {
  n.chip = element("button", "chip", element("span", "", label), element("small", "", remarkOn(n)));
  n.chip.title = `${n.name}\n${n.type ?? ""}`;
  n.chip.classList.toggle("critical", !!n.critical);
  n.chip.classList.toggle("idle", isIdle(n));
  n.chip.onclick = () => select(n);
  return n.chip;
}

function card([pkg, nodes]) {
  const heading = element("h3", "", pkg.short);
  heading.title = pkg.path;
  return element("section", "card", heading, ...nodes.map(n => chip(n, shortName(n))));
}

function listView(nodes) {
  const sheet = element("div", "sheet");
  const members = groupBy(nodes, n => n.container ?? "");
  for (const c of graph.containers) {
    if (!members.has(c.path) && nodes.length < graph.nodes.length) continue;
    if (c.path || c.state) sheet.append(element("h2", "", containerName(c) + (c.state ? `: ${c.state}` : "")));
    const sorted = (members.get(c.path) ?? []).sort(byText(n => n.name)).sort(byText(n => n.package));
    sheet.append(element("div", "cards", ...[...groupBy(sorted, n => n.pkg)].map(card)));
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
