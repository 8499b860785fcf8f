// Checks which boxes a large graph opens with. page_test.go runs it after layout.js and groups.js.
const assert = require("node:assert");

function firstBoxes(paths, container, isLegible = () => true) {
  const nodes = paths.flatMap(path => [{package: path, container}, {package: path, container}]);
  addGroups(nodes);
  for (const n of nodes) assert(n.groups.at(-1) === n.pkg && n.pkg.members.includes(n), "a node is not in its package");
  const unfolded = firstUnfolded(nodes, isLegible);
  return [...new Set(nodes.map(n => foldedAround(n, unfolded).label))];
}
const many = (folder, count) => Array.from({length: count}, (_, i) => `example.com/m/${folder}/p${i}`);

assert.deepEqual(firstBoxes(["example.com/m", "example.com/m/a", "example.com/m/a/b", "net/http", undefined]), ["m", "a", "a/b", "net/http", "(no package)"]);
assert.deepEqual(firstBoxes(["example.com/m/a", "example.com/m/b"], "pool"), ["a in pool", "b in pool"]);
assert.equal(firstBoxes(many("flat", 100)).length, 100, "one box says nothing");
const tenFolders = [..."abcdefghij"].flatMap(folder => many(folder, 10));
assert.equal(firstBoxes(tenFolders).length, 37);
assert.equal(firstBoxes(tenFolders, undefined, () => false).length, 10, "a folder is opened although the names get too small");
const deep = firstBoxes([...many("api", 60), ...many("store/sql", 50), ...many("jobs", 20), ...many("log", 2), ...["a", "b", "c", "d"].flatMap(f => many(f, 1))]);
console.log(deep.length, deep.filter(label => label.endsWith("…")).join(" "));
