"""Each lesson in Chromium, with wrong and right answers, by pointer and by keyboard.

test_answers.py holds the answers themselves against enumeration.
"""

import re
from fractions import Fraction

import pytest
from playwright.sync_api import expect

import solver
from solver.model.penalty import penalty_qubo
from solver.model.subproblem import Subproblem
from tests.brute_force import optimum, solutions
from tests.pages import refused_once, traces


@pytest.fixture
def page(open_page, live_site):
    return open_page(live_site.url, reduced_motion="reduce")


def settled(page):
    expect(page.locator("#lesson")).to_have_attribute("aria-busy", "false")


def begin(page, address):
    page.goto(f"/lessons/{address}")
    settled(page)


def cell(page, board, number):
    return page.locator(f"{board} [data-cell='{number}']")


def click_cell(page, board, number):
    cell(page, board, number).click()
    settled(page)


def press(page, name):
    """By keyboard."""
    page.get_by_role("button", name=name).press("Enter")


def says(page, element, words):
    expect(page.locator(element)).to_contain_text(words)


def shown(value):
    return f"{int(value):,}"


def paths(page, tree="#tree"):
    return set(page.locator(f"{tree} .node").evaluate_all("nodes => nodes.map((node) => node.dataset.path)"))


def ringed(page):
    """The dark cells of the board on which a moved ring has come to rest."""
    return page.evaluate("""() => {
        const middle = (shape) => {
            const { left, right, top, bottom } = shape.getBoundingClientRect();
            return [(left + right) / 2, (top + bottom) / 2];
        };
        const rings = [...document.querySelectorAll("#board .guest")].map(middle);
        const isRinged = ([x, y]) => rings.some(([a, b]) => Math.hypot(a - x, b - y) < 2);
        return [...document.querySelectorAll("#board .dark")]
            .filter((cell) => isRinged(middle(cell.firstChild))).map((cell) => +cell.dataset.cell);
    }""")


def answers(page, key, wrong, fault, right):
    """By keyboard, first wrongly and then rightly."""
    question = page.locator(f"[data-question={key}]")
    for answer, words in ((wrong, re.compile(f"Not yet.*{fault}")), (right, "Right.")):
        if question.locator("input").count():
            question.locator("input").fill(answer)
            page.keyboard.press("Enter")
        else:
            question.locator(f"button[value^='{answer}']").press("Space")
        expect(question.get_by_role("status")).to_contain_text(words)


@pytest.mark.slow
def test_the_problem_on_a_phone_and_progress_in_the_browser(open_page, live_site):
    page = open_page(live_site.url, viewport={"width": 375, "height": 700}, has_touch=True)
    problem = solver.load("grey:4x4:5")
    begin(page, "problem/?rows=4&columns=4&m=5")
    answers(page, "pair", "20,000", "over an edge", "100,000")
    answers(page, "count", "16!", "counts assignments", "16 choose 5")
    cell(page, "[data-question=cheapest]", 2).tap()
    page.locator("[data-question=cheapest]").get_by_text("Check").tap()
    says(page, "[data-question=cheapest]", "Cell 2 adds 240,000")
    press(page, "Show me")
    says(page, "[data-question=cheapest]", "An answer: 10.")
    for number in min(solutions(problem), key=problem.cost):
        cell(page, "#board", number + 1).tap()
    says(page, "#outcome", "That is optimal")
    expect(page.locator("#cost, #optimum")).to_have_text([shown(optimum(problem))] * 2)
    press(page, "Sort the clones")
    says(page, "#stage", "two classes, of 5 and 11")
    press(page, "The BQOP")
    expect(page).to_have_url(re.compile("stage=bqop"))
    page.reload()
    assert sum(map(sum, traces(page, "#matrix")[0]["z"])) == optimum(problem)
    says(page, "[data-question=pair]", "answered before")
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    page.goto("/lessons/")
    says(page, "[data-progress=problem]", "2 of 3 answered")
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Forget my progress")
    expect(page.locator("[data-progress=problem]")).to_have_text("")


@pytest.mark.slow
def test_a_regular_pattern_has_fewer_copies(open_page, live_site):
    page = open_page(live_site.url, reduced_motion="reduce")
    begin(page, "symmetry/?cells=1,2,4")
    says(page, "#division", "288 symmetries ÷ 2 that keep it = 144 copies")
    press(page, "Add cells for: + Shift →")
    says(page, "#division", "288 symmetries ÷ 24 that keep it = 12 copies")
    expect(page.locator("#copies svg")).to_have_count(12)
    page.locator("#keeping button").nth(1).click()
    expect(page.locator("#kept .dark")).to_have_count(6)


