"""The words that people put above columns and on sheet tabs, and the units that go with them."""

import re
import unicodedata
from functools import lru_cache

# Within a role, the first line of words beats the second.
_WORDS = {
    "job": (
        "job 工件 阀块 閥塊",
        "part order workorder workpiece block valveblock item product lot batch "
        "零件 订单 訂單 工单 工單 作业 作業 产品 產品",
    ),
    "stage": ("stage 工序", "operation op process step phase workcenter workcentre 阶段 階段 工段"),
    "machine": (
        "machine 机器 機器",
        "resource equipment station workstation mc 设备 設備 机床 機床 机台 機台",
    ),
    "time": (
        "time processingtime 加工时间 加工時間",
        "duration processing processtime proctime runtime run cycletime machiningtime "
        "operationtime minutes hours seconds 时间 時間 工时 工時 加工工时 加工工時",
    ),
    "setup": (
        "setup setuptime 调机时间 調機時間",
        "setupduration prep preptime preparation preparationtime changeover changeovertime "
        "调机 調機 准备时间 準備時間 调整时间 調整時間 换型时间 換型時間 换模时间 換模時間",
    ),
    "release": (
        "release releasetime releasedate 释放时间 釋放時間",
        "ready readytime arrival arrivaltime earlieststart 到达时间 到達時間 投料时间 投料時間",
    ),
    "available": (
        "available availablefrom 可用时间 可用時間",
        "availability freefrom free availableat",
    ),
    "from": ("from fromjob 前工件", "previous previousjob prev 前一工件 从 從"),
    "to": ("to tojob 后工件 後工件", "next nextjob 后一工件 後一工件 到"),
    "position": ("position sequence seq 顺序 順序", "rank stageorder 次序"),
    "setup_start": (
        "setupstart 调机开始 調機開始",
        "setupstarttime setupbegin 调机开始时间 調機開始時間",
    ),
    "start": ("start starttime 开始时间 開始時間", "begin starts 开始 開始 开工时间 開工時間"),
    "end": (
        "end endtime 结束时间 結束時間",
        "finish finishtime ends completion completiontime "
        "结束 結束 完工时间 完工時間 完成时间 完成時間",
    ),
    "total": ("total sum grandtotal subtotal 合计 合計 总计 總計 小计 小計", "average mean 平均"),
    "remark": (
        "note remark comment description customer material 备注 備註 说明 說明 客户 客戶 材料",
        "qty quantity due duedate priority weight no 数量 數量 交期 序号 序號",
    ),
}
ROLES = tuple(role for role in _WORDS if role not in ("total", "remark"))
_RANKED = {
    word: (role, rank)
    for role, lines in _WORDS.items()
    for rank, line in enumerate(lines)
    for word in line.split()
}
_SUFFIX = re.compile("(name|id|no|nr|number|code|s|名称|名稱|编号|編號|名|号|號)$")

_UNIT_WORDS = {
    "s": "s sec secs second seconds 秒",
    "min": "m min mins minute minutes 分 分钟 分鐘",
    "h": "h hr hrs hour hours 时 時 小时 小時",
    "d": "d day days 天",
    "h:mm": "h:mm hh:mm h:mm:ss hh:mm:ss",
    "m:ss": "m:ss mm:ss",
}
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
SECONDS_IN = {"s": 1, "min": 60, "h": 3600, "d": 86400}
_BRACKETED = re.compile(r"(.*?)\s*[(\[(【]([^()\[\]]*)[)\])】]")
_TRAILING = re.compile(r"(.+?)(?: in |[ _/,]+)([^ _/,]+)")

_SHEETS = {
    "changeovers": r"changeover|sequencedependent|换型|換型|换模|換模|切换|切換",
    "setups": r"^setup|调机|調機|准备|準備",
    "releases": r"release|arrival|释放|釋放|到达|到達|投料",
    "availability": r"availab|可用",
    "plan": r"plan\b|plan$|baseline|schedule|计划|計劃|計畫|排程",
}


def folded(name: str) -> str:
    """A name without its letter case, letter width and repeated spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def unit_of(text: str) -> str | None:
    return _UNITS.get(folded(text).strip("()[]. ").removeprefix("in "))


def without_unit(text: str) -> tuple[str, str | None]:
    """Split "Mill 1 (min)" into its name and its unit."""
    match = _BRACKETED.fullmatch(text) if len(text) < 200 else None
    # "Mill (S)" and "Line (D)" are names; of the single letters, only h is a unit here.
    if match and unit_of(match[2]) and not re.fullmatch("[A-Zsmd]", match[2]):
        return match[1], unit_of(match[2])
    return text, None


@lru_cache(maxsize=4096)
def meaning(header: str) -> tuple[str | None, int, str | None]:
    """A header's role, how loosely it names that role (0 is exactly), and its unit."""
    text, unit = folded(header[:200]), None
    if (match := _BRACKETED.fullmatch(text)) or (
        (match := _TRAILING.fullmatch(text)) and unit_of(match[2])
    ):
        text, unit = match[1], unit_of(match[2])
    word = re.sub(r"[\W_]", "", text)
    if word in _RANKED:
        role, rank = _RANKED[word]
        return role, 2 * rank, unit or (_UNITS.get(word) if role == "time" else None)
    if (stem := _SUFFIX.sub("", word)) in _RANKED:
        role, rank = _RANKED[stem]
        return role, 2 * rank + 1, unit
    return None, 0, unit


def role_of(header: str) -> str | None:
    return meaning(header)[0]


def sheet_kind(title: str) -> str | None:
    text = re.sub(r"[\W_]", "", folded(title))
    return next((kind for kind, words in _SHEETS.items() if re.search(words, text)), None)
