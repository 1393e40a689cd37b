// The planner's page: its tabs, which the address names so that Back and reloading work.
import "chart/chinese_shop.js";
import "scripts/chinese.js";
import "scripts/chinese_reading.js";
import "scripts/chinese_replanning.js";
import "scripts/chinese_overview.js";
import "chart/find.js";
import "chart/print.js";
import "scripts/news.js";
import "scripts/progress.js"; // after the news, which sets the time that a file is checked against
import "scripts/plans.js";
import "scripts/questions.js";
import { keepLooking, state, watch } from "scripts/server.js";
import { byId } from "chart/dom.js";
import { redraw } from "chart/screen.js";
import { language, translate } from "chart/words.js";

function showTab() {
  if (!state) return;
  const links = [...document.querySelectorAll("nav a")];
  const has = { data: Boolean(state.inputs.data), plan: state.current !== null }, isOpen = (link) => has[link.dataset.after] ?? true;
  // The first tab is fixed in the address, or the page would jump to another as a plan is made.
  if (!links.some((link) => link.hash === location.hash && isOpen(link))) history.replaceState(null, "", has.plan ? "#plan" : "#data");
  for (const link of links) {
    link.ariaDisabled = isOpen(link) ? null : "true";
    link.ariaCurrent = link.hash === location.hash ? "page" : null;
    byId(`${link.hash.slice(1)}-tab`).hidden = link.hash !== location.hash;
  }
  if (location.hash !== "#plan") byId("tip").hidden = true;
  const other = new URL(location);
  other.searchParams.set("lang", language === "zh" ? "en" : "zh");
  Object.assign(byId("language"), { href: other, textContent: language === "zh" ? "English" : "中文" });
  redraw();
}

translate(document.body.querySelectorAll(":not(script)"));
watch(() => [state.inputs.data, state.current === null], showTab);
addEventListener("hashchange", showTab);
addEventListener("focus", keepLooking);
keepLooking();
