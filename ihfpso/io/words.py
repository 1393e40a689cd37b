"""The words that people put above columns and on sheet tabs. `headers` puts them to use."""

# Headers that are known as a whole. Within a role, the first line beats the second.
WHOLE_NAMES = {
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
        "operationtime minutes hours seconds pj "
        "时间 時間 工时 工時 加工工时 加工工時",
    ),
    "setup": (
        "setup setuptime 调机时间 調機時間",
        "setupduration prep preptime preparation preparationtime changeover changeovertime "
        "调机 調機 准备时间 準備時間 调整时间 調整時間 换型时间 換型時間 换模时间 換模時間",
    ),
    "release": (
        "release releasetime releasedate 释放时间 釋放時間",
        "rj ready readytime arrival arrivaltime earlieststart 到达时间 到達時間 投料时间 投料時間",
    ),
    "available": (
        "available availablefrom 可用时间 可用時間",
        "availability freefrom free availableat availabledate 可用日期",
    ),
    "from": (
        "from fromjob fromproduct fromfamily 前工件 前产品 前產品 前产品族 前產品族 前系列",
        "previous previousjob previousproduct previousfamily prev 前一工件 从 從",
    ),
    "to": (
        "to tojob toproduct tofamily 后工件 後工件 后产品 後產品 后产品族 後產品族 后系列 後系列",
        "next nextjob nextproduct nextfamily 后一工件 後一工件 到",
    ),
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
        "no 序号 序號",
    ),
    "quantity": ("quantity qty 数量 數量",),
    "due": (
        "due duedate 交期",
        "dj deadline duetime dueat 交货期 交貨期 交货日期 交貨日期 截止日期",
    ),
    "weight": ("weight 权重 權重", "wj"),
    "family": ("family", "productfamily setupfamily jobfamily 产品族 產品族 族 系列"),
    "lag": ("lag lagtime timelag",),
    "pause": (
        "pause 暂停 暫停",
        "canpause maypause pausable interruptible resumable 可暂停 可暫停 可中断 可中斷",
    ),
    "priority": ("priority",),
    "after": ("after afterjob afterorder", "waitsfor 前置工件 前置订单 前置訂單"),
    "efficiency": ("efficiency 效率", "effizienz wirkungsgrad leistungsgrad eficiencia"),
}

