// The form that uploads an alignment, checks it, and starts an analysis.
import { ApiError, NOT_FOUND, call } from './api.js';
import { byId, readForm } from './dom.js';

const EMPTY = 'Drop an alignment here';

// These have the fields of a search within a request of their own.
const WRAPPED = ['infer', 'genes', 'add'];

/** @type {Record<string, string>} */
const TYPES = {
  DATA_TYPE_DNA: 'DNA', DATA_TYPE_PROTEIN: 'protein', DATA_TYPE_CODON: 'codons', DATA_TYPE_BINARY: 'binary characters',
  DATA_TYPE_MULTISTATE: 'multistate characters',
};

/** Whether a file holds differences from a reference. @param {File} file @returns {Promise<'VCF' | 'MAPLE' | null>} */
async function genomeFormat(file) {
  const head = await file.slice(0, 1 << 20).text();
  if (/\.vcf(\.\w+)?$/i.test(file.name) || head.includes('##fileformat=VCF')) return 'VCF';
  return /\.maple(\.\w+)?$/i.test(file.name) || /^[a-z-]\t\d+(\t\d+)?\r?$/im.test(head) ? 'MAPLE' : null;
}

export class AnalysisForm {
  /** @param {(work: () => Promise<void>) => Promise<void>} attempt Runs work, and shows its error. */
  constructor(attempt) {
    /** @type {File[]} */
    this.files = [];
    /** @type {{name: string, alignmentId: string}[]} */
    this.alignments = [];
    this.checks = 0;
    this.isBusy = false;
    this.form = /** @type {HTMLFormElement} */ (byId('form'));
    this.form.onsubmit = (event) => {
      event.preventDefault();
      if (!this.isBusy) attempt(() => this.while(() => this.start()));
    };
    this.form.onreset = () => setTimeout(() => attempt(() => this.take([])));
    this.form.onchange = ({ target }) => {
      const chosen = [...byId('files').files];
      byId('files').value = '';
      this.arrange();
      if (chosen.length) attempt(() => this.take(chosen));
      else if (target === byId('kind') || /** @type {HTMLInputElement} */ (target).name.startsWith('data.')) {
        attempt(() => this.check());
      }
    };

    // A control that is wrong cannot say so from within a closed group.
    this.form.addEventListener('invalid', (event) => {
      /** @type {Element} */ (event.target).closest('details')?.setAttribute('open', '');
    }, true);
    document.ondragover = (event) => event.preventDefault();
    document.ondrop = (event) => {
      const [files, target] = [[...event.dataTransfer?.files ?? []], /** @type {HTMLInputElement} */ (event.target)];
      if (!files.length || (target.type === 'file' && target.name)) return;
      event.preventDefault();
      attempt(() => this.take(files));
    };
    this.arrange();
  }

  /** Shows the controls of the chosen analysis. The others are disabled, and so left out of the request. */
  arrange() {
    const kind = byId('kind').value;
    for (const part of /** @type {NodeListOf<HTMLElement>} */ (this.form.querySelectorAll('[data-for], [data-not]'))) {
      part.hidden = part.dataset.for?.split(' ').includes(kind) === false
        || part.dataset.not?.split(' ').includes(kind) === true;
    }
    for (const control of /** @type {NodeListOf<HTMLInputElement>} */ (this.form.querySelectorAll('[name]'))) {
      control.disabled = control.closest('form [hidden]') !== null;
    }
    byId('start').disabled = !this.alignments.length && (kind !== 'concordance' || this.files.length > 0);
  }

  /** @param {() => Promise<void>} work Nothing else is started meanwhile. */
  async while(work) {
    this.isBusy = true;
    await work().finally(() => (this.isBusy = false));
  }

  /** Several files are genes, which the server joins by taxon name. @param {File[]} files */
  async take(files) {
    this.files = files.sort((a, b) => (a.name < b.name ? -1 : 1));
    await this.upload();
    await this.check();
  }

  async upload() {
    const [{ files }, uploaded] = [this, []];
    [this.alignments, byId('checked').textContent] = [[], ''];
    this.checks++;
    this.arrange();
    try {
      for (const file of files) {
        byId('chosen').textContent = `Uploading ${file.name}…`;
        const { id } = await call('POST', `alignments?temporary=true&name=${encodeURIComponent(file.name)}`, file);
        if (files !== this.files) return;
        uploaded.push({ name: file.name, alignmentId: id });
      }
      this.alignments = uploaded;
    } finally {
      const { length } = this.alignments;
      byId('chosen').textContent = length > 1 ? `${length} genes` : this.alignments[0]?.name ?? EMPTY;
      this.arrange();
    }
  }

  /**
   * An upload goes with the last job that used it, so it may have to be made again.
   * @param {string} path
   * @param {() => object} body
   * @returns {Promise<any>}
   */
  async post(path, body) {
    try {
      return await call('POST', path, body());
    } catch (error) {
      if (!(error instanceof ApiError) || error.code !== NOT_FOUND) throw error;
      await this.upload();
      return call('POST', path, body());
    }
  }

  /** Says what the files hold. Genomes are left to their job, since a check would write every sequence out. */
  async check() {
    const mine = ++this.checks;
    const say = (/** @type {string[]} */ ...lines) => (byId('checked').textContent = lines.join('\n'));
    say();
    if (!this.alignments.length) return;
    const format = await genomeFormat(this.files[0]);
    const { data } = await readForm(this.form, 'data.');
    if (format) {
      byId('genomes').open = true;
      say(`A ${format} file.${format === 'VCF' && !data?.reference ? ' Choose its reference under Genomes.' : ''}`);
    } else if (byId('kind').value === 'genes' && this.files.length > 1) {
      say('A gene that cannot be read will be skipped.');
    } else {
      // With no model given, Infer chooses one, so the check must not warn of a default. It fits nothing to merge.
      const body = () => ({ data: { model: 'auto', ...data, merge: false, alignments: this.alignments } });
      const found = await this.post('check', body);
      if (mine !== this.checks) return;
      const types = new Set(found.partitions.map((/** @type {{dataType: string}} */ part) => TYPES[part.dataType]));
      const partitions = found.partitions.length > 1 ? `, ${found.partitions.length} partitions` : '';
      say(`${found.taxa} taxa, ${found.sites} sites of ${[...types].join(' and ')}${partitions}.`,
        ...found.warnings ?? []);
    }
  }

  async start() {
    const kind = byId('kind').value;
    const { minSupport, ...fields } = await readForm(this.form);
    const count = fields.support?.bootstrap;
    if (count) Object.assign(fields.support, { bootstrap: Number(count) || 0, autostop: count === 'auto' });
    const requestId = crypto.getRandomValues(new Uint32Array(4)).join('-');
    const name = this.files.length > 1 ? `${this.files.length} genes` : '';
    const job = await this.post('jobs', () => {
      const request = { ...fields, data: { ...fields.data, alignments: this.alignments } };
      const own = WRAPPED.includes(kind) ? { search: request, minSupport } : request;
      return { analysis: { [kind]: own }, name, requestId };
    });
    location.hash = job.id;
  }
}
