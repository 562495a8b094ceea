"""A program that clears up after a simulation whose owner was killed outright.

The owner writes the simulator's process id to it, and ends it when the simulation is over. So its
input closes only if the owner dies. It imports nothing of Wellwright, to stay small.
"""

import contextlib
import os
import shutil
import signal
import sys


def clear_up(process_id: int, folder: str) -> None:
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            os.kill(process_id, signal.SIGTERM)
        else:
            os.killpg(process_id, signal.SIGKILL)
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__" and (watched := sys.stdin.read()):
    clear_up(int(watched), sys.argv[1])
