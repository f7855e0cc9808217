// Trees for the viewer: Newick in and out, rerooting and layout. Nothing recurses, so ladders of any depth work.

/**
 * @typedef {object} TreeNode
 * @property {string} name A tip's taxon, or the support value of an inner node's branch.
 * @property {number} length Of the branch to the parent.
 * @property {TreeNode | null} parent
 * @property {TreeNode[]} children
 * @property {number} x The distance from the root.
 * @property {number} y The row.
 * @property {number} first The first row of its subtree.
 * @property {number} last The last row of its subtree.
 */

/**
 * @typedef {object} Layout
 * @property {TreeNode} root
 * @property {TreeNode[]} nodes Parents before children.
 * @property {TreeNode[]} tips From top to bottom.
 * @property {number} depth The greatest x.
 */

/** @param {TreeNode | null} parent @returns {TreeNode} */
function addNode(parent) {
  const node = { name: '', length: 0, parent, children: [], x: 0, y: 0, first: 0, last: 0 };
  parent?.children.push(node);
  return node;
}

/** @param {string} text @returns {TreeNode} */
export function parseNewick(text) {
  const root = addNode(null);
  let node = root;
  let isLength = false;
  for (const [token] of text.matchAll(/(?:'[^']*')+|\[[^\]]*\]|[(),:;]|[^(),:;[ \t\r\n]+/g)) {
    if (token === ';') break;
    if (token[0] === '[') continue;
    if (token === '(') node = addNode(node);
    else if (token === ',') node = addNode(node.parent);
    else if (token === ')') node = node.parent ?? root;
    else if (isLength) node.length = Math.max(0, Number(token) || 0);
    else if (token !== ':') node.name = token[0] === "'" ? token.slice(1, -1).replaceAll("''", "'") : token;
    isLength = token === ':';
  }
  return root;
}

/** @param {TreeNode} root @returns {string} */
export function writeNewick(root) {
  const parts = [];
  /** @type {(TreeNode | string)[]} */
  const pending = [root];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    if (typeof next === 'string') {
      parts.push(next);
      continue;
    }
    const name = /^[\w./-]*$/.test(next.name) ? next.name : `'${next.name.replaceAll("'", "''")}'`;
    pending.push(name + (next.parent ? `:${Number(next.length.toPrecision(10))}` : ';'));
    for (let i = next.children.length - 1; i >= 0; i--) {
      pending.push(i === next.children.length - 1 ? ')' : ',', next.children[i]);
    }
    if (next.children.length) pending.push('(');
  }
  return parts.join('');
}

/** @param {TreeNode} root @returns {TreeNode[]} */
function preorder(root) {
  const nodes = [];
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    nodes.push(node);
    for (let i = node.children.length - 1; i >= 0; i--) pending.push(node.children[i]);
  }
  return nodes;
}

/**
 * Puts the root on the branch above a node. A support value belongs to a branch, and stays with it.
 * @param {TreeNode} node
 * @param {number} distance From the node to the new root.
 * @returns {TreeNode}
 */
export function reroot(node, distance = node.length / 2) {
  if (!node.parent) return node;
  const root = addNode(null);
  root.children.push(node);
  let branch = { length: node.length - distance, name: node.children.length ? node.name : '' };
  let [below, above, turning] = [node, root, /** @type {TreeNode | null} */ (node.parent)];
  Object.assign(node, { parent: root, length: distance });
  while (turning) {
    const [next, own] = [turning.parent, { length: turning.length, name: turning.name }];
    turning.children = turning.children.filter((child) => child !== below);
    if (!next && turning.children.length === 1) {
      // The old root only divided a branch, which is whole again.
      const [only] = turning.children;
      const name = only.name || (only.children.length ? branch.name : '');
      Object.assign(only, { parent: above, length: only.length + branch.length, name });
      above.children.push(only);
    } else if (next || turning.children.length) {
      Object.assign(turning, branch, { parent: above });
      above.children.push(turning);
    }
    [below, above, turning, branch] = [turning, turning, next, own];
  }
  return root;
}

/** Puts the root halfway between the two tips that are furthest apart. @param {TreeNode} root @returns {TreeNode} */
export function rootAtMidpoint(root) {
  /** @param {TreeNode} top */
  const furthest = (top) => preorder(top).reduce((best, node) => {
    node.x = node.parent ? node.parent.x + node.length : 0;
    return !node.children.length && (best.children.length || node.x > best.x) ? node : best;
  }, top);
  const end = furthest(root);
  const top = reroot(end, 0);
  let node = furthest(top);
  const half = node.x / 2;
  while (node.parent && node.parent.x > half) node = node.parent;
  return node.parent ? reroot(node, node.x - half) : top;
}

/** Sorts smaller subtrees first, and gives every node its place. @param {TreeNode} root @returns {Layout} */
export function layOut(root) {
  const sizes = new Map();
  for (const node of preorder(root).reverse()) {
    node.children.sort((a, b) => sizes.get(a) - sizes.get(b));
    sizes.set(node, node.children.reduce((sum, child) => sum + sizes.get(child), 0) || 1);
  }
  const nodes = preorder(root);
  const tips = nodes.filter((node) => !node.children.length);
  let depth = 0;
  for (const node of nodes) {
    node.x = node.parent ? node.parent.x + node.length : 0;
    depth = Math.max(depth, node.x);
  }
  tips.forEach((tip, row) => Object.assign(tip, { y: row, first: row, last: row }));
  for (let i = nodes.length - 1; i >= 0; i--) {
    const { children } = nodes[i];
    if (children.length) {
      const [top, bottom] = [children[0], children[children.length - 1]];
      Object.assign(nodes[i], { y: (top.y + bottom.y) / 2, first: top.first, last: bottom.last });
    }
  }
  return { root, nodes, tips, depth: depth || 1 };
}
