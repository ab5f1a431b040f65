"""Python's `time`. A clock's reading is no number of the answer."""

import _machine as m

time = time_ns = clock = perf_counter = perf_counter_ns = m.inert()
monotonic = monotonic_ns = process_time = process_time_ns = m.inert()
asctime = ctime = gmtime = localtime = strftime = m.inert()


def sleep(seconds: float) -> None:
    pass