SPEEDS = (
    "speed throughput output uph pph cadence cadência cadencia velocidad velocidade velocità "
    "vitesse geschwindigkeit 速度 速率 产能 產能"
)
# The words of any other header, by what they speak of. Accents and case do not matter.
WORDS = {
    "job": "job jobs order orders workorder wo lot lots batch batches auftrag aufträge pedido "
    "pedidos orden ordem ordre commande ordine commessa lavoro trabajo trabajos trabalho travail "
    "emri aufnr zlecenie zakázka sipariş pekerjaan заказ работа задание "
    "工件 阀块 閥塊 订单 訂單 工单 工單 作业 作業 製令 制令 批次 批号 批號 "
    "ジョブ 注文 オーダー 작업 주문",
    "product": "product products part parts item items article material sku model "
    "variant workpiece "
    "block component teil artikel produkt werkstück producto produto produit prodotto articolo "
    "referencia ürün produk изделие деталь "
    "产品 產品 零件 物料 料号 料號 品号 品號 品名 型号 型號 製品 品番 部品 제품 품목",
    "task": "task tasks tarea tareas tarefa tarefas tâche tâches aufgabe zadanie 任务 任務",
    "stage": "stage stages phase stufe etapa etapas estágio étage étape stadio fase etap aşama "
    "tahap этап стадия 阶段 階段 工段 工序 工程 공정 단계",
    "operation": "operation operations op ops oper opr process processes activity routing "
    "route ag avo vornr operasyon "
    "vorgang arbeitsgang prozess operación operação operazione operacja proceso processo proses "
    "işlem операция 工艺 工藝 操作",
    "step": "step steps seq sequence position pos schritt folge volgnummer "
    "reihenfolge paso secuencia passo "
    "sirasi sequência séquence urutan 顺序 順序 次序 步骤 步驟 工步 순서",
    "centre": "center centre centers centres ctr wc department dept cell area workshop "
    "arbpl arbeitsplatz centro poste 中心 车间 車間 部门 部門",
    "machine": "machine mach mc resource equipment station workstation line asset device "
    "maschine anlage máquina recurso equipo macchina risorsa ressource maszyna stroj makine mesin "
    "tezgah 机 機 máy станок машина оборудование "
    "机器 機器 设备 設備 机床 機床 机台 機台 工位 资源 資源 产线 產線 機械 マシン 기계 설비",
    "machines": "machines resources stations workstations lines maschinen máquinas recursos "
    "macchine ressources maszyny makineler станки станков",
    "group": "group type pool class gruppe grupo tipo groupe 组 組 类型 類型",
    "time": "time times duration dur pt zeit zeiten dauer tiempo tiempos duración tempo tempos "
    "duração temps durée durata tijd tid czas čas süre süresi waktu durasi время длительность "
    "时间 時間 工时 工時 时长 時長 用时 用時 耗时 耗時 시간",
    "work": "run running processing proc machining production std standard planned plan est "
    "prod expected "
    "estimated work bearbeitung fertigung lauf procesamiento processamento traitement lavorazione "
    "加工 标准 標準 计划 計劃 生产 生產 处理 處理 가공",
    "second choice": "actual total labor labour max maximum avg average remaining real "
    "实际 實際 总 總",
    "per": "per pro por par je 每",
    "piece": "piece pc each ea te cycle takt stuk "
    "stück pieza peça pièce pezzo unidad unidade unité "
    "siklus unitario unitaire ciclo 单件 單件 件 节拍 節拍 サイクル 개당",
    "unit": "unit birim uom einheit 单位 單位",
    "setup": "setup setups tr prep preparation changeover instel omstel rüst rüsten "
    "preparación preparação réglage "
    "attrezzaggio hazirlik наладка наладки "
    "准备 準備 调机 調機 换型 換型 换模 換模 调整 調整 段取 준비",
    "quantity": "quantity quantities qty qte qtd qtde amount pieces pcs units demand volume "
    "size cases cartons aantal menge "
    "größe stückzahl cantidad quantidade quantité quantità ilość adet miktar jumlah количество "
    "piezas peças unidades demanda permintaan 量 需求 "
    "数量 數量 件数 件數 批量 수량",
    "count": "count cnt parallel identical anzahl sayisi adedi banyak "
    "数 數 台数 台數 并行 並行 대수",
    "number": "number no sr nr num n nb nummer número numéro nombre "
    "号 號 编号 編號 序号 序號 番号 번호",
    "name": "name names id ids code key ref index idx of de del di the in assigned eligible "
    "allowed list candidate available sales customer shop manufacturing "
    "名称 名稱 名 编码 編碼 代码 代碼 分配 可选 可選 可用",
    "description": "description desc descr text bezeichnung descripción 描述",
    "release": "release released ready arrival earliest freigabe llegada chegada arrivée ankunft "
    "释放 釋放 到达 到達 投料",
    "due": "due deadline delivery promised shipby needby "
    "livraison consegna leverdatum lieferdatum "
    "termin liefertermin fällig entrega échéance "
    "teslim prazo batas tenggat 交期 交货 交貨 截止 納期 납기",
    "lag": "lag wait waiting queue transport transportation move transfer travel cooling delay "
    "warte espera attente 等待 运输 運輸 转运 轉運 搬运 搬運 冷却 冷卻 滞后 滯後",
    "moment": "start starting begin end ending finish completion date stamp created updated "
    "heure uhrzeit "
    "tarihi tanggal beginn ende datum inicio fin fecha 开始 開始 结束 結束 完成 完工 日期",
    "weight": "weight weights bobot gewicht peso poids 权重 權重",
    "priority": "priority prio urgency priorität dringlichkeit prioridad prioridade "
    "priorité priorità prioriteit 优先级 優先級",
    "family": "family familie familia famille 族 系列",
    "rate": f"rate {SPEEDS}",
    "efficiency": "efficiency eff effizienz eficiencia efficacité leistungsgrad 效率",
    "share": "uptime availability oee "
    "utilization utilisation performance yield scrap reject 良率 稼动率 稼動率",
    "alternative": "alt alternative alternatives alternate backup secondary fallback ausweich "
    "alternativ alternatieve alternativa alternativo 替代 备用 備用 代替",
    "shift": "shift shifts pattern calendar schicht schichten schichtmodell kalender turno turnos "
    "班次 班别 班別 轮班 輪班 日历 日曆",
    "version": "version versions revision rev variante versión versão 版本",
    "breaks": "break breaks lunch pausen descanso descansos intervalo 休息 午休",
    "limit": "limit limits cap capacity kapazität capacidad capacidade 容量 "
    "threshold límite limite grenze 上限 下限 限制",
    # What is measured on a part or a machine, and so is never a stage.
    "measure": "temperature temp celsius width length height depth thickness diameter "
    "pressure humidity voltage density mass rpm mm cm kg kw psi year age distance "
    "metres meters "
    "temperatur breite länge höhe dicke durchmesser druck temperatura ancho largo alto espesor "
    "largura comprimento altura espessura diámetro diâmetro presión pressão température largeur "
    "longueur hauteur épaisseur larghezza lunghezza altezza spessore "
    "温度 溫度 宽度 寬度 长度 長度 高度 厚度 直径 直徑 压力 壓力 重量",
    "remark": "cost costs hourly plant plnt werk werks site "
    "price profit revenue value status state operator worker note notes "
    "remark remarks comment comments lead idle down energy power makespan slack tardiness kosten "
    "operators workers cmax promedio rata "
    "preis costo coste precio 成本 价格 價格 单价 單價 状态 狀態 备注 備註 能耗",
    # Trades, which show that the labels of a plain table are stages.
    "trade": "cut cutting saw sawing mill milling drill drilling turn turning lathe grind grinding "
    "weld welding paint painting assembly assembling pack packing packaging wash washing dry "
    "drying mix mixing bake baking polish polishing test testing inspection print printing press "
    "pressing bend bending sewing casting molding moulding finishing coating cnc oven filling "
    "rough inspect cook weigh blend fill clean trim cure harden hone deburr anneal sand sew "
    "sägen fräsen bohren drehen schleifen schweißen lackieren montage corte fresado torneado "
    "pintura soldadura ensamble montagem découpe fraisage perçage peinture assemblage "
    "车削 铣削 钻孔 磨削 切割 焊接 喷涂 装配 包装 清洗 下料 检验 车床 铣床 磨床 钻床",
}

