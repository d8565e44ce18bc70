"""Runs sharded-setops in three processes on real sets, and compares its keys with Python's.

Usage: real_data.py PROGRAM ARCHIVE...   Each file in an archive is one set of comma-separated integers.
"""

import functools
import operator
import socket
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

PROCESSES = 3


def free_address():
    listener = socket.create_server(("127.0.0.1", 0))
    return listener, "127.0.0.1:%d\n" % listener.getsockname()[1]


def run(program, operation, sets, folder):
    """The keys that the processes print, each of which is given a third of every set."""
    listeners, addresses = zip(*(free_address() for _ in range(PROCESSES)))
    (folder / "hosts").write_text("".join(addresses))
    for listener in listeners:
        listener.close()
    children = []
    for process in range(PROCESSES):
        names = [f"{number}.{process}" for number in range(len(sets))]
        for name, keys in zip(names, sets):
            (folder / name).write_text(",".join(map(str, keys[process::PROCESSES])))
        flags = ["-q", "-n", str(PROCESSES), "-p", str(process), "-h", "hosts"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        children.append(subprocess.Popen([program, operation, *names, *flags], cwd=folder, **pipes))
    outputs = [child.communicate() for child in children]
    if any(child.returncode for child in children):
        sys.exit("".join(errors for _, errors in outputs))
    return [int(line) for line in outputs[0][0].splitlines()]


for archive in sys.argv[2:]:
    with zipfile.ZipFile(archive) as files, tempfile.TemporaryDirectory() as folder:
        texts = [files.read(name) for name in sorted(files.namelist()) if name.endswith(".txt")]
        sets = [[int(key) for key in text.split(b",")] for text in texts]
        largest = sorted(sets, key=len, reverse=True)[:10]
        # Few of these sets meet, so the intersection is of two unions of them that overlap.
        halves = [sum(largest[:3], []), sum(largest[2:5], [])]
        for operation, combine, inputs in [
            ("union", operator.ior, sets),
            ("intersection", operator.iand, halves),
            ("difference", operator.isub, largest),
            ("symmetric-difference", operator.ixor, largest),
        ]:
            keys = run(Path(sys.argv[1]).resolve(), operation, inputs, Path(folder))
            if keys != sorted(functools.reduce(combine, map(set, inputs))):
                sys.exit(f"{archive}: the {operation} is wrong")
            print(f"{Path(archive).stem}: {operation} of {len(inputs)} sets: {len(keys)} keys, all right")
