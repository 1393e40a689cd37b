"""What exports call the columns and the states of progress. Headers lose spaces and punctuation."""

CURRENT_STEP, LAST_STEP = "current step", "last step"
_STEP = "(step|op|oper|operation|stage|workcent(re|er)|seq)(id|no|nr|number)?"
_PIECES = "(qty|quantity|pieces|pcs|parts|units|menge)"
_DONE = "(done|completed?|finished|confirmed|booked|reported)"
_MADE = "(made|good|yield|produced)"
_LEFT = "(left|remaining|open|outstanding|togo)"
COLUMNS = {
    CURRENT_STEP: rf"(current|curr|cur|at|next|nowat|wip){_STEP}|{_STEP}(inprogress|now|reached)|"
    "aktuellerarbeitsgang|aktuellervorgang|当前工序|當前工序",
    LAST_STEP: rf"(last|latest)({_DONE}{_STEP}|{_STEP}{_DONE}?)|{_STEP}{_DONE}|"
    rf"{_DONE}{_STEP}|已完成工序",
    "done": rf"{_PIECES}({_DONE}|{_MADE})|({_DONE}|{_MADE}){_PIECES}|done(sofar)?|{_MADE}|"
    "gutmenge|已?完成[数數]量?|合格[数數]量?",
    "left": rf"{_PIECES}{_LEFT}|{_LEFT}{_PIECES}|restmenge|剩[余餘][数數]量?",
    "scrap": rf"{_PIECES}?(scrap(ped)?|rejects?|rejected){_PIECES}?|"
    "ausschuss|[报報][废廢]([数數]量?)?",
    "rework": rf"{_PIECES}?(rework|redo){_PIECES}?|nacharbeit|返工([数數]量?)?",
    "on machine": "(running|now|currently|loaded)?(on|at)machine|currentmachine|(running|now)on|"
    "当前设备|當前設備",
    "status": rf"({_STEP})?(status|state)|状态|狀態",
}
# When a step was booked, which stands for its end where no column tells how it stands.
BOOKED = "(posting|booking|confirmation)(date|time)|buchungsdatum|[报報]工(日期|[时時][间間])"
FINISHED_WORDS = (
    *("done", "finished", "complete", "completed", "confirmed", "closed", "ended", "cnf"),
    *("fertig", "erledigt", "完成", "已完成", "完工", "已完工"),
)
RUNNING_WORDS = (
    *(
        "running",
        "started",
        "begun",
        "inprogress",
        "inprocess",
        "underway",
        "active",
        "wip",
        "pcnf",
    ),
    *("setup", "inarbeit", "进行中", "進行中", "加工中"),
)
WAITING_WORDS = (
    *("notstarted", "notbegun", "open", "new", "planned", "released", "waiting", "queued", "rel"),
    *("offen", "未开始", "未開始"),
)
