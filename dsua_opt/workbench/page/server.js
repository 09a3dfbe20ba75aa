// Calls to the server, one at a time and in order. The server decides every rule; the page asks and shows.
import { element } from "/shared.js";

const FORBIDDEN = 403;
const DOWNLOAD_MILLISECONDS = 60000;

export class LostError extends Error {}

// `status` is the server's last word. `seen` has the files as the screen shows them, and no change may
// replace any other. Its events are "status", "contact", and "outdated" when the screen must be drawn again.
export const server = Object.assign(new EventTarget(), { status: null, seen: {}, isLost: false });
let queue = Promise.resolve();
let unfinished = 0;

export function announce(name) {
  server.dispatchEvent(new Event(name));
}

// While the work lasts, the page counts as busy.
export async function working(work) {
  unfinished++;
  document.body.toggleAttribute("data-busy", true);
  try {
    return await work();
  } finally {
    unfinished--;
    document.body.toggleAttribute("data-busy", unfinished > 0);
  }
}

function inTurn(work) {
  const done = queue.then(work);
  queue = done.catch(() => {});
  return done;
}

// Resolves once every call so far has been answered, and acted on.
export function settled() {
  return queue.then(() => new Promise((resolve) => setTimeout(resolve)));
}

async function post(route, body) {
  const response = await fetch(`/private/${route}`, { method: "POST", body }).catch(() => null);
  server.isLost = !response || response.status === FORBIDDEN;
  announce("contact");
  if (server.isLost) throw new LostError("The server does not answer, so that was not done.");
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

function postArguments(route, given) {
  return post(route, JSON.stringify({ arguments: given, seen: server.seen }));
}

async function answerOf(response, { isShown }) {
  const { answer, status } = await response.json();
  server.status = status;
  if (isShown) server.seen = status.files;
  announce("status");
  return answer;
}

// For what a screen shows, and for changes.
export function call(route, given = {}) {
  const send = async () => answerOf(await postArguments(route, given), { isShown: true });
  return working(() => inTurn(send));
}

// For questions whose answers show nothing new of the files.
export function ask(route, given = {}) {
  return inTurn(async () => answerOf(await postArguments(route, given), { isShown: false }));
}

export function upload(content, name, table) {
  const route = `upload?${new URLSearchParams({ name, table })}`;
  const send = async () => answerOf(await post(route, content), { isShown: true });
  return working(() => inTurn(send));
}

export async function download(route, given) {
  const response = await inTurn(() => postArguments(route, given));
  const name = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MILLISECONDS);
  return `Downloaded ${name}.`;
}
