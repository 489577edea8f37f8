"""Every benchmark but the long fct_ experiments, each in a process with its own memory."""

import argparse
import subprocess
import sys

NAMES = (
    "kernels",
    "svd",
    "regression",
    "distortion",
    "independence",
    "app",
    "scenes",
    "classroom",
    "export",
    "out_of_core",
    "large_files",
)

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}")
parser.add_argument("--write", action="store_true", help="put the tables in the manual")
arguments = parser.parse_args()
if unknown := set(arguments.names) - set(NAMES):
    parser.error(f"no benchmark is called {', '.join(sorted(unknown))}")

failed = []
for name in arguments.names or NAMES:
    print(f"\n## {name}\n", flush=True)
    command = [sys.executable, "-m", f"benchmarks.{name}", *["--write"] * arguments.write]
    if subprocess.run(command).returncode:
        failed.append(name)
if failed:
    sys.exit(f"These benchmarks failed: {', '.join(failed)}")
