"""Scenes as the encoded frames of a movie, on several processes.

matplotlib holds the GIL, so threads would not do. The workers are plain subprocesses, since
multiprocessing would run a user's script again in each, unless it guards its main part.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from collections.abc import Generator, Iterable
from contextlib import ExitStack, suppress
from queue import SimpleQueue
from typing import Any, NamedTuple

import numpy as np

from cagefind._base.errors import CagefindError
from cagefind._base.threads import map_in_order
from cagefind._view.paper import house_style
from cagefind._view.pictures.movie import Image, encoded
from cagefind._view.pictures.painting import Layout, paint
from cagefind._view.pictures.scene import Scene

# A worker takes as long to start as to draw a few frames.
_FRAMES_PER_WORKER = 6


class Job(NamedTuple):
    layout: Layout
    extension: str
    dpi: float

    def render(self, scene: Scene) -> Image:
        from matplotlib.backends.backend_agg import FigureCanvasAgg

        with house_style():
            figure = paint(scene, self.layout)
            figure.set_dpi(self.dpi)
            canvas: Any = FigureCanvasAgg(figure)
            canvas.draw()
        return encoded(np.asarray(canvas.buffer_rgba()), self.extension)


def render_all(
    job: Job, scenes: Iterable[Scene], count: int, threads: int
) -> Generator[Image, None, None]:
    n_workers = min(threads, count // _FRAMES_PER_WORKER)
    if n_workers < 2 or not sys.executable:
        yield from map(job.render, scenes)
        return
    idle: SimpleQueue[Any] = SimpleQueue()

    def render(scene: Scene) -> Image:
        worker = idle.get()
        try:
            pickle.dump((job, scene), worker.stdin)
            worker.stdin.flush()
            return pickle.load(worker.stdout)  # type: ignore[no-any-return]
        except (OSError, EOFError, pickle.UnpicklingError):
            why = "a process that draws the movie has failed; --threads 1 will show why"
            raise CagefindError(why) from None
        finally:
            idle.put(worker)

    command = [sys.executable, "-c", f"from {__name__} import serve; serve()"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OMP_NUM_THREADS": "1"}
    pipe = subprocess.PIPE
    with ExitStack() as stack:
        for _ in range(n_workers):
            worker = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment
            )
            stack.callback(_end, worker)
            idle.put(worker)
        yield from map_in_order(render, scenes, n_workers)


def _end(worker: subprocess.Popen[bytes]) -> None:
    with suppress(OSError), worker:  # its pipe may be broken
        worker.kill()


def serve() -> None:
    with suppress(EOFError):
        while True:
            job, scene = pickle.load(sys.stdin.buffer)
            pickle.dump(job.render(scene), sys.stdout.buffer)
            sys.stdout.buffer.flush()
