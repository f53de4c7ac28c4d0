"""The true mean distance during a simulation, beside the optimum."""

from cdsma.drawing.figures import Chart, Dot, Line, in_unit
from cdsma.model.names import Labels
from cdsma.model.simulation import Epoch, Simulation
from cdsma.output.wording import amount, distance


def over_time(run: Simulation, labels: Labels) -> Chart:
    def dot(step: Epoch) -> Dot:
        text = f"Epoch {step.epoch}, from {amount(step.seconds)} s at {labels[step.host]}"
        return Dot(step.seconds, step.mean_distance or 0.0, f"{text}: {distance(step.mean_distance, run.metric)}")

    dots, least = list(map(dot, run.steps)), run.best_mean_distance or 0.0
    lines = [
        Line("The service", [*((found.x, found.y) for found in dots), (run.seconds, dots[-1].y)], is_stepped=True),
        Line(
            "The optimum" if run.best_is_proved else "The best found",
            [(0, least), (run.seconds, least)],
            is_dashed=True,
        ),
    ]
    return Chart("Simulated time (s)", in_unit("Mean distance", run.metric), lines, dots)