# Of the words for a lag, these may as well mean a wait before the operation, or one for a machine.
VAGUE_WAITS = "wait waiting queue delay warte espera attente 等待"
AFTERWARDS = "lag after post cooling 后 後 冷却 冷卻"
# Words that make a weight one for the scales, and a due date perhaps a span of time.
MASSES = "kg kgs g t lb lbs oz ton tons tonne tonnes gram grams net gross"
DELIVERIES = "delivery livraison consegna entrega teslim 交货 交貨"
OTHER_UNITS = "pcs pc pieces piece units ea stk date datum % kg 件 个 個 日期"  # in a row of units
# The weights that we assume for priorities in words.
PRIORITIES = {
    5: "urgent asap rush critical highest veryhigh hot emergency expedite eilig dringend urgente "
    "紧急 緊急 特急 加急 急",
    3: "high hoch hoog alta haute élevée 高",
    2: "medium med mid normal standard regular mittel media média moyenne normale "
    "中 普通 一般 正常",
    1: "low lowest verylow noturgent niedrig laag baja baixa basse bassa 低",
}
# What a status says of an order or a machine that should perhaps not be planned.
NOT_TO_PLAN = (
    "closed cancelled canceled completed complete done finished shipped hold down broken inactive "
    "onhold outofservice outoforder unavailable blocked suspended disabled obsolete gesperrt "
    "offline maintenance retired storniert erledigt 已完成 已取消 完成 取消 停机 停機 故障"
)
# A pattern for the letters of a status that says so of a person.
ABSENT = (
    r"leave|sick|absent|holiday|vacation|furlough|resigned|^(off|ill|away|left)$|krank|urlaub|假"
)
# Words that show a sheet with order numbers to be something other than the orders to plan.
NOT_THE_ORDERS = (
    "archive archived history old last previous past shipped closed done stock inventory bom scrap "
    "backup copy invoices purchase purchases"
)
# Words that make a header one end of a changeover.
SUCCESSION = {
    "from": "from previous prev before preceding source origin von vorher desde origen origem 前",
    "to": "to next after following target destination nach nachher hacia destino para 后 後",
}
YES = "yes y true 1 ja oui si sí 是 可 可以 允许 允許"
NO = "no n false 0 nein non 否 不 不可 不可以 不允许 不允許"

