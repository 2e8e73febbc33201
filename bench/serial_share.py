"""The serial share of a run: its CPU time under the GIL or in order, over all its CPU time.

    python bench/serial_share.py find run.xtc -s conf.gro --threads 64

With many threads, every step that goes in order is on the main thread, and so all of that thread's
time counts, start-up included. The other threads are sampled for whether they hold the GIL, which
is the only lock that they share.
"""

from __future__ import annotations

import os
import sys
import time
from importlib import import_module

_SAMPLER = """
#include <pthread.h>
#include <signal.h>
#include <sys/time.h>

int PyGILState_Check(void);
_Atomic long samples, held;
static pthread_t main_thread;

static void sample(int signal) {
  if (pthread_equal(pthread_self(), main_thread)) return;
  ++samples;
  held += PyGILState_Check();
}

void sample_every(int microseconds) {
  main_thread = pthread_self();
  sigaction(SIGPROF, &(struct sigaction){.sa_handler = sample, .sa_flags = SA_RESTART}, 0);
  setitimer(ITIMER_PROF, &(struct itimerval){{0, microseconds}, {0, microseconds}}, 0);
}
"""


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does
    # First, so that the modules which the meter needs too count as the run's.
    import_module("cagefind._cli.find")

    started = time.thread_time()
    import ctypes
    import subprocess
    import tempfile
    from pathlib import Path

    with tempfile.TemporaryDirectory() as folder:
        library = str(Path(folder, "sampler.so"))
        command = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", library]
        subprocess.run(command, input=_SAMPLER.encode(), check=True)
        sampler = ctypes.PyDLL(library)
    own = time.thread_time() - started  # the meter's, which is no part of the run
    from cagefind._cli.main import main as cagefind

    sampler.sample_every(1000)
    if cagefind(sys.argv[1:]) != 0:
        sys.exit(1)
    sampler.sample_every(0)
    total, in_order = time.process_time() - own, time.thread_time() - own
    samples, held = (ctypes.c_long.in_dll(sampler, name).value for name in ("samples", "held"))
    print(total, in_order / total, (1 - in_order / total) * held / max(samples, 1))


if __name__ == "__main__":
    main()
