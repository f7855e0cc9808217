// The tree viewer of the web page and of the HTML report. The report joins the modules, so each import is one line.
import { layOut, parseNewick, reroot, rootAtMidpoint, writeNewick } from './tree.js';
import { FONT, LEAST_LABELLED_ROW, paint, supportWidth } from './drawing.js';

const MARGIN = 24;
const READABLE_ROW = 16;

/**
 * Makes an element. Children that are strings become text, never markup.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {object} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** A file's name without its ending. @param {string} name @returns {string} */
export const stem = (name) => name.replace(/(\.\w{2,6})?(\.(gz|xz|zst|bz2))?$/, '') || 'tree';

/** Has the browser download some content. @param {string} name @param {string} type @param {BlobPart} content */
export function save(name, type, content) {
  const href = URL.createObjectURL(new Blob([content], { type }));
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** Gives a report's button and viewer their life. A tree is read only when it is to be shown. @param {Document} page */
export function enliven(page) {
  page.getElementById('save')?.addEventListener('click', () => save(
    `${stem(page.querySelector('h1')?.textContent ?? '')}.svg`, 'image/svg+xml',
    new XMLSerializer().serializeToString(/** @type {Element} */ (page.querySelector('.figure svg')))
  ));
  page.getElementById('explore')?.addEventListener('toggle', () => {
    const host = /** @type {HTMLElement} */ (page.getElementById('viewer'));
    const trees = [.../** @type {NodeListOf<HTMLElement>} */ (page.querySelectorAll('#explore pre'))];
    const viewer = new TreeViewer(host);
    const show = () => viewer.show(trees[list.selectedIndex].textContent ?? '', trees[list.selectedIndex].title);
    const list = element('select', { onchange: show }, ...trees.map((tree) => element('option', {}, tree.title)));
    if (trees.length > 1) host.before(element('label', {}, 'Gene ', list));
    show();
  }, { once: true });
}

export class TreeViewer {
  /** @param {HTMLElement} host */
  constructor(host) {
    const button = (/** @type {string} */ label, /** @type {string} */ title, /** @type {() => void} */ onclick) =>
      element('button', { type: 'button', title, onclick }, label);
    this.canvas = element('canvas', {
      tabIndex: 0, role: 'img',
      ariaLabel: 'The tree. The arrow keys move it, + and - zoom, and Shift with an arrow key selects a branch.',
    });
    this.search = element(
      'input', { type: 'search', placeholder: 'Find a taxon', ariaLabel: 'Find a taxon', oninput: () => this.find(0) }
    );
    this.search.onkeydown = (event) => {
      if (event.key === 'Enter') this.find(this.foundAt + 1);
    };
    this.support = element('input', { type: 'checkbox', checked: true, onchange: () => this.draw() });
    this.supportLabel = element('label', {}, this.support, 'Support');
    this.rerootButton = button(
      'Reroot', 'Put the root on the selected branch', () => this.selected && this.rootBy(reroot, this.selected)
    );
    this.status = element('output', { className: 'status' });
    host.classList.add('viewer');
    host.replaceChildren(
      element('div', { className: 'tools' },
        this.search,
        button('+', 'Zoom in', () => this.zoom(1.6)),
        button('−', 'Zoom out', () => this.zoom(1 / 1.6)),
        button('Fit', 'Show the whole tree', () => this.fit()),
        this.rerootButton,
        button(
          'Midpoint', 'Put the root halfway between the furthest tips',
          () => this.rootBy(rootAtMidpoint, this.layout.root)
        ),
        this.supportLabel,
        element('span', { className: 'gap' }),
        button('Newick', 'Download the tree', () => save(`${stem(this.name)}.nwk`, 'text/plain', `${this.newick}\n`))),
      element('div', { className: 'stage' }, this.canvas),
      this.status);
    this.pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext('2d'));
    this.view = { left: 0, top: 0, scale: 1, row: 1 };
    this.whole = this.view;
    this.name = this.newick = this.rootNote = '';
    this.layout = layOut(parseNewick(';'));
    /** @type {import('./tree.js').TreeNode[]} */
    this.found = [];
    /** @type {import('./tree.js').TreeNode | null} */
    this.selected = null;
    this.reach = new Map();
    this.foundAt = this.labelWidth = this.frame = 0;
    this.listen();
    new ResizeObserver(() => this.fit()).observe(this.canvas);
  }

  /**
   * An unrooted tree is drawn from its midpoint.
   * @param {string} newick
   * @param {string} name Downloads are named after it.
   */
  show(newick, name) {
    const root = parseNewick(newick);
    const keepsView = name === this.name && this.view !== this.whole;
    [this.name, this.newick] = [name, newick];
    this.rootNote = root.children.length > 2 ? ', unrooted and drawn from the midpoint' : '';
    this.lay(this.rootNote ? rootAtMidpoint(root) : root, keepsView);
  }

  /**
   * @param {(node: import('./tree.js').TreeNode) => import('./tree.js').TreeNode} rule
   * @param {import('./tree.js').TreeNode} node
   */
  rootBy(rule, node) {
    this.rootNote = '';
    this.lay(rule(node), false);
    this.newick = writeNewick(this.layout.root);
  }

  /** @param {import('./tree.js').TreeNode} root @param {boolean} keepsView */
  lay(root, keepsView) {
    this.layout = layOut(root);
    this.reach = new Map();
    for (const node of [...this.layout.nodes].reverse()) {
      this.reach.set(node, node.children.reduce((most, child) => Math.max(most, this.reach.get(child)), node.x));
    }
    this.pen.font = `13px ${FONT}`;
    const longest = [...this.layout.tips].sort((a, b) => b.name.length - a.name.length).slice(0, 50);
    this.labelWidth = 10 + Math.max(...longest.map((tip) => this.pen.measureText(tip.name).width));
    this.supportLabel.hidden = !this.layout.nodes.some((node) => node.children.length && node.name);
    this.found = this.matches();
    this.select(null);
    if (!keepsView) this.fit();
  }

  fit() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const rows = Math.max(1, this.layout.tips.length - 1);
    const row = Math.min(28, Math.max(1, height - 2.5 * MARGIN) / rows);
    const left = Math.max(MARGIN, supportWidth(this.layout) + 8);
    const scale = Math.max(1, width - left - MARGIN - Math.min(this.labelWidth, width * 0.4)) / this.layout.depth;
    this.view = this.whole = { left, top: (height - MARGIN / 2 - rows * row) / 2, scale, row };
    this.draw();
  }

  /** Rows grow until names can be read, and only then do branches. @param {number} factor */
  zoom(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const { left, top, scale, row } = this.view;
    const most = Math.max(READABLE_ROW, this.whole.row);
    const level = Math.min(most * 1000, (factor * row * scale) / this.whole.scale);
    if (level <= this.whole.row) return this.fit();
    const [newRow, newScale] = [Math.min(level, most), this.whole.scale * Math.max(1, level / most)];
    const newLeft = newScale === this.whole.scale ? this.whole.left : x - ((x - left) * newScale) / scale;
    return this.move({ left: newLeft, top: y - ((y - top) * newRow) / row, scale: newScale, row: newRow });
  }

  /** Some of the tree always stays in sight. @param {Partial<import('./drawing.js').View>} change */
  move(change) {
    const view = { ...this.view, ...change };
    const within = (/** @type {number} */ start, /** @type {number} */ extent, /** @type {number} */ room) =>
      Math.max(room / 2 - extent, Math.min(room / 2, start));
    view.left = within(view.left, this.layout.depth * view.scale + this.labelWidth, this.canvas.clientWidth);
    view.top = within(view.top, this.layout.tips.length * view.row, this.canvas.clientHeight);
    this.view = view;
    this.draw();
  }

  matches() {
    const plain = (/** @type {string} */ text) => text.toLowerCase().replaceAll('_', ' ');
    const wanted = plain(this.search.value.trim());
    const found = wanted ? this.layout.tips.filter((tip) => plain(tip.name).includes(wanted)) : [];
    return found.sort((a, b) => Number(plain(b.name) === wanted) - Number(plain(a.name) === wanted));
  }

  /** @param {number} index Which of the matches to go to. */
  find(index) {
    this.found = this.matches();
    this.foundAt = this.found.length ? index % this.found.length : 0;
    const tip = this.found[this.foundAt];
    this.select(tip ?? null);
    if (this.search.value.trim()) {
      this.status.value =
        tip ? `${this.foundAt + 1} of ${this.found.length}: ${tip.name}` : 'No taxon has that in its name.';
    }
    if (tip && this.view !== this.whole || tip && this.view.row < LEAST_LABELLED_ROW) {
      const row = Math.max(READABLE_ROW, this.whole.row);
      this.move({ ...this.whole, row, top: this.canvas.clientHeight / 2 - tip.y * row });
    }
  }

  /** @param {import('./tree.js').TreeNode | null} node */
  select(node) {
    this.selected = node;
    this.rerootButton.disabled = !node?.parent;
    const what =
      node?.children.length ? `${node.last - node.first + 1} taxa${node.name && `, support ${node.name}`}` : node?.name;
    this.status.value = node
      ? `${what}; branch length ${Number(node.length.toPrecision(4))}`
      : `${this.layout.tips.length.toLocaleString('en')} taxa${this.rootNote}. `
        + 'Scroll to zoom, drag to move, and select a branch by a click or Shift and an arrow key.';
    this.draw();
  }

  /** Selects the parent, the first child or a sibling, and keeps it in sight. @param {string} key An arrow's. */
  walk(key) {
    const { selected: node, layout: { root } } = this;
    const siblings = node?.parent?.children ?? [];
    const at = node ? siblings.indexOf(node) : 0;
    const near = { ArrowLeft: node?.parent, ArrowRight: node?.children[0], ArrowUp: siblings[at - 1] };
    const next = node ? { ...near, ArrowDown: siblings[at + 1] }[key] : root.children[0];
    if (!next?.parent) return;
    this.select(next);
    const [y, height] = [this.view.top + next.y * this.view.row, this.canvas.clientHeight];
    if (y < 0 || y > height) this.move({ top: this.view.top + height / 2 - y });
  }

  /** The branch or name nearest to a point, within a few pixels. @param {number} x @param {number} y */
  pick(x, y) {
    const { left, top, scale, row } = this.view;
    let [nearest, least] = [/** @type {import('./tree.js').TreeNode | null} */ (null), 10];
    for (const node of this.layout.nodes) {
      const end = left + node.x * scale + (node.children.length || row < LEAST_LABELLED_ROW ? 0 : this.labelWidth);
      const distance = Math.hypot(
        Math.max(0, left + (node.x - node.length) * scale - x, x - end), top + node.y * row - y
      );
      if (node.parent && distance < least) [nearest, least] = [node, distance];
    }
    return nearest;
  }

  listen() {
    const { canvas } = this;
    canvas.addEventListener('wheel', (event) => {
      event.preventDefault();
      this.zoom(
        Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : event.ctrlKey ? 0.01 : 0.002)), event.offsetX, event.offsetY
      );
    }, { passive: false });
    canvas.onpointerdown = (down) => {
      const { left, top } = this.view;
      let dragged = false;
      canvas.setPointerCapture(down.pointerId);
      canvas.onpointermove = (event) => {
        const [dx, dy] = [event.clientX - down.clientX, event.clientY - down.clientY];
        dragged ||= Math.hypot(dx, dy) > 4;
        if (dragged) this.move({ left: left + dx, top: top + dy });
      };
      canvas.onpointerup = canvas.onpointercancel = (event) => {
        canvas.onpointermove = canvas.onpointerup = canvas.onpointercancel = null;
        if (!dragged) this.select(this.pick(event.offsetX, event.offsetY));
      };
    };
    canvas.onkeydown = (event) => {
      const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      const factor = { '+': 1.6, '=': 1.6, '-': 1 / 1.6 }[event.key];
      if (step && event.shiftKey) this.walk(event.key);
      else if (step) this.move({ left: this.view.left + step[0], top: this.view.top + step[1] });
      if (factor) this.zoom(factor);
      if (step || factor) event.preventDefault();
    };
  }

  /** Many changes within one frame make one drawing. */
  draw() {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      const { clientWidth: width, clientHeight: height } = this.canvas;
      const size = { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) };
      if (this.canvas.width !== size.width || this.canvas.height !== size.height) Object.assign(this.canvas, size);
      this.pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
      const { found, selected, reach } = this;
      paint(this.pen, this.layout, this.view, { width, height, found, selected, reach, support: this.support.checked });
    });
  }
}
