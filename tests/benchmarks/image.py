"""`seabedava image` against the script that only reads and filters the line."""

from seabedava.imaging.sections import image_line
from seabedava.pipeline import new_project, open_record
from seabedava.processing.migration import Migration
from seabedava.survey.survey_file import read_survey
from tests.benchmarks.line import READ_AND_FILTER
from tests.benchmarks.timing import PAPER_SHOTS, as_process, best_s, paper_line, report

KEYS = {"bandpass": "low_hz = 20\nhigh_hz = 250\n", "spreading": "by_velocities = true\n"}
TO_THE_STACK = "".join(
    f'[[flow.steps]]\nkind = "{kind}"\n{KEYS.get(kind, "")}'
    for kind in ("bandpass", "designature", "spreading", "deconvolution", "nmo", "stack")
)


def image(folder, out, *options):
    line, survey = folder / "line.sgy", folder / "survey.toml"
    return as_process("-m", "seabedava", "image", line, "--survey", survey, "--out", folder / out, *options)


def migration_s(folder):
    """At the usual aperture, and at one that takes in the whole line."""
    project = new_project([folder / "line.sgy"], read_survey(folder / "survey.toml"))
    record = project.lines[0]
    stack = image_line(open_record(record), record, project.processing.flow.with_imaging()).stack
    whole = Migration(aperture_m=len(stack.samples) * stack.scene.spacing_m, max_dip_deg=85)
    return [best_s(lambda step=step: step.apply(stack), 2) for step in (Migration(), whole)]


def run():
    short, long = paper_line(), paper_line(10 * PAPER_SHOTS)
    whole_s, whole_gb = min(image(short, "image") for _ in range(2))
    (short / "stack.toml").write_text(TO_THE_STACK)
    given = "--settings", short / "stack.toml", "--velocities", short / "image" / "velocities.csv"
    pairs = [(as_process("-c", READ_AND_FILTER, short / "line.sgy"), image(short, "stack", *given)) for _ in range(3)]
    baseline_s, stack_s = (min(one[0] for one in runs) for runs in zip(*pairs, strict=True))
    usual_s, full_s = migration_s(short)
    long_s, long_gb = image(long, "image")
    times = f"{stack_s:.2f} s against {baseline_s:.2f} s"
    return [
        report("to the stack over read-and-filter", stack_s / baseline_s, "times", at_most=3, beside=times),
        report(
            "migration over read-and-filter",
            usual_s / baseline_s,
            "times",
            at_most=3,
            beside=f"{usual_s:.2f} s; {full_s / baseline_s:.2f} times at full aperture",
        ),
        report("memory of all steps", whole_gb, "GB", at_most=1.5, beside=f"{whole_s:.1f} s"),
        report("ten times the line", long_s / whole_s, "times", at_most=12, beside=f"{long_s:.1f} s, {long_gb:.2f} GB"),
    ]
