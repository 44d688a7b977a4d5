import os
import subprocess
import sys


def flipped(data):
    middle = len(data) // 2
    return (
        data[:middle] + bytes(byte ^ 255 for byte in data[middle : middle + 8]) + data[middle + 8 :]
    )


def test_a_damaged_cache_costs_one_compilation(tmp_path):
    program = (
        "import numpy as np; from _tsbase.kernels import graphs; start = np.zeros(4, np.int32)\n"
        "graphs._count_keys(0, 2, np.array([1, 1], np.int32), start)\n"
        "print(start[3], len(graphs._count_keys.stats.cache_misses))"
    )

    def sum_and_compilations():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", program], env=environment).split()

    assert sum_and_compilations() == [b"2", b"1"]
    for suffix, damage in (
        ("nbi", lambda _: b""),
        ("nbc", lambda data: data[:99]),
        ("nbc", flipped),
    ):
        (path,) = tmp_path.rglob(f"*.{suffix}")
        path.write_bytes(damage(path.read_bytes()))
        assert sum_and_compilations() == [b"2", b"1"]
    assert sum_and_compilations() == [b"2", b"0"]


def test_it_runs_with_nowhere_to_cache_and_says_that_it_compiles(file):
    program = (
        "import sys, tempfile\n"
        "def refuse(*arguments, **keywords): raise PermissionError\n"
        "tempfile.TemporaryFile = refuse  # which is how numba tests a folder\n"
        "from tempsearch.cli import main\n"
        "sys.exit(main())"
    )
    command = [sys.executable, "-c", program, "solve", file("x.ia", "a before c")]
    done = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | {"HOME": os.devnull}
    )
    assert done.returncode == 0 and done.stdout.startswith("consistent")
    assert done.stderr.count("compiling") == 1