# The Shifts and Downtime sheets: patterns in their titles, and their headers as a whole.
HOURS_TITLES = {
    "downtime": r"downtime|unavailab|holiday|mainten|breakdown|outage|shutdown|closure|"
    r"停机|停機|停工|假日|假期|维护|維護|维修|維修|检修|檢修",
    "shifts": r"shift|(work|working|opening)(hours|time)|overtime|schicht|turnos|"
    r"班次|排班|轮班|輪班|加班|工作时间|工作時間",
}
HOURS_COLUMNS = {
    "days": "days day weekday weekdays dayofweek daysofweek workdays workingdays date dates tage "
    "arbeitstage wochentage días dias día dia jours fecha "
    "tag datum 星期 日期 工作日 周 週 天",
    "from": "from start begin begins starts starttime startdate fromdate fromtime datefrom "
    "timefrom shiftstart downfrom open opens since von beginn inicio início desde début debut "
    "从 從 自 起 开始 開始 "
    "开始时间 開始時間 开始日期 開始日期 上班 上班时间 上班時間",
    "to": "to end ends until till finish stop endtime enddate todate totime dateto timeto shiftend "
    "downto downuntil close closes bis ende schichtende fin fim hasta "
    "到 至 止 结束 結束 结束时间 結束時間 结束日期 結束日期 "
    "下班 下班时间 下班時間",
}
BREAKS = r"\bbreaks?\b|lunch|pause|休"

