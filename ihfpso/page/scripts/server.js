// Talking to the server. It holds all that matters, so a tab only ever shows its latest state.
import { message } from "scripts/messages.js";
import { byId, on } from "chart/dom.js";
import { language, t } from "chart/words.js";

const token = new URLSearchParams(location.search).get("token") ?? "";
export const BUSY_PAUSE = 250, IDLE_PAUSE = 1500; // milliseconds between two looks at the state
const OUT_OF_DATE = 409;

export let state = null;
const watchers = [];

// The watcher is called whenever what `keyOf` picks from the state has changed.
export function watch(keyOf, watcher) {
  watchers.push({ keyOf, watcher, seen: Symbol("nothing yet") });
}

export const isBusy = () => Boolean(state.task && !state.task.isOver);
export const currentPlan = () => state.plans.find(({ number }) => number === state.current);
export const addressOf = (path) => `${path}?${new URLSearchParams({ token, lang: language })}`;

export function complain(error) {
  const lines = error ? (error.message ?? error).split("\n") : [];
  byId("trouble-text").replaceChildren(...lines.flatMap((line, at) => [at ? "\n" : "", ...message(line)]));
  byId("trouble").hidden = !error;
}
addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  complain(event.reason);
});
on("dismiss", "click", () => complain(null));

export async function ask(path, options = {}) {
  let response;
  try {
    response = await fetch(`/api/${path}`, { ...options, headers: { "x-ihfpso-token": token } });
  } catch {
    throw new Error(t`The server does not answer.`);
  }
  if (response.ok) return response.json();
  const { error } = await response.json().catch(() => ({ error: t`The server does not answer.` }));
  throw Object.assign(new Error(error), { status: response.status });
}

// Answers can overtake one another, and the older one must not win.
let lastAsked = 0, lastShown = 0;
function showState(fresh, turn) {
  if (state && (fresh.revision < state.revision || (fresh.revision === state.revision && turn < lastShown))) return;
  [state, lastShown] = [fresh, turn];
  for (const each of watchers) {
    const key = JSON.stringify(each.keyOf());
    if (key !== each.seen) each.watcher();
    each.seen = key;
  }
}

let nextLook;
export async function keepLooking() {
  clearTimeout(nextLook);
  const turn = ++lastAsked, fresh = await ask("state").catch(() => null);
  clearTimeout(nextLook);
  nextLook = setTimeout(keepLooking, fresh?.task?.isOver === false ? BUSY_PAUSE : IDLE_PAUSE);
  byId("lost").hidden = Boolean(fresh);
  if (fresh) showState(fresh, turn);
}

// The server refuses a command that was meant for another revision than its own.
export async function send(command, form = {}, revision = state.revision) {
  complain(null);
  try {
    showState(await ask(`commands/${command}`, { method: "POST", body: JSON.stringify({ ...form, revision }) }), ++lastAsked);
  } catch (error) {
    if (error.status === OUT_OF_DATE) await keepLooking();
    throw error;
  }
  if (isBusy()) keepLooking();
}

export async function sendFiles(command, files) {
  const upload = crypto.randomUUID();
  for (const file of files) await ask(`uploads/${upload}?${new URLSearchParams({ name: file.name })}`, { method: "PUT", body: file });
  await send(command, { upload });
}
