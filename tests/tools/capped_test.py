"""The benchmarks report a peer that takes too much, and go on."""

import os
import sys
import time
import unittest
from functools import partial

from harness import SOURCE

sys.path.append(str(SOURCE / "tools" / "benchmark"))
from capped import ExceededError, run_capped


class CappedTest(unittest.TestCase):
    def test_a_result_comes_back(self):
        self.assertEqual(run_capped(partial(pow, 2, 5), 60, 2), 32)

    def test_each_way_to_fail_is_named(self):
        for work, seconds, words in (
            (partial(time.sleep, 600), 0.5, "over 0.5 s"),
            (partial(bytearray, 3 << 30), 60, "over 2 GiB"),
            (partial(int, "x"), 60, "failed: ValueError"),
            (partial(os._exit, 3), 60, "ended by status 3 under a cap of 2 GiB"),
        ):
            with self.assertRaisesRegex(ExceededError, words):
                run_capped(work, seconds, 2)


if __name__ == "__main__":
    unittest.main()
