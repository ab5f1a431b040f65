"""Ctrl-C ends a long computation, in the library and in the command."""

import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="they look at threads in /proc")

# To compute this at n = 100000 takes minutes.
LONG = """
def f(n):
  var x := 0
  for i in 1..n { x := (3*x + Uniform(0, 999)) mod 100003 }
  return x
"""

SESSION = """
import os, signal, sys, threading, time
import meanwhile

def is_working():
    def name(task):
        try:
            return open(f"/proc/self/task/{task}/comm").read()
        except OSError:
            return ""
    return "meanwhile\\n" in map(name, os.listdir("/proc/self/task"))

def interrupt():
    while not is_working():
        time.sleep(0.01)
    os.kill(os.getpid(), signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt).start()
try:
    meanwhile.compute(sys.argv[1], n=100000)
except KeyboardInterrupt:
    print("interrupted")
while is_working():
    time.sleep(0.01)
print(meanwhile.compute(sys.argv[1], n=1).value)
"""


def test_the_library_raises_keyboard_interrupt_and_the_work_ends() -> None:
    session = subprocess.run(
        [sys.executable, "-c", SESSION, LONG], capture_output=True, text=True, timeout=120
    )
    assert (session.stdout, session.stderr) == ("interrupted\n999/2\n", "")


def test_the_command_dies_of_the_signal() -> None:
    words = [sys.executable, "-m", "meanwhile", "compute", "-", "--at=n=100000"]
    with subprocess.Popen(
        words, stdin=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        assert process.stdin is not None
        # This is more than a pipe holds, so once it is written the command has started.
        process.stdin.write(LONG + "\n" * 500_000)
        process.stdin.close()
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=120) == -signal.SIGINT
        assert process.stderr is not None
        assert process.stderr.read() == ""
