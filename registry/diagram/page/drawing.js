// The Graph view: boxes and arrows, with whole packages and folders folded into one box.

const few = 60; // with more components than this, packages start folded
let unfolded; // the set of open groups
let everyArrow = false; // whether a dense drawing keeps the arrows that others imply

function shape(tag, attributes, ...children) {
  const e = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) e.setAttribute(name, value);
  e.append(...children);
  return e;
}

const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text, font) {
  ruler.font = `${font} system-ui, sans-serif`;
  return ruler.measureText(text).width;
}

// shorten keeps the end of a long text, where names and paths differ.
const shorten = text => text.length > 34 ? "…" + text.slice(-33) : text;

function newBox(title, remark, more) {
  [title, remark] = [shorten(title), shorten(remark)];
  return {title, remark, width: Math.ceil(Math.max(textWidth(title, "600 14px"), textWidth(remark, "11px"))) + 24, height: 42, ...more};
}

// boxesOf returns a box for each node, or for its package or folder if that is folded.
function boxesOf(nodes, unfolded) {
  return [...groupBy(nodes, n => nodes.length > few && foldedAround(n, unfolded) || n)].map(([group, members]) => {
    const [n] = members, packages = new Set(members.map(n => n.pkg)).size;
    if (members.length > 1) {
      return newBox(group.label, `+ ${members.length} components` + (packages > 1 ? ` in ${packages} packages` : ""), {group, members, folded: true});
    }
    return newBox(shortName(n), [n.pkg.label, remarkOn(n)].filter(Boolean).join(" · "), {group: n.pkg, members});
  });
}

// unfoldAround unfolds all that holds n, down to a group or else to n itself.
function unfoldAround(n, group = n.pkg) {
  n.groups.slice(0, n.groups.indexOf(group) + 1).forEach(g => unfolded.add(g));
}

// arrowsOf returns one arrow for all the edges from one box to another.
function arrowsOf(boxes, boxOf) {
  return boxes.flatMap(from => {
    const edges = from.members.flatMap(n => n.needs).filter(e => boxOf.has(e.to) && boxOf.get(e.to) !== from);
    return [...groupBy(edges, e => boxOf.get(e.to))].map(([to, edges]) => ({from, to, edges}));
  });
}

const boxByNode = boxes => new Map(boxes.flatMap(box => box.members.map(n => [n, box])));
const isDense = (boxes, arrows) => arrows.length > Math.max(few, 2 * boxes.length);

// foldAll folds every package, and as many folders as it takes for the names to be
// legible when the drawing is fitted to the element frame.
function foldAll(frame) {
  const room = frame.getBoundingClientRect(), leastScale = .75;
  unfolded = firstUnfolded(graph.nodes, open => {
    const boxes = boxesOf(graph.nodes, open), arrows = arrowsOf(boxes, boxByNode(boxes));
    const {width, height} = layOut(boxes, arrows, room, isDense(boxes, arrows));
    return Math.min(room.width / width, room.height / height) >= leastScale;
  });
}

// A Drawing is the Graph view of some nodes, within parent.
class Drawing {
  constructor(parent, nodes) {
    this.boxes = boxesOf(nodes, unfolded);
    this.boxOf = boxByNode(this.boxes);
    const arrows = arrowsOf(this.boxes, this.boxOf), scene = shape("g", {});
    this.frame = shape("svg", {class: "drawing"}, scene);
    parent.replaceChildren(this.frame);
    this.camera = new Camera(this.frame, scene);
    const dense = isDense(this.boxes, arrows);
    this.whole = {x: 0, y: 0, ...layOut(this.boxes, arrows, this.camera.window, dense && !everyArrow)};
    this.arrows = arrows.filter(a => a.points);
    this.paths = shape("g", {});
    scene.append(this.paths);
    for (const a of this.arrows) this.paths.append(a.element = shape("path", {d: pathOf(a)}));
    for (const box of this.boxes) scene.append(box.element = drawBox(box));
    parent.append(this.controls(dense, arrows.length - this.arrows.length));
    this.fit();
  }

  fit() {
    if (this.boxes.length) this.camera.fit([this.whole]);
  }

  controls(dense, hidden) {
    const bar = element("div", "controls",
      button("+", () => this.camera.zoom(1.4), "Zoom in ( + )"), button("−", () => this.camera.zoom(1 / 1.4), "Zoom out ( - )"),
      button("Fit", () => this.fit(), "Fit to the window ( 0 )"));
    const redraw = change => () => {
      change();
      render();
    };
    if (this.boxes.some(box => box.folded)) bar.append(button("Unfold all", redraw(() => graph.nodes.forEach(n => unfoldAround(n)))));
    if (this.boxOf.size > few) bar.append(button("Fold all", redraw(() => foldAll(this.frame))));
    if (dense && (hidden || everyArrow)) {
      bar.append(button(everyArrow ? "Hide implied arrows" : `Show ${hidden} implied arrows`, redraw(() => everyArrow = !everyArrow),
        "An arrow from A to C is implied by those from A to B and from B to C"));
    }
    return bar;
  }

  // highlight marks the boxes of some nodes, what they need and what needs them.
  highlight(nodes) {
    const chosen = new Set(nodes.map(n => this.boxOf.get(n)).filter(Boolean));
    const needs = new Set(nodes.flatMap(n => n.needs).map(e => this.boxOf.get(e.to)));
    const users = new Set(nodes.flatMap(n => n.users).map(e => this.boxOf.get(e.from)));
    this.frame.classList.toggle("focus", chosen.size > 0);
    for (const box of this.boxes) {
      box.element.dataset.role = chosen.has(box) ? "selected" : needs.has(box) ? "need" : users.has(box) ? "user" : "";
    }
    for (const a of this.arrows) {
      const role = chosen.has(a.from) ? "need" : chosen.has(a.to) ? "user" : "";
      a.element.dataset.role = role;
      a.element.classList.toggle("critical", a.edges.some(e => e.critical));
      a.element.classList.toggle("deferred", a.edges.every(e => e.deferred));
      if (role) this.paths.append(a.element); // above the arrows that share its lane
    }
  }
}

function drawBox(box) {
  const {x, y, width, height, folded, members: [n]} = box;
  const classes = ["box", folded && "folded", box.members.some(n => n.critical) && "critical", !folded && isIdle(n) && "idle"];
  const e = shape("g", {class: classes.filter(Boolean).join(" "), transform: `translate(${x} ${y})`, tabindex: 0, role: "button"},
    shape("title", {}, folded ? `${box.group.path}\nSelect to unfold` : `${n.name}\n${n.type ?? ""}`),
    shape("rect", {width, height, rx: 6}), shape("rect", {class: "stripe", x: 4, y: 6, width: 3, height: height - 12}),
    shape("text", {x: 13, y: 18}, box.title), shape("text", {class: "remark", x: 13, y: 34}, box.remark));
  e.style.setProperty("--hue", box.group.hue);
  e.onclick = () => folded ? unfold(box.group) : select(n);
  e.onkeydown = event => event.key === "Enter" && e.onclick();
  return e;
}
