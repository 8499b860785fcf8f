// Layout of boxes and arrows in layers. It touches no page, so it is tested alone.
//
// Each box lies in a later layer than those that need it. An arrow that skips a
// layer gets a lane of its own between that layer's boxes, and bends only in the
// gaps between layers, so it never passes behind a box. Arrows to one box share a
// lane: they join and never part, so joining shows no dependency that is not there.

const spacing = {layers: 56, boxes: 14, lanes: 7};

// layOut gives each box, {width, height}, an x and a y, and each arrow, {from, to},
// its points. It runs rightwards or downwards, whichever fits the window larger.
// With simplify, an arrow that others imply gets no points. It returns the size.
function layOut(boxes, arrows, window, simplify) {
  const linked = new Set(arrows.flatMap(a => [a.from, a.to]));
  const order = dependentsFirst(boxes.filter(b => linked.has(b)), arrows);
  const rank = new Map(order.map((b, i) => [b, i]));
  // A step leads to a later box. For an arrow that closes a cycle, that is backwards.
  let steps = arrows.filter(a => a.from !== a.to).map(arrow => {
    const back = rank.get(arrow.from) > rank.get(arrow.to);
    return {arrow, back, first: back ? arrow.to : arrow.from, last: back ? arrow.from : arrow.to};
  });
  if (simplify) steps = withoutImplied(order, steps);
  const loose = boxes.filter(b => !linked.has(b));
  const draw = ({room, downwards}) => {
    const layers = addLanes(assignLayers(order, steps, room), steps);
    untangle(layers);
    return addLoose(loose, place(layers, steps, downwards), window);
  };
  const scale = size => Math.min(window.width / size.width, window.height / size.height, 1);
  for (const a of arrows) a.points = null;
  // Layers run downwards with fewer boxes in each, too, since boxes are wider than high.
  const room = Math.max(8, Math.ceil(1.5 * Math.sqrt(order.length)));
  const ways = [{room, downwards: false}, {room, downwards: true}, {room: Math.ceil(.6 * room), downwards: true}];
  for (const way of ways) way.scale = scale(draw(way));
  return draw(ways.reduce((best, way) => way.scale > best.scale ? way : best));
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

const largest = (items, sizeOf) => items.reduce((most, item) => Math.max(most, sizeOf(item)), 0);
const mean = numbers => numbers.reduce((a, b) => a + b, 0) / numbers.length;

// dependentsFirst sorts the boxes so that arrows lead onwards, as far as cycles allow.
// It peels off the boxes that nothing needs and those that need nothing. Where only
// cycles remain, the box whose arrows out most outweigh those in goes first.
function dependentsFirst(boxes, arrows) {
  arrows = arrows.filter(a => a.from !== a.to);
  const out = groupBy(arrows, a => a.from), into = groupBy(arrows, a => a.to);
  const weight = list => (list ?? []).reduce((sum, a) => sum + (a.edges?.length ?? 1), 0);
  const left = new Map(boxes.map(b => [b, {out: weight(out.get(b)), into: weight(into.get(b))}]));
  const first = [], last = [];
  const peel = (box, side) => {
    left.delete(box);
    side.push(box);
    for (const a of out.get(box) ?? []) if (left.has(a.to)) left.get(a.to).into -= weight([a]);
    for (const a of into.get(box) ?? []) if (left.has(a.from)) left.get(a.from).out -= weight([a]);
  };
  while (left.size) {
    const before = left.size;
    for (const [box, sums] of left) if (!sums.into || !sums.out) peel(box, sums.into ? last : first);
    if (left.size === before) peel([...left].reduce((a, b) => b[1].out - b[1].into > a[1].out - a[1].into ? b : a)[0], first);
  }
  return [...first, ...last.reverse()];
}

// withoutImplied drops each step from A to C where others lead from A over B to C.
function withoutImplied(order, steps) {
  const out = groupBy(steps.filter(s => !s.back), s => s.first);
  const bit = new Map(order.map((b, i) => [b, 1n << BigInt(i)])), reached = new Map(), implied = new Set();
  for (const box of [...order].reverse()) {
    const own = out.get(box) ?? [], further = own.reduce((set, s) => set | reached.get(s.last), 0n);
    own.filter(s => further & bit.get(s.last)).forEach(s => implied.add(s));
    reached.set(box, own.reduce((set, s) => set | bit.get(s.last), further));
  }
  return steps.filter(s => !implied.has(s));
}

// assignLayers returns the layers as lists of slots. A slot is a box or a lane, and
// room is how many boxes a layer may hold.
function assignLayers(order, steps, room) {
  const into = groupBy(steps, s => s.last), out = groupBy(steps, s => s.first);
  const layer = new Map(), count = [];
  const put = (box, i) => {
    layer.set(box, i);
    count[i] = (count[i] ?? 0) + 1;
  };
  for (const box of order) {
    let i = largest(into.get(box) ?? [], s => layer.get(s.first) + 1);
    while (count[i] >= room) i++;
    put(box, i);
  }
  // A box with more arrows out than in moves towards what it needs, which shortens them.
  for (const box of [...order].reverse()) {
    const own = out.get(box) ?? [];
    let i = own.reduce((least, s) => Math.min(least, layer.get(s.last) - 1), Infinity);
    if (own.length <= (into.get(box)?.length ?? 0)) continue;
    count[layer.get(box)]--;
    while (i > layer.get(box) && count[i] >= room) i--;
    put(box, i);
  }
  const groups = [...groupBy(order, box => layer.get(box))].sort(([a], [b]) => a - b);
  return groups.map(([, boxes], i) => boxes.map(box => ({box, layer: i, before: new Set(), after: new Set()})));
}

// addLanes gives each step its slots, one in each layer from its first box to its last.
function addLanes(layers, steps) {
  const slotOf = new Map(layers.flat().map(slot => [slot.box, slot]));
  const toOneBox = back => groupBy(steps.filter(s => s.back === back), s => s.arrow.to).values();
  for (const shared of [...toOneBox(false), ...toOneBox(true)]) {
    const lanes = [];
    for (const step of shared) {
      const first = slotOf.get(step.first), last = slotOf.get(step.last);
      step.slots = [first];
      for (let i = first.layer + 1; i <= last.layer; i++) {
        if (i < last.layer && !lanes[i]) layers[i].push(lanes[i] = {layer: i, before: new Set(), after: new Set()});
        const slot = i < last.layer ? lanes[i] : last, previous = step.slots.at(-1);
        previous.after.add(slot);
        slot.before.add(previous);
        step.slots.push(slot);
      }
    }
  }
  return layers;
}

// sweep visits the layers forwards and backwards in turn. It tells visit which side
// of a slot, "before" or "after", it has just left.
function sweep(layers, rounds, visit) {
  for (let round = 0; round < rounds; round++) {
    for (const layer of round % 2 ? [...layers].reverse() : layers) visit(layer, round % 2 ? "after" : "before");
  }
}

// untangle orders each layer so that few arrows cross: a slot goes where its neighbours are.
function untangle(layers) {
  const number = layer => layer.forEach((slot, i) => slot.at = (i + .5) / layer.length);
  layers.forEach(number);
  sweep(layers, 13, (layer, side) => {
    for (const slot of layer) if (slot[side].size) slot.at = mean([...slot[side]].map(s => s.at));
    number(layer.sort((a, b) => a.at - b.at));
  });
}

// settle moves the slots of a layer as near to the wanted places as their order and
// sizes allow. Neighbours that would overlap move as one block.
function settle(layer, wanted) {
  const blocks = [];
  let offset = 0;
  layer.forEach((slot, i) => {
    offset += i ? (layer[i - 1].size + slot.size) / 2 : 0;
    slot.offset = offset;
    let block = {slots: [slot], start: wanted[i] - offset};
    while (blocks.length && blocks.at(-1).start > block.start) {
      const last = blocks.pop(), slots = [...last.slots, ...block.slots];
      block = {slots, start: (last.start * last.slots.length + block.start * block.slots.length) / slots.length};
    }
    blocks.push(block);
  });
  for (const block of blocks) for (const slot of block.slots) slot.at = block.start + slot.offset;
}

// place gives the boxes and arrows their coordinates, and returns the size of all.
function place(layers, steps, downwards) {
  const [length, breadth] = downwards ? ["height", "width"] : ["width", "height"];
  const point = (along, across) => downwards ? {x: across, y: along} : {x: along, y: across};
  const slots = layers.flat();
  for (const slot of slots) slot.size = slot.box ? slot.box[breadth] + spacing.boxes : spacing.lanes;
  layers.forEach(layer => settle(layer, layer.map(() => 0)));
  // No layer may stray far beyond the broadest one, or a long chain would drift aside.
  const limit = largest(slots, slot => Math.abs(slot.at) + slot.size / 2) * 1.1;
  sweep(layers, 12, layer => {
    settle(layer, layer.map(slot => mean([slot, ...slot.before, ...slot.after].map(s => s.at))));
    const spare = limit - (layer.at(-1).offset + layer[0].size / 2 + layer.at(-1).size / 2) / 2;
    const middle = (layer.at(-1).offset + layer.at(-1).size / 2 - layer[0].size / 2) / 2;
    for (const slot of layer) slot.at = slot.offset - middle + Math.max(-spare, Math.min(spare, slot.at - slot.offset + middle));
  });
  const low = slots.reduce((least, slot) => Math.min(least, slot.at - slot.size / 2), Infinity);
  let end = 0;
  layers.forEach((layer, i) => {
    const start = i ? end + spacing.layers * (downwards ? .7 : 1) : 0;
    end = start + largest(layer, slot => slot.box?.[length] ?? 0);
    for (const slot of layer) {
      Object.assign(slot, {start, end, at: slot.at - low});
      if (slot.box) Object.assign(slot.box, point((start + end - slot.box[length]) / 2, slot.at - slot.box[breadth] / 2));
    }
  });
  for (const {arrow, back, slots} of steps) {
    // An arrow that runs backwards meets its boxes off the middle, apart from the others.
    const across = slot => slot.at + (back && slot.box ? slot.box[breadth] / 4 : 0);
    const side = (slot, sign) => point((slot.start + slot.end + sign * slot.box[length]) / 2, across(slot));
    const ends = slots.flatMap(slot => [point(slot.start, across(slot)), point(slot.end, across(slot))]);
    arrow.points = [side(slots[0], 1), ...ends.slice(1, -1), side(slots.at(-1), -1)];
    if (back) arrow.points.reverse();
    arrow.heading = point(back ? -1 : 1, 0);
  }
  const corner = point(end, largest(slots, slot => slot.at + slot.size / 2));
  return {width: corner.x, height: corner.y};
}

// addLoose puts the boxes that have no arrows in rows below the rest, and returns the size of all.
function addLoose(boxes, size, window) {
  const area = boxes.reduce((sum, b) => sum + (b.width + spacing.boxes) * (b.height + spacing.boxes), 0);
  const room = Math.max(size.width, Math.sqrt(area * window.width / window.height));
  let {width, height} = size, x = 0, y = height && height + 2 * spacing.boxes;
  for (const box of boxes) {
    if (x && x + box.width > room) [x, y] = [0, height + spacing.boxes];
    Object.assign(box, {x, y});
    [width, height] = [Math.max(width, x + box.width), Math.max(height, y + box.height)];
    x += box.width + spacing.boxes;
  }
  return {width, height};
}

// pathOf returns the SVG path of an arrow that has points. They alternate between
// straight runs across a layer and bends across a gap.
function pathOf({points, heading}) {
  const round = n => Math.round(n * 10) / 10, text = (x, y) => `${round(x)} ${round(y)}`;
  const [dx, dy] = [heading.x, heading.y];
  const parts = points.map((p, i) => {
    if (i % 2 || !i) return (i ? "L" : "M") + text(p.x, p.y);
    const from = points[i - 1], bend = Math.abs(dx * (p.x - from.x) + dy * (p.y - from.y)) / 2;
    return `C${text(from.x + dx * bend, from.y + dy * bend)} ${text(p.x - dx * bend, p.y - dy * bend)} ${text(p.x, p.y)}`;
  });
  return parts.join("") + `m${text(-6 * dx - 4 * dy, -6 * dy - 4 * dx)}l${text(6 * dx + 4 * dy, 6 * dy + 4 * dx)}m0 0l${text(-6 * dx + 4 * dy, -6 * dy + 4 * dx)}`;
}
