"""How long each lesson's first answer takes on every torus up to 6 x 6 and on its largest, beside a long job.

python -m benchmarks.lessons
"""

import statistics
import tempfile
import time
from collections.abc import Iterator
from itertools import combinations_with_replacement

from tai256c_site.lessons.catalogue import LESSONS, SMALLEST_SIDE, Lesson
from tests.live import Site

QUESTIONS = {
    "branching": ["", "way=isomorphism", "way=orbits", "way=plain"],
    "cuts": ["", "cuts=2x2,1x3,2x3,3x3"],
}


def tori(lesson: Lesson) -> Iterator[tuple[int, int, int]]:
    small = range(SMALLEST_SIDE, min(6, lesson.largest_side) + 1)
    for rows, columns in combinations_with_replacement(small, 2):
        yield from ((rows, columns, m) for m in range(rows * columns // 2, 2, -1))
    if (side := lesson.largest_side) not in small:
        yield from ((side, side, m) for m in (3, 92, side * side // 2))


def measure(site: Site, lesson: Lesson, question: str) -> None:
    waits = {}
    for rows, columns, m in tori(lesson):
        started = time.perf_counter()
        site.get(f"/api/lessons/{lesson.slug}?rows={rows}&columns={columns}&m={m}&{question}")
        waits[f"{rows}x{columns}:{m}"] = time.perf_counter() - started
    slow = ", ".join(f"{torus} {wait:.1f}" for torus, wait in waits.items() if wait > 1)
    print(
        f"{lesson.slug} {question}: {len(waits)} tori, median {statistics.median(waits.values()):.2f} s, "
        f"worst {max(waits.values()):.2f} s; over a second: {slow or 'none'}"
    )


def main() -> None:
    for lesson in LESSONS.values():  # a site for each, since the lessons share what they have solved
        with tempfile.TemporaryDirectory() as folder, Site(folder) as site:
            job_id = site.launch(instance="tai256c", method="paper")
            site.wait(job_id, lambda job: job["nodes"] > 10)
            site.get("/lessons/")
            time.sleep(5)  # the student reads the list, and the kernels load
            for question in QUESTIONS.get(lesson.slug, [""]):
                measure(site, lesson, question)
            assert site.job(job_id)["state"] == "running"


if __name__ == "__main__":
    main()
