import importlib
import sys

BENCHMARKS = ("inversion", "line", "image", "window", "sensitivity", "waveform")
ON_REQUEST = ("accuracy", "columns", "planner", "seabed", "standalone")

names = sys.argv[1:] or BENCHMARKS
if unknown := set(names) - {*BENCHMARKS, *ON_REQUEST}:
    sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from: {', '.join(BENCHMARKS + ON_REQUEST)}.")
met = []
for name in names:
    print(f"\n== {name}", flush=True)
    met += importlib.import_module(f"tests.benchmarks.{name}").run()
print(f"\n{sum(met)} of {len(met)} targets met")
sys.exit(0 if all(met) else 1)