# The columns of people, tools, loads, waits and work in progress, by their role. A pattern is
# matched against a header's letters alone, without accents or a unit in brackets.
_ID = "(id|no|nr|number|name|code)?"
_QUANTITY = "(qty|quantity|size|pieces|pcs|parts|menge)"
_TIME = "(time)?(in)?(mins?|minutes|h|hrs|hours|s|days)?"
_STEP = "(step|op|oper|operation|stage|workcent(re|er)|seq)"
_FINISHED = "(done|completed?|finished|confirmed|booked|reported)"
_MASS = "(kgs?|lbs?|t|weight)"
_PEOPLE = (
    "people|persons?|personnel|setters?|operators?|workers?|crews?|teams?|staff|employees?|who|"
    "mitarbeiter|einrichter|bediener|personal|personas?|operarios?|人员|人員|员工|員工|姓名"
)
_TOOLS = (
    "tools?|tooling|fixtures?|jigs?|m[ou]+lds?|dies?|werkzeuge?|vorrichtung(en)?|herramientas?|"
    "utillajes?|moldes?|outillages?|工装|工裝|夹具|夾具|模具|治具"
)
_TREATMENT = "furnace|oven|heat|heattreat(ment)?|ht|wash|ofen"
_OUTSIDE = "sub(con(tract(ors?|ing|ed)?)?)?|outside|outsourc(ed|ing)|external|outwork"
RULE_COLUMNS = {
    "person": rf"(full|first|last|sur)name|({_PEOPLE}){_ID}",
    "tool": rf"(required|needs?)?({_TOOLS})({_TOOLS})?{_ID}(required|reqd|needed|used)?",
    "recipe": rf"({_TREATMENT}|process)?(recipes?|rezept|receta|配方){_ID}|"
    rf"({_TREATMENT})program(me|m)?{_ID}",
    "send ahead": rf"(sendahead|transfer(batch|lot)|weitergabe|转移批量|轉移批量){_QUANTITY}?|"
    rf"(overlap|transfer|move){_QUANTITY}",
    "max wait": rf"(max(imum)?|longest)(wait(ing)?|queue|delay|lag|hold(ing)?){_TIME}(after)?|"
    rf"(wait|queue)(ing)?(time)?(max|limit){_TIME}|max(imale)?(warte|liege)zeit|esperamaxima|"
    "最大等待(时间)?|最长等待(时间)?",
    "load": rf"(max(imum)?|oven|furnace|machine)*(loads?|charge|carga)(capacity|limit|{_QUANTITY})?"
    rf"{_MASS}?|(max(imum)?)?batch(capacity|limit|{_QUANTITY}){_MASS}?|max(imum)?batch{_MASS}?|"
    rf"(oven|furnace|basket)(capacity|cap){_MASS}?|({_QUANTITY}|{_MASS}|capacity)per(load|batch|charge)|"
    "chargen(grosse|menge)|装载量|裝載量|装炉量",
    "capacity": rf"(max(imum)?|machine)*(capacity|cap|kapazitat|capacidad|容量)({_MASS}|pcs)?",
    "blocking": "(is)?block(ing|s)|nobuffer|blockierend|阻塞",
    "begins on": "(begins?|starts?|ships?|leaves|goesout|collected|collects)on|"
    "(truck|van|lorry|pickup|collection|dispatch|despatch|shipping|ship|send(out)?|start)days?|"
    "abholtage?|发货日|發貨日",
    "current step": rf"(current|curr|cur|at|next|nowat|wip){_STEP}{_ID}|"
    rf"{_STEP}(inprogress|now|reached)|aktuellerarbeitsgang|aktuellervorgang|operacionactual|当前工序|當前工序",
    "done": rf"{_QUANTITY}(done|completed?|finished|made|good)(at{_STEP})?|"
    rf"(done|completed?|finished|good){_QUANTITY}|done(sofar)?|gutmenge|已完成数量|完成数量|完成數量",
    "on machine": "(running|now|currently|loaded)?(on|at)(machine|mc)|current(machine|mc)|"
    "(running|now|currently|loaded)on|aufmaschine|当前设备|當前設備",
    "back": r"(due|expected)?(back|returns?)(from.+|on|date)?|"
    rf"({_OUTSIDE})(back|return|eta|due)(date)?|ruckkehr|返回日期|回厂日期",
    # No role: ihfpso does not keep these, or cannot tell what they say.
    "finished step": rf"(last|latest)?({_STEP}s?{_ID}{_FINISHED}|{_FINISHED}{_STEP}s?{_ID})|"
    rf"(last|latest){_STEP}{_ID}",
    "buffer": "buffers?(size|capacity)?",
    "unclear": rf"overlap|nowait|shelflife|crewsize|({_OUTSIDE})",
}
WORKING_DAYS = r"(?:work(?:ing)?|business)[ _-]?days?|wd|arbeitstage?n?|werktage?n?|个?工作日"
# Beside one of these, plain days are working days too.
_AWAY = rf"({_OUTSIDE}|vendor|supplier|away|out)"
AWAY_FOR_DAYS = rf"{_AWAY}(lead|process(ing)?|turnaround)?(time)?(in)?(days|d)|days(at)?{_AWAY}"
TASKS = {
    "setup": r"^set(s|ter|ters|ting)?($|[^t])|setup|setter|both|changeover|rust|einricht|preparad|"
    r"regl|调机|調機",
    "operate": r"operat|both|machinist|^runs?$|andrun|setrun|bedien|operar|操作",
}
TASK_TITLES = "tasks?|roles?|function|duty|job(title|role)?|type|aufgabe|rolle|任务|角色|岗位|工种"
SKILLS = "cover|skill|qualif|workson|worksat|canrun|canset|trained|技能"
SUPPLIERS = "supplier|vendor|subcontractor|company|^name$|lieferant|proveedor|供应商|供應商"
HEAD_COUNTS = (
    "(head)?count|qty|quantity|number(of.*|owned|available)?|noof.*|howmany|copies|sets|owned|"
    "(qty|quantity)?(available|onhand|instock|owned)|stock|anzahl|bestand|数量|數量|人数|人數"
)
EVERYWHERE = (
    *("", "-", "*", "all", "all machines", "all stages", "any", "everyone", "shop"),
    *("全部", "所有", "全厂", "全廠"),
)
NOWHERE = "none"  # as the stage or machine of a person
UNLIMITED = "unlimited infinite inf ∞ nolimit unbegrenzt ilimitado illimité 无限 無限 不限"
NOT_BEGUN = "0 new notstarted notbegun released planned 未开始 未開始"
RECIPE_HINTS = "program programme programm temp temperature temperatur treatment profile 温度 溫度"
PIECE_SIZES = "size weight mass volume area gewicht peso poids 重量 单重 單重 尺寸 体积"
# The sheets of these rules, by a pattern for all the letters of a title.
RULE_SHEETS = {
    "people": rf"(({_PEOPLE})(and)?)+(list|skills)?|labou?r|workforce|skills?(matrix)?",
    "tools": rf"(({_TOOLS})(and)?)+(list|register|inventory|stock)?",
    "subcontractors": rf"({_OUTSIDE})s?(process(es|ing)|services|work|suppliers|ops|operations)?|"
    "suppliers?|vendors?|fremdfertigung|外协|外協|委外",
    "absences": rf"({_PEOPLE})?(absences?|leave|vacations?|timeoff|daysoff|urlaub|请假|請假)",
}

