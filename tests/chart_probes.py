"""Looking at one point of the chart in a browser."""


def with_chart_names(page):
    """Lets a test's scripts use what the chart's modules export."""
    page.evaluate("""async () => {
        if (!document.querySelector("[type=importmap]")) return;
        for (const name of ["clock", "plan", "bars", "crowd", "tips", "screen"]) {
            const module = await import(`chart/${name}.js`);
            for (const key of Object.keys(module)) {
                Object.defineProperty(window, key, {get: () => module[key], configurable: true});
            }
        }}""")
    return page


def place(page, row, time, down=0.5):
    """`down` is the share of the row's height that lies above the point."""
    script = """([at, time, down]) => {
        const row = chart.frame.rows[at];
        return {x: chart.frame.x(time), y: row.top + down * row.height}}"""
    return page.evaluate(script, [row, time, down])


def colour(page, *where):
    script = "({x, y}) => [...gantt.getContext('2d').getImageData(2 * x, 2 * y, 1, 1).data]"
    return page.evaluate(script, place(page, *where))[:3]


def tip(page, *where):
    page.hover("#gantt", position=place(page, *where))
    return page.inner_text("#tip").splitlines()
