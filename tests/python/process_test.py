"""Threads, signals and other processes. The long work in here would not end in any test's time."""

import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from numpy.testing import assert_array_equal

import facetflow as ff

ENDLESS = {
    "version": 1,
    "nodes": {
        "ball": {"type": "make_sphere", "resolution": 64},
        "rounds": {
            "type": "repeat",
            "times": 100000,
            "start": {"mesh": "ball"},
            "nodes": {"step": {"type": "smooth_taubin", "input": "mesh", "iterations": 1000}},
            "next": {"mesh": "step"},
        },
    },
    "outputs": {"output": "rounds.mesh"},
}


def test_other_threads_run_and_ctrl_c_stops_the_work(script):
    done = script(f"""
        import os, signal, threading

        started = threading.Event()
        ff.configure(progress=lambda *_: started.set())

        def interrupt():
            started.wait()
            os.kill(os.getpid(), signal.SIGINT)

        threading.Thread(target=interrupt).start()
        try:
            ff.run({ENDLESS})
        except KeyboardInterrupt:
            print(len(ff.make_sphere(resolution=2).faces))
    """)
    assert (done.stdout, done.stderr) == ("36\n", "")


def test_ctrl_c_stops_a_python_node(script):
    done = script("""
        import signal

        @ff.node
        def wait() -> int:
            signal.raise_signal(signal.SIGINT)
            signal.pause()

        ff.run("wait")
    """, status=-signal.SIGINT)  # fmt: skip
    assert done.stderr.endswith("KeyboardInterrupt\n")


def test_ctrl_c_stops_the_command_within_a_python_node():
    Path("nodes.py").write_text(
        "import time, facetflow as ff\n"
        "@ff.node\n"
        "def wait() -> int:\n"
        "    print('waiting', flush=True)\n"
        "    time.sleep(100)\n"
    )
    Path("wait.yaml").write_text("{version: 1, nodes: {w: {type: wait}}, outputs: {w: w}}")
    words = [sys.executable, "-m", "facetflow", "run", "wait.yaml", "--plugin", "nodes.py"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr.readline() == "waiting\n"
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT
        assert "interrupted" in process.stderr.read()


def test_python_exits_cleanly_while_a_daemon_thread_works(script):
    done = script(f"""
        import threading

        started = threading.Event()
        ff.configure(progress=lambda *_: started.set())
        threading.Thread(target=ff.run, args=[{ENDLESS}], daemon=True).start()
        started.wait()
        raise SystemExit(7)
    """, status=7)  # fmt: skip
    assert done.stderr == ""


def test_progress_rises_and_names_the_node_at_work():
    seen = []

    def watch(fraction, activity):
        seen.append((fraction, activity))
        if len({fraction for fraction, _ in seen}) == 3:
            raise LookupError

    with ff.configure(progress=watch), pytest.raises(LookupError):
        ff.run(ENDLESS)
    assert seen == sorted(seen, key=lambda state: state[0])
    assert 0 < seen[-1][0] < 1 and "rounds" in seen[-1][1]


def test_a_bar_shows_and_goes(script):
    done = script(f"""
        import _thread, io, sys

        class Terminal(io.StringIO):
            def isatty(self):
                return True

            def write(self, text):
                super().write(text)
                if "%" in text:
                    _thread.interrupt_main()

        sys.stderr = Terminal()
        try:
            ff.run({ENDLESS})
        except KeyboardInterrupt:
            print(sys.stderr.getvalue().replace("\\r", "|"))
    """)
    assert done.stdout.startswith("|graph [")


def test_calls_may_overlap(ball):
    together = threading.Barrier(4)

    def smooth(steps):
        together.wait()
        return ff.smooth_taubin(ball, iterations=steps).points

    with ff.configure(cache=False), ThreadPoolExecutor(4) as pool:
        results = list(pool.map(smooth, range(1, 21)))
    with ff.configure(threads=1):
        for steps, points in enumerate(results, 1):
            assert_array_equal(points, ff.smooth_taubin(ball, iterations=steps).points)


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_meshes_go_to_other_processes(script, method):
    done = script(f"""
        import multiprocessing

        if __name__ == "__main__":
            ff.configure(cache=False)
            meshes = [ff.add_noise(ff.make_sphere(), seed=seed) for seed in range(4)]
            own = list(map(ff.smooth_taubin, meshes))
            with multiprocessing.get_context("{method}").Pool(2) as pool:
                others = pool.map(ff.smooth_taubin, meshes)
            print([bool((a.points == b.points).all()) for a, b in zip(own, others)])
    """)
    assert done.stdout == f"{[True] * 4}\n"


def test_no_other_library_is_imported(script):
    done = script("""
        import sys

        print("numpy" in sys.modules)
        ff.smooth_taubin(ff.make_sphere())
        print({"trimesh", "pyvista", "open3d", "PIL"} & set(sys.modules))
    """)
    assert done.stdout == "False\nset()\n"
