// Lays out random graphs, with cycles, and checks the geometry. page_test.go runs it after layout.js.
const assert = require("node:assert");

let state = 1;
const random = n => (state = state * 48271 % 2147483647) % n;
const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
const touches = (p, box) => overlap({x: p.x - .1, y: p.y - .1, width: .2, height: .2}, box);

// A curve stays within the rectangle of its ends, since its control points do.
function span(p, q) {
  const [x, y] = [Math.min(p.x, q.x), Math.min(p.y, q.y)];
  return {x: x + .01, y: y + .01, width: Math.abs(p.x - q.x) - .02, height: Math.abs(p.y - q.y) - .02};
}

function reaches(from, to, arrows) {
  const seen = new Set([from]);
  for (const box of seen) arrows.filter(a => a.from === box).forEach(a => seen.add(a.to));
  return seen.has(to);
}

let checked = 0;
for (let round = 0; round < 150; round++) {
  const boxes = Array.from({length: 1 + random(50)}, () => ({width: 40 + random(200), height: 42}));
  const arrows = boxes.flatMap((from, i) => boxes.filter((to, j) => to !== from && random(i < j ? boxes.length : 200) < 2).map(to => ({from, to})));
  const simplify = round % 3 === 0;
  const size = layOut(boxes, arrows, round % 2 ? {width: 1200, height: 300} : {width: 300, height: 1200}, simplify);
  for (const box of boxes) {
    assert(box.x >= 0 && box.y >= 0 && box.x + box.width <= size.width + .01 && box.y + box.height <= size.height + .01, "a box lies outside the size");
    assert(!boxes.some(other => other !== box && overlap(box, other)), "boxes overlap");
  }
  const drawn = arrows.filter(a => a.points);
  for (const a of arrows.filter(a => !a.points)) assert(simplify && reaches(a.from, a.to, drawn), "an arrow is lost");
  for (const a of drawn) {
    assert(touches(a.points[0], a.from) && touches(a.points.at(-1), a.to), "an arrow misses its boxes");
    a.points.slice(1).forEach((p, i) => assert(!boxes.some(box => overlap(span(a.points[i], p), box)), "an arrow passes behind a box"));
    assert(!pathOf(a).includes("NaN"));
    checked++;
  }
}
console.log(`${checked} arrows`);
