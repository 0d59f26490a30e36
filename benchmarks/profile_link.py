"""Where a batch spends its time, kernel by kernel.

python -m benchmarks.profile_link
"""

import collections
import sys
import time

from numba.core.registry import CPUDispatcher

import campaigns

SETTINGS = {"interferer": "marlin-25", "sir_db": 25, "workers": 1}
CASES = [
    {"victim": "dvbt2-v21", "snr_db": 20.5, "bits": 2e8},
    {"victim": "dab", "snr_db": 8.5, "bits": 1e8},
]


def time_kernels(seconds):
    """Wrap every compiled kernel. Calls among kernels are already linked, and stay direct."""

    def timed(name, kernel):
        def call(*arguments):
            start = time.thread_time()
            result = kernel(*arguments)
            seconds[name] += time.thread_time() - start
            return result

        return call

    for module in [m for name, m in sys.modules.items() if name.startswith("phy.")]:
        for name, value in list(vars(module).items()):
            if isinstance(value, CPUDispatcher):
                setattr(module, name, timed(f"{module.__name__}.{name}", value))


if __name__ == "__main__":
    for case in CASES:
        campaigns.ber(**SETTINGS | case | {"bits": 1})
    seconds = collections.Counter()
    time_kernels(seconds)
    for case in CASES:
        seconds.clear()
        start = time.process_time()
        campaigns.ber(**SETTINGS | case)
        total = time.process_time() - start
        print(case["victim"])
        for name, spent in [*seconds.most_common(), ("numpy and Python", total - seconds.total())]:
            if spent > total / 100:
                print(f"  {100 * spent / total:3.0f} %  {name}")
