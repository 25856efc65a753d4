import random

from tai256c_site.jobs.fields import ExactField
from tests.working import take_turn


def test_exact_numbers_come_back_and_sort_as_numbers():
    rng, field = random.Random(0), ExactField()
    numbers = [sign * rng.randrange(10**digits) for digits in range(120) for sign in (1, -1, 1, -1)]
    numbers += [0, 9, 10, -9, -10, 2**64, 2**64 + 1]
    assert [field.from_db_value(text) for text in sorted(map(field.get_prep_value, numbers))] == sorted(
        numbers
    )


def test_a_variable_is_found_whole_and_not_as_part_of_another(job):
    take_turn(job)
    job.nodes.update(orbit=(11, 120))
    assert [variable for variable in (0, 1, 11, 12, 120) if job.nodes.filter(orbit__has=variable)] == [
        11,
        120,
    ]