@pytest.mark.slow
def test_symmetry_in_the_dark_theme_up_to_the_papers_table_1(open_page, live_site):
    page = open_page(live_site.url, reduced_motion="reduce", color_scheme="dark")
    begin(page, "symmetry/")
    expect(page.locator("#by-hand, #score")).to_have_text(["2,252,557", "1,896,890"])
    fills = "faces => faces.map((face) => +getComputedStyle(face).fill.match(/\\d+/)[0])"
    dark, light = page.locator("#pattern :is([data-cell='1'], [data-cell='4']) .face").evaluate_all(fills)
    assert dark < 64 < 192 < light
    answers(page, "copy", "A", "keeps every distance", "B")
    answers(page, "order", "7", "Leaving everything in place", "8")
    answers(page, "orbit", "2 6", "Where does cell 2 go under a quarter turn", "2, 6, 7, 31")
    for name in ("Turn", "Shift →", "Shift ↓", "Mirror"):
        press(page.locator("#moves"), name)
        settled(page)
        says(page, "#moved", "The cost is still 1,180,000")
    expect(page).to_have_url(re.compile("cells=12,18,24,7,19"))
    cell(page, "#board", 2).focus()
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("Enter")
    expect(page.locator("#order, #orbit-count")).to_have_text(["8", "9"])
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile("zeros=1$"))
    press(page, "Table 1")
    expect(page.locator("#whole, #order, #orbit-count")).to_have_text(["2,048", "8", "44"])
    expect(page.locator("#orbits tbody tr").first).to_contain_text("{2, 16, 17, 241}454,058,01852,655,297")


@pytest.mark.slow
def test_a_tree_is_grown_with_its_moves_shown_and_beats_the_papers_rule(page):
    begin(page, "branching/?m=6")
    expect(page.locator("#target")).to_have_text(shown(optimum(solver.load("grey:4x4:6"))))
    answers(page, "left", "2002", "plain branching", "462")
    answers(page, "closing", "3", "proves only", "5")
    answers(page, "light", "13 3", "could lose the best pattern", "2 4 5 13")
    click_cell(page, "#board", 7)
    says(page, "#move", "A shift 2 right and 1 up takes it to cell 1")
    says(page, "#saved", "15 more cells")
    click_cell(page, "#board", 13)
    says(page, "#move", "A quarter turn clockwise about cell 1 takes it to cell 2")
    assert paths(page) == {"", "L", "R", "LL", "LR"}
    expect(page.locator("#tree .edge")).to_have_text(
        ["1 dark", "all 16 light", "2 dark", "2, 4, 5, 13 light"]
    )
    expect(page.locator("#tree .node.branched")).to_have_text([re.compile(r"^[\d,]{7,}")] * 2)
    cell(page, "#replay", 4).press("Enter")
    says(page, "#replayed", "A mirror in the column of cell 1 takes cell 4 to cell 2")
    press(page, "Undo")
    expect(page.locator("#outcome")).to_have_text("3 nodes, 1 open.")
    press(page, "Hint")
    expect(page.locator("#board .ring")).to_have_count(4)
    press(page, "Play")
    says(page, "#score", "The paper’s rule needs 11 nodes too. The smallest tree has 7")
    assert page.eval_on_selector(
        "#tree", "(t) => [t.scrollWidth - t.clientWidth, t.scrollHeight - t.clientHeight]"
    ) == [0, 0]
    expect(page.locator("#tree .selected")).to_have_class(re.compile("branched"))
    first = page.locator("#board .ring").count()
    says(page, "#move", f"all {first} cells" if first > 1 else "alone in its orbit")
    page.locator("#tree .pruned.node").first.click()
    expect(page.locator("#move")).to_be_empty()
    press(page, "Then compare")
    says(page, "#plain-count", "nodes")
    plain, orbits, fewest = (
        page.locator(f"#{way} circle").count() for way in ("plain", "orbits", "isomorphism")
    )
    assert plain > orbits == len(paths(page)) > fewest
    press(page, "Show the smallest tree")
    expect(page.locator("#smallest .node")).to_have_count(7)


