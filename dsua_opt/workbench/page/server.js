// Calls to the server, one at a time and in order. The server decides every rule; the page only asks and shows.
const LOST = "The workbench's server does not answer. Every change up to now is saved. Run dsua serve again, and open the address that it prints.";

export class LostError extends Error {}

// `status` is the server's last word. `seen` has the files as the screen shows them: no change may replace any other.
export const server = Object.assign(new EventTarget(), { status: null, seen: {}, waiting: 0 });
let queue = Promise.resolve();

function announce(name, detail) {
  server.dispatchEvent(new CustomEvent(name, { detail }));
}

async function post(path, body) {
  const response = await fetch(`/private/${path}`, { method: "POST", body }).catch(() => null);
  const isLost = !response || response.status === 403;
  announce("contact", isLost ? LOST : "");
  if (isLost) throw new LostError("The server does not answer, so that was not done.");
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

// While the work lasts, the page counts as busy.
export async function working(work) {
  server.waiting++;
  document.body.toggleAttribute("data-busy", true);
  try {
    return await work();
  } finally {
    document.body.toggleAttribute("data-busy", --server.waiting > 0);
  }
}

function inTurn(work) {
  const done = queue.then(work);
  queue = done.catch(() => {});
  return done;
}

async function answerOf(response, isShown) {
  const { answer, status } = await response.json();
  server.status = status;
  if (isShown) server.seen = status.files;
  announce("status");
  return answer;
}

const bodyOf = (given) => JSON.stringify({ arguments: given, seen: server.seen });

// For what a screen shows, and for changes.
export const call = (route, given = {}) => working(() => inTurn(async () => answerOf(await post(route, bodyOf(given)), true)));

// For questions whose answers show nothing new of the files.
export const ask = (route, given = {}) => inTurn(async () => answerOf(await post(route, bodyOf(given)), false));

export const upload = (content, name, table) => working(() => inTurn(async () => answerOf(await post(`upload?${new URLSearchParams({ name, table })}`, content), true)));

export async function download(route, given) {
  const response = await working(() => inTurn(() => post(route, bodyOf(given))));
  const name = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
  return `Downloaded ${name}.`;
}
