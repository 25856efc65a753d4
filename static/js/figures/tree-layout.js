// Places a binary tree so that no two marks on a level come closer than their widths allow.
//
//   layOut(nodes, widthOf) -> Map(path -> x). A node's `path` is a string of L and R, "" at the root, and
//   its parent must be among the nodes. The root is at x = 0; a node's y is the length of its path.

export function layOut(nodes, widthOf) {
  const deepestFirst = [...nodes].sort((a, b) => b.path.length - a.path.length);
  const outlines = new Map(); // path -> the [left, right] edge of each level of its subtree, from its own x
  const offsets = new Map();
  for (const node of deepestFirst) {
    const [left, right] = ["L", "R"].map((step) => outlines.get(node.path + step) ?? []);
    let apart = 1;
    for (let level = 0; level < Math.min(left.length, right.length); level++) {
      apart = Math.max(apart, left[level][1] - right[level][0]);
    }
    const half = apart / 2;
    const outline = [[-widthOf(node) / 2, widthOf(node) / 2]];
    if (node.folded) outline.push(outline[0]); // room for its caption
    for (let level = 0; level < Math.max(left.length, right.length); level++) {
      outline.push([
        left[level] ? left[level][0] - half : right[level][0] + half,
        right[level] ? right[level][1] + half : left[level][1] - half,
      ]);
    }
    outlines.set(node.path, outline);
    offsets.set(node.path, half);
  }
  const places = new Map();
  for (const { path } of deepestFirst.reverse()) {
    const parent = path.slice(0, -1);
    places.set(path, path ? places.get(parent) + offsets.get(parent) * (path.endsWith("L") ? -1 : 1) : 0);
  }
  return places;
}