@pytest.mark.slow
def test_branching_on_petersens_graph_and_on_one_that_is_drawn(open_page, live_site):
    page = open_page(live_site.url)  # with its motion
    begin(page, "branching/?view=projector")
    expect(page.locator(".site-header")).to_be_hidden()
    press(page, "Petersen")
    expect(page.locator("#board .edges line")).to_have_count(15)
    click_cell(page, "#board", 1)
    click_cell(page, "#board", 4)
    says(page, "#move", re.compile("You chose cell 4. The exchange .* takes it to cell 3"))
    says(page, "#score", "You beat the paper’s rule, which needs 7 nodes. No tree is smaller than yours.")
    expect(page).to_have_url(re.compile(r"\?graph=petersen&moves=1,L4&view=projector$"))
    expect(page.get_by_role("link", name="Next")).to_have_attribute("href", re.compile("view=projector"))
    press(page, "Projector view")
    press(page, "Draw a graph")
    for number in (1, 5, 2, 6):
        cell(page, "#editor", number).press("Enter")
    press(page, "Use this graph")
    expect(page).to_have_url(re.compile("edges=1-2,2-3,3-4,4-5,5-6,6-7,7-8,1-8,2-6"))
    target = page.locator("#target").inner_text()
    press(page, "Run this as a real job")
    says(page, "#verdict", target)


@pytest.mark.slow
def test_isomorphism_finds_the_earlier_node_and_moves_a_pattern_back(page):
    begin(page, "isomorphism/")
    answers(page, "copies", "128", "on themselves", "32")
    answers(page, "forced", "11", "no 2 dark cells lie", "7")
    answers(page, "hidden", "1 6", "No symmetry takes", "6 7")
    earlier = page.locator("#twins button")
    earlier.first.press("Enter")
    says(page, "#outcome", "No symmetry puts more than 1 of A’s 2 dark cells")
    earlier.last.press("Enter")
    says(page, "#outcome", "Right")
    press(page, "Next node")
    says(page, "#round", "Round 2")
    earlier.last.press("Enter")
    says(page, "#outcome", "Not yet: there is a copy")
    earlier.first.press("Enter")
    says(page, "#outcome", "Right. A shift 1 right and 1 down puts all of A’s dark cells on dark cells")
    expect(page.locator("#tree .node.isomorphic")).to_have_attribute("data-path", "LRLL")
    assert ringed(page) == [6, 7]
    press(page, "Move it back")
    says(page, "#safe-words", "every ring is dark")
    expect(page.locator("#safe .dark .ring")).to_have_count(2)
    for node, twin, words in (("LRLRLL", "LRLL", "quarter turn"), ("LRLRLRLL", "LRLRLL", "mirror")):
        begin(page, f"isomorphism/?node={node}&pick={twin}")
        says(page, "#outcome", words)
        assert len(ringed(page)) == twin.count("L")


def test_newtons_steps_are_taken_one_by_one_and_the_target_decides(page, live_site):
    steps = live_site.get("/api/lessons/bracketing?rows=4&columns=4&m=4")["steps"]
    begin(page, "bracketing/")
    answers(page, "landing", "700,000", "to the left of y", str(steps[0]["upper"]))
    answers(page, "decision", "Prune", "is proved", "Branch")
    answers(page, "highest", str(steps[1]["upper"]), "Only one end", str(steps[1]["lower"]))
    for count, words in enumerate(("Undecided", "Branched after 2 steps", "Branched after 2 steps"), 1):
        press(page, "Take a Newton step")
        expect(page.locator("#funnel .tangent")).to_have_count(count)
        says(page, "#outcome", words)
    expect(page.locator("#step")).to_be_disabled()
    for key, words in (("Home", "Pruned after 1 step"), ("End", "Branched after 1 step")):
        page.locator("#slider").press(key)
        says(page, "#outcome", words)
    expect(page).to_have_url(re.compile(r"rows=4&columns=4&m=4&step=3&target=\d+$"))
    begin(page, "bracketing/?step=2&target=1050000&zoom=1")  # with no sizes, as it was handed out before
    says(page, "#outcome", "Pruned after")
    expect(page.get_by_label("Dark cells")).to_have_value("7")


@pytest.mark.slow
def test_the_qubos_optimum_is_that_of_brute_force_at_each_penalty(page):
    problem = solver.load("grey:3x4:5")
    begin(page, "penalty/?rows=3&columns=4&m=5")
    answers(page, "price", "464,000", "squares that", "688,000")
    answers(page, "enough", "100,000", "is charged", "450,000")
    answers(page, "side", "It is at most", "still allowed", "It is at least")
    for penalty in (20_000, 150_000):
        page.locator("#slider").fill(str(penalty))
        least = shown(optimum(penalty_qubo(Subproblem(problem), Fraction(penalty))))
        expect(page.locator("#value, #job-value, #contenders .winner")).to_have_text([least] * 3)
        expect(page.locator("#job [name=penalty]")).to_have_value(str(penalty))
    page.locator("#slider").press("End")
    expect(page.locator("#value, #optimum")).to_have_text([shown(optimum(problem))] * 2)


