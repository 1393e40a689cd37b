// An answer to one of the planner's questions, as the commands tell it.
import { byId, element, tableOf } from "chart/dom.js";
import { gone, plan, routes } from "chart/plan.js";
import { say } from "chart/words.js";

// `named` lists the columns that hold the planner's own names.
export function answerParts({ title, sentences, header, rows }, named = []) {
  // A cell that says where an order waits may hold nothing but a name, such as "Load 1".
  const places = new Set(plan?.rows?.map(({ name }) => name) ?? plan?.machines);
  const cells = rows.map((row) => row.map((text, column) => (named.includes(column) || places.has(text) ? text : say(text))));
  return [element("h3", say(title)), element("p", sentences.map(say).join(" ")), ...(rows.length ? [tableOf(header.map(say), cells)] : [])];
}

// Where a job's time goes. `answerFor` may take its time, and a later choice then wins.
let asked = 0;
export async function showWhy(job, answerFor) {
  const panel = byId("why"), turn = ++asked, hasWork = job >= 0 && !gone.has(job) && routes[job].length > 0;
  const answer = hasWork ? await answerFor(job) : null;
  if (turn !== asked) return;
  panel.hidden = !answer;
  if (answer) panel.replaceChildren(...answerParts(answer));
}
