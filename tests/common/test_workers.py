import os

from verify.common.workers import CRASHED, run_all


def test_a_crash_or_an_error_costs_one_job():
    def job(number):
        if number in (3, 8):
            os._exit(1)
        return 12 / (number - 5)

    answers = dict(run_all(job, range(12)))
    assert [str(answers.pop(number)) for number in (3, 8)] == [CRASHED, CRASHED]
    assert "ZeroDivisionError" in str(answers.pop(5))
    assert answers == {number: 12 / (number - 5) for number in (0, 1, 2, 4, 6, 7, 9, 10, 11)}


def test_jobs_are_taken_only_as_they_are_needed():
    jobs = iter(range(10**9))
    answers = run_all(abs, jobs)
    next(answers)
    answers.close()
    assert next(jobs) <= 2 * os.cpu_count() + 1