@pytest.mark.slow
def test_the_cut_lifts_the_root_past_the_published_bounds_and_a_job_proves_it(page):
    begin(page, "cuts/")
    expect(page.locator("#bound")).to_have_text("43,849,645")
    says(page, "#claim", "which is impossible")
    answers(page, "square", "2.07", "s is a whole number", "2.31")
    answers(page, "shape", "3 × 3", "changes nothing", "2 × 2")
    for number, product in ((2, 0), (3, 2)):
        click_cell(page, "#block", number)
        says(page, "#product", f"the product is {product}")
    page.get_by_role("checkbox", name="2 × 2").press("Space")
    says(page, "#outcome", "It passes every published bound")
    press(page, "Run this as a real job")
    says(page, "#verdict", re.compile("The target 44,579,8.. is proved"))


def test_a_certificate_is_walked_and_forged(page):
    begin(page, "proof/")
    answers(page, "claim", "261", "does not reach the claimed 261", "260")
    answers(page, "accepted", "Delete a leaf", "missing from the tree", "Take 1 off")
    answers(page, "leaf", "A", "That leaf has cell 2 dark", "C")
    for words in ('"row"', '"branch": 1', '"branch": 2', '"node": "LL"'):
        press(page, "Next →")
        says(page, "#lines", words)
    press(page, "Widen an orbit")
    press(page, "It will accept")
    says(page, "#verdict", re.compile("Not so. refused node L: variable 3 is fixed to 0"))
    expect(page.locator("#forged-tree .selected")).to_have_attribute("data-path", "L")
    press(page, "Claim less")
    press(page, "It will accept")
    says(page, "#verdict", "As you said. accepted No pattern costs less than 647,500")
    page.get_by_label("Part of the file").select_option("the claim")
    text = page.get_by_label("Its lines")
    expect(text).to_have_value(re.compile('"bound": 260'))
    text.fill(text.input_value().replace('"solution_cost": 260', '"solution_cost": 200'))
    press(page, "Run the verifier")
    says(page, "#own-verdict", "the solution costs 260, not the stated 200")
    press(page, "Restore")
    press(page, "Run the verifier")
    says(page, "#own-verdict", "it is the optimum")


def test_the_worksheet_prints_its_pictures_without_the_site_around_them(page):
    page.goto("/lessons/worksheet/")
    page.emulate_media(media="print", color_scheme="dark")
    expect(page.locator("[data-picture] svg")).to_have_count(page.locator("[data-picture]").count())
    expect(page.locator("[data-picture] svg").first).to_be_visible()
    expect(page.locator(".site-header")).to_be_hidden()
    expect(page.locator("h1")).to_have_css("color", "rgb(0, 0, 0)")


def test_a_size_beyond_the_limits_is_refused_and_the_lesson_goes_on(page):
    begin(page, "branching/?moves=1")
    page.get_by_label("Rows").fill("9")
    press(page, "Change")
    says(page, "#error", "the torus has 3 to 5 rows and columns")
    refused_once(page)
    click_cell(page, "#board", 2)
    expect(page.locator("#outcome")).to_have_text("5 nodes, 1 open.")
    begin(page, "branching/?moves=nonsense")
    says(page, "#error", "names no open node")
    expect(page.locator("#outcome")).to_have_text("1 node, 1 open.")
    refused_once(page)


def test_the_comparison_keeps_its_torus_while_another_is_being_refused(page):
    held = {}
    page.route(re.compile("way=isomorphism"), lambda route: held.setdefault("comparison", route))
    page.route(re.compile("rows=9"), lambda route: held.setdefault("change", route))
    begin(page, "branching/?m=6")
    press(page, "Then compare")
    page.get_by_label("Rows").fill("9")
    press(page, "Change")
    while len(held) < 2:
        page.wait_for_timeout(20)
    with page.expect_request(re.compile("way=plain")) as asked:
        held["comparison"].continue_()
    assert "rows=4" in asked.value.url
    held["change"].continue_()
    says(page, "#error", "the torus has 3 to 5 rows and columns")
    says(page, "#plain-count", "nodes")
    refused_once(page)


def test_a_second_click_before_the_answer_replaces_the_first(page):
    begin(page, "branching/")
    page.evaluate("""for (const cell of [1, 2])
        document.querySelector(`#board [data-cell='${cell}']`).dispatchEvent(new Event("click"))""")
    expect(page).to_have_url(re.compile("moves=2$"))
    says(page, "#outcome", "3 nodes")
