// The web page: signing in, and the queue.
import { ApiError, UNAUTHENTICATED, call, getToken, setToken } from './api.js';
import { byId, score } from './dom.js';
import { AnalysisForm } from './form.js';
import { JobPanel, stateOf } from './job.js';
import { element } from './viewer.js';

const PAGE = 50;

let listed = PAGE;
let shownJobs = '';

/** @param {unknown} error */
function report(error) {
  const signedOut = error instanceof ApiError && error.code === UNAUTHENTICATED;
  if (signedOut) [byId('sign-in').hidden, byId('app').hidden, byId('server').textContent] = [false, true, ''];
  byId('error').textContent = signedOut && !getToken() ? '' : /** @type {Error} */ (error).message;
}

/** @param {() => Promise<void>} work */
async function attempt(work) {
  byId('error').textContent = '';
  await work().catch(report);
  await refresh();
}

async function refresh() {
  try {
    const [info, page] = await Promise.all([call('GET', 'info'), call('GET', `jobs?pageSize=${listed}`)]);
    [byId('sign-in').hidden, byId('app').hidden, byId('sign-out').hidden] = [true, false, !getToken()];
    byId('server').textContent = `${info.user} · ${info.running ?? 0} running, ${info.queued ?? 0} queued · `
      + `${info.limits.threads} cores · version ${info.version}`;
    byId('cluster').hidden = !info.workers?.length;
    byId('workers').replaceChildren(...(info.workers ?? []).map(workerRow));
    byId('more').hidden = !page.nextPageToken || listed >= 1000;

    // An unchanged list is left alone, and a new one gets the keyboard's focus back.
    if (shownJobs !== (shownJobs = JSON.stringify(page) + location.hash)) {
      const focused = byId('jobs').querySelector(':focus')?.hash;
      byId('jobs').replaceChildren(...(page.jobs ?? []).map((/** @type {any} */ job) => jobRow(job, info.user)));
      [...byId('jobs').querySelectorAll('a')].find((link) => link.hash === focused)?.focus();
    }
  } catch (error) {
    if (error instanceof ApiError && error.code === UNAUTHENTICATED) report(error);
    else byId('server').textContent = /** @type {Error} */ (error).message;
  }
}

/** @param {any} job @param {string} user */
function jobRow(job, user) {
  const when = new Date(job.createTime).toLocaleString([], { dateStyle: 'short', timeStyle: 'short' });
  return element('li', {}, element('a', { href: `#${job.id}`, ariaCurrent: String(location.hash === `#${job.id}`) },
    element('b', {}, job.name || job.id),
    element('span', { className: `state ${stateOf(job)}` }, stateOf(job)),
    element('small', {}, [job.kind, when, ...job.owner === user ? [] : [job.owner]].join(' · ')),
    element('small', {}, score(job.progress?.logLikelihood))));
}

/** @param {any} worker @returns {HTMLElement} */
function workerRow(worker) {
  const rate = `${worker.threads} ${worker.threads === 1 ? 'thread' : 'threads'} · ${worker.units ?? 0} units · `
    + `${(worker.unitsPerSecond ?? 0).toFixed(1)} a second`;
  return element(
    'li', {}, element('b', {}, worker.name), ' ', element('small', {}, worker.busy ? `${rate} · busy` : rate)
  );
}

const panel = new JobPanel(attempt);
const openJob = () => {
  panel.open(location.hash.slice(1));
  refresh();
};

new AnalysisForm(attempt);
byId('sign-in').onsubmit = (/** @type {SubmitEvent} */ event) => {
  event.preventDefault();
  setToken(byId('token').value.trim());
  byId('token').value = byId('error').textContent = '';
  openJob();
};
byId('sign-out').onclick = () => {
  setToken('');
  location.replace(location.pathname);
};
byId('more').onclick = () => {
  listed += PAGE;
  refresh();
};
window.onhashchange = openJob;
setInterval(() => document.hidden || !byId('sign-in').hidden || refresh(), 1500);
openJob();
