"""The worker's upkeep of Celery's own parts."""

from kombu.asynchronous.timer import Timer

from halfspace.worker.consumer import drop_cancelled


def test_the_time_limits_of_finished_jobs_are_dropped_and_the_rest_keep_their_times():
    timer = Timer()
    entries = [timer.call_after(3600 - number, print) for number in range(100)]
    running = entries[::10]
    expected = [event for event in timer.queue if event.entry in running]
    for entry in set(entries) - set(running):
        entry.cancel()
    drop_cancelled(timer)
    assert len(timer) == 10
    assert timer.queue == expected
