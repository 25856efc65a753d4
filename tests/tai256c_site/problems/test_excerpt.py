"""The preview shows the uploaded file, with what was not read as data marked."""

import io
import json

import dimod
import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tai256c_site.jobs.models import StoredProblem
from tests.pages import MARKUP

TOTALS = [["", "a", "b", "Total"], ["a", 1, 5, 6], ["b", 5, 2, 7], ["Total", 6, 7, 13]]
PATH = "".join(f"{i} {i + 1} 1\n" for i in range(1, 40))


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def upload(client, content, **fields):
    file = SimpleUploadedFile("file.txt", content if isinstance(content, bytes) else content.encode())
    answer = client.post("/api/problems", {"file": file} | fields)
    assert answer.status_code == 201, answer.content
    return answer.json()


@pytest.mark.parametrize(
    ("content", "format", "marked"),
    [
        ("Costs\n1 2 # first\n2 3\n", "", [(1, "Costs", "aside"), (2, "# first", "comment")]),
        ("from,to,Id\na,b,7\nb,c,8\n", "maxcut", [(1, "Id", "aside"), (2, "7", "aside"), (3, "8", "aside")]),
        (f"{PATH}# offset 3\n", "maxcut", [(40, "# offset 3", "comment")]),
        ("\\ mine\nMinimize\n a\nBinary\n a\nEnd\n", "", [(1, "\\ mine", "comment")]),
        (
            workbook(TOTALS),
            "",
            [(1, "Total", "aside"), (2, "6", "aside"), (3, "7", "aside"), (4, "Total,6,7,13", "aside")],
        ),
        (json.dumps(dimod.BQM({"a": 1}, {}, 0, "SPIN").to_serializable()), "", []),
    ],
    ids=range(6),
)
def test_titles_comments_and_columns_are_marked(db, client, content, format, marked):
    excerpt = StoredProblem.objects.get(pk=upload(client, content, format=format)["id"]).excerpt
    assert [(line["line"], *part) for line in excerpt for part in line["parts"] if part[1]] == marked


def test_the_files_text_stays_text(db, client):
    page = client.get(upload(client, f"# {MARKUP}\nCosts\n1 2\n2 3\n")["url"]).text
    assert ('<mark title="Set aside">Costs</mark>' in page, "# &lt;img" in page, "<img src=x" in page) == (
        True,
        True,
        False,
    )
