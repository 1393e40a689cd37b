// "The shop as it was read" in Chinese. It is plain text, with headings and indented tables that
// are mostly the planner's own names, so each table is translated by what its heading says it is.
import { shop, watchShop } from "scripts/data.js";
import { byId } from "chart/dom.js";
import { sayRule, sayWeekdays } from "chart/rule_words.js";
import { language, learn, say, sayNames } from "chart/words.js";

learn({
  "Stages, with their machines:": "各工段及其设备：",
  "Stages in order, with their machines:": "各工段（按顺序）及其设备：",
  "Times of {0} (- where a machine does not take the job):": "{0*}的工时（- 表示该设备不能加工）：",
  "Times in {0} of {1} (- where a machine does not take the job):": "{1*}的工时，以{0*}计（- 表示该设备不能加工）：",
  "Routes of {0}, with each step's machines and times{1}": "{0*}的工艺路线，及各工序的设备和工时{1*}",
  ":": "：",
  " in {0}:": "，以{0*}计：",
  ", as setup+time:": "（准备+加工）：",
  " in {0}, as setup+time:": "（准备+加工），以{0*}计：",
  "{0}, as setup+time": "{0*}（准备+加工）",
  "the jobs": "各订单",
  "the first {0} jobs": "前 {0#} 个订单",
  "Rules:": "规则：",
  "Start: {0} {1}": "开始：{0*} {1}",
  "Start: {0} {1}, which is now: give --start for another": "开始：{0*} {1}，即现在；可在读取设置中更改",
  "Objective: {0}": "目标：{0*}",
  "tardiness": "加权总延误最少",
  "late-jobs": "延误订单最少",
  "max-lateness": "最大延误最小",
  "flow-time": "在制时间最短",
  "Shifts (a machine's own come first):": "班次（设备自己的班次优先）：",
  "Shifts (a machine's or a person's own come first):": "班次（设备或人员自己的班次优先）：",
  "Downtime:": "停机：",
  "Open day and night: {0}": "全天可用：{0+}",
  "At work day and night: {0}": "全天在岗：{0+}",
  "Cannot pause: {0}": "不能暂停：{0+}",
  "Due: {0} of {1}, from {2} to {3}": "交期：{1*}中 {0#} 个有交期，从 {2} 到 {3}",
  "Due: {0} of {1}, from {2} to {3}; {4} already past": "交期：{1*}中 {0#} 个有交期，从 {2} 到 {3}；{4#} 个已过期",
  "Waiting for other jobs: {0}": "有前置订单：{0+}",
  "Weights: from {0} to {1}": "权重：从 {0} 到 {1}",
  "Families: {0}": "产品族：{0+}",
  "(none of its own)": "（没有自己的设备）",
  "(lag)": "（间隔）",
  "(release)": "（投放）",
  "(each of {0})": "（共 {0#} 台，每台）",
  "(after {0})": "（在 {0+} 之后）",
  "and {0} more step": "及另外 {0#} 道工序",
  "and {0} more steps": "及另外 {0#} 道工序",
  "no work": "没有作业",
  "lag {0}": "间隔 {0#}",
  "recipe {0}": "炉工艺 {0}",
  "size {0}": "装炉量 {0#}",
  "sends ahead after {0}": "{0#} 后先行转序",
  "max wait {0}": "最长等待 {0#}",
  "the shop": "整个车间",
  "daily": "每天",
});

// Our words among the names in a step's row, each of which follows a bracket or a separator.
const NEED = /(?<=\(|[;,] )(?:recipe [^;,)]+|(?:lag|size|sends ahead after|max wait) [\d.]+)|(?<= )and \d+ more(?: steps?)?(?=;|$)|(?<= {2})no work$/g;
const whose = (row) => row.replace(/(?<=^ {2})the shop(?= {2})/, say).replace(/(?<=^ {2})stage(?= \S)/, say);

function rowOf(heading, row, kind) {
  if (row.startsWith("  ... and ")) return `  ${say(row.trim())}`;
  if (heading.startsWith("Stages")) return sayNames(row.replace(/\(none of its own\)$/, say));
  if (heading.startsWith("Times")) return row.replace(/(?<=^ {2})\((?:lag|release)\)|\(each of \d+\)/, say);
  if (heading.startsWith("Routes")) return row.replace(NEED, say);
  if (heading.startsWith("Shifts")) return whose(row).replace(/(?<=\S {2,})\S.*/, (hours) => sayWeekdays(hours).replace("daily", say));
  if (heading.startsWith("Downtime")) return whose(row).replace(/\d{4}-\d\d-\d\d[ \d:]* to [-\d: ]+$/, say);
  const [, title, rule] = row.match(/^ {2}(.*?) {2,}(\S.*)$/);
  return `  ${say(title).padEnd(4, "\u3000")}  ${sayRule(kind, rule)}`;
}

export function sayOverview(text) {
  let heading = "", kind = "";
  const lineOf = (line) => {
    if (!line.startsWith(" ")) return say((heading = line)).replace(/\(after [^)]+\)/g, say);
    kind = line.match(/^ {2}(\S.*?) {2}/)?.[1] ?? kind;
    return rowOf(heading, line, kind);
  };
  return text.split("\n").map(lineOf).join("\n");
}

if (language === "zh") watchShop(() => shop && (byId("overview").textContent = sayOverview(shop.overview)));
