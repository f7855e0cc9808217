// Draws the visible part of a laid-out tree on a canvas.

/** @typedef {import('./tree.js').Layout} Layout */
/** @typedef {import('./tree.js').TreeNode} TreeNode */

/**
 * @typedef {object} View Where the tree lies on the canvas, in CSS pixels.
 * @property {number} left The root's place.
 * @property {number} top The first row's place.
 * @property {number} scale Pixels for one substitution per site.
 * @property {number} row Pixels between rows.
 */

export const FONT = 'system-ui, sans-serif';
export const LEAST_LABELLED_ROW = 7;

/**
 * The room left of the root that support values need, which end at their nodes.
 * @param {Layout} layout
 * @returns {number}
 */
export const supportWidth = (layout) => Math.min(
  120, 5.5 * layout.nodes.reduce((most, node) => Math.max(most, node.children.length && node.name.length), 0)
);

/** A round length of about 100 pixels. @param {number} scale @returns {number} */
function scaleBar(scale) {
  const unit = 10 ** Math.floor(Math.log10(120 / scale));
  return Number((unit * ([5, 2].find((times) => times * unit * scale <= 120) ?? 1)).toPrecision(1));
}

/**
 * Its cost follows the pixels, not the taxa: a subtree out of sight is skipped, and one that is
 * thinner than a pixel is a single stroke.
 * @param {CanvasRenderingContext2D} pen
 * @param {Layout} layout
 * @param {View} view
 * @param {{width: number, height: number, found: TreeNode[], selected: TreeNode | null,
 *   support: boolean, reach: Map<TreeNode, number>}} state
 */
export function paint(pen, layout, view, { width, height, found, selected, support, reach }) {
  const style = getComputedStyle(pen.canvas);
  const [ink, accent] = [style.color, style.getPropertyValue('--accent')];
  const x = (/** @type {number} */ depth) => Math.max(-9, Math.min(width + 9, view.left + depth * view.scale));
  const y = (/** @type {number} */ row) => Math.max(-9, Math.min(height + 9, view.top + row * view.row));
  const size = Math.min(13, view.row);
  const labelled = [];
  pen.clearRect(0, 0, width, height);
  pen.fillStyle = ink;
  const pending = [layout.root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (y(node.last) < -8 || y(node.first) > height + 8) continue;
    const isThin = (node.last - node.first) * view.row < 1.5;
    const [from, to, level] = [
      x(node.x - node.length), x(isThin ? reach.get(node) ?? node.x : node.x), Math.round(y(node.y)),
    ];
    pen.fillRect(from, level, to - from + 1, 1);
    if (view.row >= LEAST_LABELLED_ROW && node.name && (support || !node.children.length)) labelled.push(node);
    if (!isThin) {
      const top = Math.round(y(node.children[0].y));
      pen.fillRect(to, top, 1, Math.round(y(node.children[node.children.length - 1].y)) - top + 1);
      for (const child of node.children) pending.push(child);
    }
  }

  pen.textBaseline = 'middle';
  for (const node of labelled) {
    const isTip = !node.children.length;
    pen.font = `${isTip ? size : size * 0.8}px ${FONT}`;
    pen.textAlign = isTip ? 'left' : 'right';
    pen.fillText(node.name, view.left + node.x * view.scale + (isTip ? 6 : -3), y(node.y) - (isTip ? 0 : size / 2));
  }

  pen.fillStyle = accent;
  for (const tip of found) pen.fillRect(x(tip.x) - 3, y(tip.y) - 3, 7, 7);
  if (selected) {
    pen.fillRect(
      x(selected.x - selected.length), y(selected.y) - 1, x(selected.x) - x(selected.x - selected.length) + 1, 3
    );
    pen.globalAlpha = 0.12;
    pen.fillRect(
      x(selected.x), y(selected.first - 0.5), width, Math.max(3, y(selected.last + 0.5) - y(selected.first - 0.5))
    );
    pen.globalAlpha = 1;
  }

  const bar = scaleBar(view.scale);
  Object.assign(pen, { fillStyle: style.backgroundColor, font: `11px ${FONT}`, textAlign: 'left' });
  pen.fillRect(0, height - 22, bar * view.scale + 70, 22);
  pen.fillStyle = ink;
  pen.fillRect(12, height - 11, bar * view.scale, 1);
  pen.fillText(String(bar), 18 + bar * view.scale, height - 10);
}
