"""The cache of compiled code."""

import os
import subprocess
import sys

KERNEL = """
from dsua_opt.kernels.jit import hot

@hot
def double(number):
    return 2 * number

print(double(21), sum(double.stats.cache_hits.values()))
"""


def test_a_damaged_compilation_cache_is_compiled_again_and_mended(tmp_path):
    (script := tmp_path / "kernel.py").write_text(KERNEL)

    def output():
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.run(
            [sys.executable, script], env=env, capture_output=True, text=True
        ).stdout.split()

    assert output() == ["42", "0"]
    for pattern, damage in (
        ("*.nbi", lambda _: b""),
        ("*.nbc", lambda data: data[:900] + bytes(500) + data[1400:]),
    ):
        (file,) = tmp_path.rglob(pattern)
        file.write_bytes(damage(file.read_bytes()))
        assert output() == ["42", "0"]
    assert output() == ["42", "1"]
