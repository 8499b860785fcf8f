// Packages, and the folders that hold them, as groups that fold into one box. It
// touches no page, so it is tested alone.

// addGroups gives each node its pkg, the components of one Go package in one container,
// and its groups: the folders around that package, outermost first, and then pkg.
function addGroups(nodes) {
  const shared = sharedFolder([...new Set(nodes.map(n => n.package ?? ""))]);
  let count = 0;
  const newGroup = (path, members, isFolder) => {
    const own = (path + "/").startsWith(shared) ? path.slice(shared.length) || path.split("/").pop() : path;
    const short = (own || "(no package)") + (isFolder ? "/…" : ""), {container} = members[0];
    const group = {path, short, label: container ? `${short} in ${container}` : short, members, isFolder, hue: count++ * 137 % 360};
    for (const n of members) (n.groups ??= []).push(group);
    return group;
  };
  const folderOf = (n, depth) => (n.package ?? "").split("/").slice(0, depth).join("/");
  // split groups members by the first depth elements of their paths.
  const split = (members, depth) => {
    for (const [path, inside] of groupBy(members, n => folderOf(n, depth))) {
      if (inside.every(n => n.package === inside[0].package)) {
        const pkg = newGroup(inside[0].package ?? "", inside, false);
        for (const n of inside) n.pkg = pkg;
        continue;
      }
      // A folder that holds just one other is no group of its own.
      if (groupBy(inside, n => folderOf(n, depth + 1)).size > 1) newGroup(path, inside, true);
      split(inside, depth + 1);
    }
  };
  for (const members of groupBy(nodes, n => n.container).values()) split(members, 1);
}

// sharedFolder returns the folder that labels leave out, as nearly all packages lie in it.
function sharedFolder(paths) {
  const folders = paths.flatMap(p => [...(p + "/").matchAll(/\//g)].map(m => (p + "/").slice(0, m.index + 1)));
  const uses = [...groupBy(folders, f => f)], most = largest(uses, ([, list]) => list.length);
  const common = uses.filter(([, list]) => list.length > 1 && list.length >= .85 * most);
  return common.map(([folder]) => folder).sort((a, b) => b.length - a.length)[0] ?? "";
}

// foldedAround returns the outermost group of n that is not unfolded, if there is one.
const foldedAround = (n, unfolded) => n.groups.find(g => !unfolded.has(g));

// firstUnfolded returns the folders that start open: the largest ones, as long as the
// boxes stay few, and isLegible holds for the set of open folders. Packages start folded.
function firstUnfolded(nodes, isLegible) {
  const [fewest, most] = [8, 42], unfolded = new Set();
  const boxes = () => [...new Set(nodes.map(n => foldedAround(n, unfolded)))];
  const opens = (folder, count) => {
    unfolded.add(folder);
    return count < fewest || boxes().length <= most && isLegible(unfolded) || !unfolded.delete(folder);
  };
  for (let more = true; more;) {
    const now = boxes();
    more = now.filter(g => g.isFolder).sort((a, b) => b.members.length - a.members.length).some(folder => opens(folder, now.length));
  }
  return unfolded;
}
