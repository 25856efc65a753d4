"""Reading Plotly figures in a Chromium page."""

MARKUP = '<img src=x onerror="throw 1">=\\input{a}%{x}$'


def traces(page, selector):
    """The figure's data, once it has some."""
    script = """(selector) => {
        const data = (document.querySelector(`${selector} .plot`) ?? document.querySelector(selector))?.data;
        return data?.length && JSON.parse(JSON.stringify(data));
    }"""
    return page.wait_for_function(script, arg=selector).json_value()


def marks(page, selector="#tree"):
    """The paths that a tree shows."""
    return {path for trace in traces(page, selector) for path in trace.get("customdata", [])}


def wait_for_marks(page, paths):
    script = """(paths) => document.querySelector("#tree .plot")?.data
        ?.flatMap((trace) => trace.customdata ?? []).sort().join() === paths"""
    page.wait_for_function(script, arg=",".join(sorted(paths)))


def mark_place(page, path):
    """Where the tree draws that node."""
    script = """(path) => [...document.querySelectorAll("#tree .point")]
        .find((point) => point.__data__.data === path)?.getBoundingClientRect()"""
    box = page.wait_for_function(script, arg=path).json_value()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def click_mark(page, path):
    page.mouse.click(*mark_place(page, path))


def refused_once(page):
    """Chromium logs every answer of 400, also one that the page then explains."""
    assert ["status of 400" in error for error in page.errors] == [True]
    page.errors.clear()


def sign_in(page, address, name, password):
    """Open the address on a site with accounts, by way of the form that it leads to."""
    page.goto(address)
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    page.wait_for_url(lambda url: "/account/login/" not in url)