# The Settings sheet: its names, and the values of `objective`.
SETTING_NAMES = {
    "start": "start starttime startdate planstart 开始 開始 开始时间 開始時間 开始日期 開始日期",
    "objective": "objective 目标 目標 优化目标 優化目標",
    "setups": "setups 调机 調機",
    "timezone": "timezone tz 时区 時區",
}
OBJECTIVE_NAMES = {
    "makespan": "makespan cmax 完工时间 完工時間 最大完工时间 最大完工時間",
    "tardiness": "tardiness 拖期 总拖期 總拖期 加权拖期 加權拖期 延误 延誤",
    "late-jobs": "latejobs lateorders tardyjobs numberoflatejobs 延期订单数 延期訂單數",
    "max-lateness": "maxlateness maximumlateness lmax 最大延迟 最大延遲",
    "flow-time": "flowtime 流程时间 流程時間",
}

# What a sheet holds, by a pattern in its title. The first that fits counts.
SHEET_TITLES = {
    "changeovers": r"changeover|sequencedependent|换型|換型|换模|換模|切换|切換",
    "setups": r"^setup|调机|調機|准备|準備",
    "releases": r"release|arrival|释放|釋放|到达|到達|投料",
    "availability": r"availab|可用",
    "plan": r"(?<!arbeits)plan$|baseline|schedule|计划|計劃|計畫|排程",
    "settings": r"^(setting|param|config|option)|设置|設置|設定|参数|參數",
    "times": r"(?<!down)time|duration|routing|route|roteiro|arbeitsplan|zeit|tiempo|temp[so]|"
    r"工时|工時|时间|時間|工艺|工藝",
    "sequence": r"sequence|machines?order|顺序|順序",
    "machines": r"machine|resource|workcent|equipment|stages|station|toolgroup|maschinen|"
    r"arbeitspl|maquina|máquina|机器|機器|设备|設備",
    "orders": r"order|^(jobs?|lots|batches)$|demand|"
    r"quantit|auftr|pedido|orde[mn]|订单|訂單|工单|工單",
    "products": r"^(product|part|item|article|material|sku|artikel|produ[ck]?t[eo]?|产品|產品|零件)"
    r"s?(list|master|data)?$",
    "calendar": r"shift|downtime|calendar|holiday|mainten|班次|日历|日曆|停机|停機",
}
