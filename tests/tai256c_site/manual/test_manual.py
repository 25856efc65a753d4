import re
from urllib.parse import urldefrag, urljoin

import pytest
from django.template import Context, Template, TemplateSyntaxError

from tai256c_site.manual.pages import DOCS, render


def test_every_page_is_listed_and_every_link_in_the_manual_leads_somewhere(client, db):
    texts, queue, anchors = {}, ["/manual/"], set()
    for address in queue:
        response = client.get(address)
        assert response.status_code == 200, address
        texts[address] = response.content.decode(errors="replace")
        main = texts[address].partition("<main")[2] if address.startswith("/manual/") else ""
        for link in re.findall(r'<(?:a|img)[^>]* (?:href|src)="(?!https?:)(.*?)"', main):
            target, anchor = urldefrag(urljoin(address, link))
            queue += [target] * (target not in queue)
            anchors |= {(target, anchor)} if anchor else set()
    assert {f"/manual/{file.stem}/" for file in DOCS.glob("*.md")} < set(texts)
    assert len(anchors) > 50
    assert [(target, anchor) for target, anchor in anchors if f'id="{anchor}"' not in texts[target]] == []
    assert "class Walk" in texts["/manual/source/solver/proof/verifier"]


@pytest.mark.parametrize(
    ("markdown", "html"),
    [
        ("[a](method.md#symmetry)", '<a href="/manual/method/#symmetry">a</a>'),
        ("[a](#here)", '<a href="#here">a</a>'),
        ("[a](../README.md#limits)", '<a href="/manual/">a</a>'),
        ("[a](https://arxiv.org/abs/1)", '<a href="https://arxiv.org/abs/1">a</a>'),
        ("![a](live.png)", '<img src="/manual/live.png" alt="a" />'),
        ("[a](../solver/errors.py)", '<a href="/manual/source/solver/errors.py">a</a>'),
        ("[a test](../tests/test_docs.py)", "a test (tests/test_docs.py in the source)"),
        ("[`.ci/run`](../.ci/run)", "<code>.ci/run</code>"),
        ("<script>1</script>", "&lt;script&gt;1&lt;/script&gt;"),
    ],
)
def test_a_link_written_for_a_checkout_suits_the_site(markdown, html):
    assert render("page", f"# Title\n\n{markdown}").html == f"<p>{html}</p>\n"


def test_headings_get_the_anchors_that_github_gives_them():
    page = render("page", "# Title\n## A leaf's `bound`, v1\n### Limits\n## Limits")
    assert [heading.anchor for heading in page.headings] == [
        "title",
        "a-leafs-bound-v1",
        "limits",
        "limits-1",
    ]


@pytest.mark.parametrize(
    "path",
    ["nothing/", "nothing.png", "x" * 300 + ".png", "source/tai256c_site/settings.py", "source/solver"],
)
def test_only_what_the_manual_links_to_is_served(client, db, path):
    assert client.get(f"/manual/{path}").status_code == 404


def test_a_term_links_to_its_entry_and_must_have_one():
    def shown(tag):
        return Template("{% load glossary %}" + tag).render(Context({"words": "<b>"}))

    assert shown('{% term "the paper" words %}') == (
        '<a class="term" href="/manual/glossary/#the-paper">&lt;b&gt;</a>'
    )
    with pytest.raises(TemplateSyntaxError, match="no entry 'ADMN'"):
        shown('{% term "ADMN" %}')
