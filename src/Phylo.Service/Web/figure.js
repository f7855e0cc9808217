// A job's tree: the server's figure of it, with its downloads, and the viewer.
import { call } from './api.js';
import { byId, readForm } from './dom.js';
import { TreeViewer, element, save, stem } from './viewer.js';

/** @typedef {{name: string, newick: string}} NamedTree */

const PHONE = 520;

/** @type {Record<string, string>} */
const TYPES = { svg: 'image/svg+xml', pdf: 'application/pdf', png: 'image/png' };

/** @param {string} base64 @returns {Uint8Array<ArrayBuffer>} */
export function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export class TreePanel {
  /** @param {(work: () => Promise<void>) => Promise<void>} attempt Runs work, and shows its error. */
  constructor(attempt) {
    this.viewer = new TreeViewer(byId('viewer'));
    /** @type {NamedTree[]} */
    this.trees = [];
    /** @type {{supportName?: string, unit?: string, support?: string}} */
    this.defaults = {};
    this.explores = false;
    this.explored = '';
    this.drawings = 0;
    byId('to-figure').onclick = () => this.turn(false);
    byId('to-viewer').onclick = () => this.turn(true);
    byId('gene').onchange = byId('style').onchange = () => this.turn(this.explores);
    byId('style').onsubmit = (/** @type {Event} */ event) => event.preventDefault();
    for (const button of byId('style').querySelectorAll('button')) {
      button.onclick = () => attempt(() => this.download(button.value));
    }
  }

  /** @returns {NamedTree} */
  get tree() {
    return this.trees[byId('gene').selectedIndex] ?? this.trees[0];
  }

  /** Forgets the last job's tree, and the settings that name its taxa. */
  close() {
    [this.trees, this.explored] = [[], ''];
    this.drawings++;
    byId('style').reset();
    byId('picture').replaceChildren();
  }

  /**
   * @param {NamedTree[]} trees
   * @param {TreePanel['defaults'] | null} defaults What the figure is drawn with. Null while the trees still change.
   */
  show(trees, defaults) {
    const isSame = trees[0]?.newick === this.trees[0]?.newick && !defaults;
    const explores = !defaults && (this.explores || !this.trees.length);
    [this.trees, this.defaults, byId('tree').hidden] = [trees, defaults ?? {}, !trees.length];
    byId('which').hidden = trees.length < 2;
    byId('gene').replaceChildren(...trees.map(({ name }) => element('option', {}, name)));
    if (trees.length && !isSame) this.turn(explores);
  }

  /** @param {boolean} explores Whether the viewer is shown, and not the figure. */
  turn(explores) {
    [this.explores, byId('viewer').hidden, byId('drawn').hidden] = [explores, !explores, explores];
    [byId('to-viewer').ariaPressed, byId('to-figure').ariaPressed] = [String(explores), String(!explores)];
    const { name, newick } = this.tree;
    if (!explores) this.draw();
    else if (this.explored !== newick) this.viewer.show((this.explored = newick), name);
  }

  /**
   * The tree keeps a root that it was given in the viewer.
   * @param {string} format
   * @param {string} [width] Unless the user gave one.
   * @returns {Promise<any>}
   */
  async ask(format, width) {
    const text = this.explored === this.tree.newick ? this.viewer.newick : this.tree.newick;
    return call('POST', 'draw', {
      ...this.defaults, width, ...await readForm(byId('style')),
      tree: { name: this.tree.name, text }, format: `FIGURE_FORMAT_${format.toUpperCase()}`,
    });
  }

  /** A refusal takes the caption's place, beside the setting that caused it. */
  async draw() {
    const mine = ++this.drawings;
    byId('caption').textContent = 'Drawing…';

    // A phone gets a narrow figure, whose names can be read, if the tree fits in one.
    const narrow = innerWidth < PHONE ? await this.ask('svg', '90mm').catch(() => null) : null;
    const figure = narrow ?? await this.ask('svg').catch((/** @type {Error} */ error) => ({ caption: error.message }));
    if (mine !== this.drawings) return;
    const parsed = figure.svg ? [new DOMParser().parseFromString(figure.svg, TYPES.svg).documentElement] : [];
    byId('picture').replaceChildren(...parsed);
    byId('caption').textContent = [figure.caption, ...figure.warnings ?? []].join(' ');
  }

  /** @param {string} format */
  async download(format) {
    const name = `${stem(this.tree.name)}.${format}`;
    const content = (await this.ask(format))[format];
    save(name, TYPES[format], format === 'svg' ? content : bytesOf(content));
  }
}
